using System.Diagnostics;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Which instances a shadow map or a cube face shows.</summary>
[Flags]
internal enum InstanceKinds
{
    Static = 1,
    Dynamic = 2,
    All = Static | Dynamic,
}

/// <summary>
/// The renderer's copy of the world's instances, each in a numbered slot. The <see cref="ExtractSystem"/> writes it once a frame, and the
/// systems after it draw from it.
/// </summary>
internal sealed class RenderWorld(World world, GpuDevice device, RenderSettings settings) : IDisposable
{
    private readonly QueryDescription shown = new QueryDescription().WithAll<Instance, WorldTransform, WorldSphere, Visibility>().WithNone<Hidden>();
    private readonly EntityTable<Slot> slots = new(world);
    private Renderer? renderer;

    public GpuDevice Device => device;

    /// <summary>Made on first use, since a bake with no picture needs none of it.</summary>
    public Renderer Renderer => renderer ??= new Renderer(device, settings, GamePasses);

    public GamePasses GamePasses { get; } = new();

    /// <summary>Whether anything has been drawn yet.</summary>
    public bool HasRenderer => renderer is not null;

    public double GpuMilliseconds => renderer?.Timer.Milliseconds ?? 0;

    /// <summary>The entity in each slot.</summary>
    public ReadOnlySpan<Entity> Entities => slots.Entities;

    /// <summary>Meshes of unit radius that the next picture alone shows. They are no entities, so no shadow, reflection or ray meets them.</summary>
    public List<(DrawInstance Instance, WorldSphere Place)> Extras { get; } = [];

    /// <summary>An instance's slot as of the last extraction, or -1.</summary>
    public int SlotOf(Entity entity) => slots.RowOf(entity);

    /// <summary>The same for a row of a chunk, which is quicker.</summary>
    public int SlotOf(Chunk chunk, int row) => slots.RowOf(chunk.Entities[row], chunk.GetReadOnlySpan<TableRow<Slot>>()[row]);

    /// <summary>Describes an instance to the renderer, and gives it a slot if it has none.</summary>
    public void Set(Entity entity, in DrawInstance instance, in Matrix4x4 worldFromLocal)
    {
        int slot = SlotOf(entity);
        Renderer.Scene.Set(slot < 0 ? slots.Count : slot, instance, worldFromLocal);
        if (slot < 0)
        {
            slots.Add(entity, default);
        }
    }

    /// <summary>Empties a slot. The instance in the last slot moves into it.</summary>
    public void Remove(int slot)
    {
        Renderer.Scene.Remove(slot);
        slots.RemoveAt(slot);
    }

    /// <summary>Draws and submits a picture of the view that the culling system last ran for.</summary>
    /// <param name="view">The camera.</param>
    /// <param name="target">Where the picture goes.</param>
    /// <param name="pages">What is in each lightmap page's slots now.</param>
    /// <param name="sky">The background.</param>
    /// <param name="elapsedSeconds">How long the exposure has had to adapt. Infinity meters a still.</param>
    public void Draw(in CameraView view, Texture2D target, ReadOnlySpan<PageBinding> pages, Sky sky, float elapsedSeconds = float.PositiveInfinity)
    {
        Debug.Assert(Renderer.Scene.Count == slots.Count, "The renderer must hold exactly the instances that have slots.");
        Renderer.Visible.Clear();
        foreach (Chunk chunk in world.Query(shown))
        {
            ListVisible(chunk, view.Position, view.Forward);
        }

        try
        {
            ListExtras(view.Position, view.Forward);
            Renderer.Draw(view.ToDrawView(), target, pages, sky, elapsedSeconds);
        }
        finally
        {
            Extras.Clear();
            while (Renderer.Scene.Count > slots.Count)
            {
                Renderer.Scene.Remove(Renderer.Scene.Count - 1);
            }
        }
    }

    /// <summary>
    /// Fills the renderer's list for a shadow map or a cube face. Nothing fades there, but what is smaller than a texel is left out.
    /// A lamp sees the levels of detail that the camera does. A picture of the static level alone is kept long, and shows the finest.
    /// </summary>
    public void ListSeenFrom(in DrawView view, int sizeTexels, InstanceKinds kinds)
    {
        var volume = new ViewVolume(view);
        Renderer.Visible.Clear();
        foreach (Chunk chunk in world.Query(shown))
        {
            bool isWanted = (kinds & (chunk.Has<Dynamic>() ? InstanceKinds.Dynamic : InstanceKinds.Static)) != 0
                && !(kinds == InstanceKinds.Static && chunk.Has<CoarseDetail>());
            ReadOnlySpan<DetailRange> ranges = kinds == InstanceKinds.Static ? [] : chunk.GetOptionalSpan<DetailRange>();
            ReadOnlySpan<WorldSphere> spheres = isWanted ? chunk.GetReadOnlySpan<WorldSphere>() : [];
            for (int row = 0; row < spheres.Length; row++)
            {
                (Vector3 center, float radius) = spheres[row];
                if ((ranges.IsEmpty || ranges[row].CastsShadows) && volume.Sees(center, radius, 1f / sizeTexels)
                    && SlotOf(chunk, row) is >= 0 and int slot)
                {
                    Renderer.Visible.Add(slot, byte.MaxValue, Vector3.Dot(center - view.Eye, view.Forward), radius);
                }
            }
        }
    }

    public void Dispose() => renderer?.Dispose();

    private void ListVisible(Chunk chunk, Vector3 eye, Vector3 forward)
    {
        VisibleList visible = Renderer.Visible;
        ReadOnlySpan<Entity> entities = chunk.Entities, owners = slots.Entities;
        ReadOnlySpan<TableRow<Slot>> rows = chunk.GetReadOnlySpan<TableRow<Slot>>();
        ReadOnlySpan<Visibility> visibilities = chunk.GetReadOnlySpan<Visibility>();
        ReadOnlySpan<WorldSphere> spheres = chunk.GetReadOnlySpan<WorldSphere>();
        ReadOnlySpan<DetailRange> ranges = chunk.GetOptionalSpan<DetailRange>();
        for (int row = 0; row < visibilities.Length; row++)
        {
            if (visibilities[row].Opacity != 0 && rows[row].FindIn(owners, entities[row]) is >= 0 and int slot)
            {
                slot |= !ranges.IsEmpty && ranges[row].DithersInReverse ? VisibleList.ReverseDither : 0;
                visible.Add(slot, visibilities[row].Opacity, Vector3.Dot(spheres[row].Center - eye, forward), spheres[row].RadiusMeters);
            }
        }
    }

    private void ListExtras(Vector3 eye, Vector3 forward)
    {
        foreach ((DrawInstance instance, (Vector3 center, float radius)) in Extras)
        {
            Renderer.Scene.Set(Renderer.Scene.Count, instance, Matrix4x4.CreateScale(radius) * Matrix4x4.CreateTranslation(center));
            Renderer.Visible.Add(Renderer.Scene.Count - 1, byte.MaxValue, Vector3.Dot(center - eye, forward), radius);
        }
    }

    /// <summary>The renderer holds the values. An instance's row is its slot there.</summary>
    private struct Slot;
}
