using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Keeps a <see cref="Gpu.Renderer"/>'s instances in step with the world, and draws those that culling left.</summary>
/// <remarks>
/// A frame runs the transform, bounds and culling systems and then <see cref="Draw"/>. Only changed rows are copied. A hidden instance
/// keeps its slot and its mesh on the GPU, so that showing it again costs nothing.
/// </remarks>
internal sealed class DrawSystem(World world, GpuDevice device, IMeshSource meshes, RenderSettings settings) : IDisposable
{
    private readonly QueryDescription instances = new QueryDescription().WithAll<Instance, WorldTransform>();
    private readonly QueryDescription shown = new QueryDescription().WithAll<Instance, WorldTransform, WorldSphere, Visibility>().WithNone<Hidden>();
    private readonly List<Entity> entityOfSlot = [];

    // One more than the slot, so that 0 is none.
    private int[] slotOfId = [];
    private long seenVersion, seenStructure;

    public Renderer Renderer { get; } = new(device, settings);

    public TransferQueue Transfers { get; } = new(meshes);

    /// <summary>Meshes of unit radius that the next picture alone shows. They are no entities, so no shadow, reflection or ray meets them.</summary>
    public List<(DrawInstance Instance, WorldSphere Place)> Extras { get; } = [];

    /// <summary>Copies what changed in the world. <see cref="Draw"/> does so too; call this to time it apart, or to free memory.</summary>
    public void Update()
    {
        if (slotOfId.Length < world.IdLimit)
        {
            Array.Resize(ref slotOfId, Math.Max(world.IdLimit, 2 * slotOfId.Length));
        }

        long structure = world.StructuralVersionOf(instances);
        for (int slot = structure == seenStructure ? -1 : entityOfSlot.Count - 1; slot >= 0; slot--)
        {
            Entity entity = entityOfSlot[slot];
            if (!world.IsAlive(entity) || !world.Has<Instance>(entity) || !world.Has<WorldTransform>(entity))
            {
                Remove(entity);
            }
        }

        foreach (Chunk chunk in world.Query(instances))
        {
            CopyChanges(chunk);
        }

        ResumeTransfers();
        (seenVersion, seenStructure) = (world.AdvanceVersion(), structure);
    }

    /// <summary>Draws and submits a picture of the view that the culling system last ran for.</summary>
    /// <param name="view">The camera.</param>
    /// <param name="target">Where the picture goes.</param>
    /// <param name="pages">What is in each lightmap page's slots now.</param>
    /// <param name="sky">The background.</param>
    /// <param name="elapsedSeconds">How long the exposure has had to adapt. Infinity meters a still.</param>
    public void Draw(in CameraView view, Texture2D target, ReadOnlySpan<PageBinding> pages, Sky sky, float elapsedSeconds = float.PositiveInfinity)
    {
        Update();
        Renderer.Visible.Clear();
        foreach (Chunk chunk in world.Query(shown))
        {
            ListVisible(chunk, view.Position, view.Forward);
        }

        var drawView = new DrawView(
            view.Position, view.Forward, view.Right * view.HalfSize.X, view.Up * view.HalfSize.Y, view.NearMeters, view.FarMeters,
            view.IsOrthographic);
        try
        {
            ListExtras(view.Position, view.Forward);
            Renderer.Draw(drawView, target, pages, sky, elapsedSeconds);
        }
        finally
        {
            Extras.Clear();
            while (Renderer.Scene.Count > entityOfSlot.Count)
            {
                Renderer.Scene.Remove(Renderer.Scene.Count - 1);
            }
        }
    }

    /// <summary>
    /// Fills the renderer's list for a shadow map or a cube face. Nothing fades there, but what is smaller than a texel is left out.
    /// </summary>
    public void ListSeenFrom(in DrawView view, int sizeTexels, bool staticOnly)
    {
        var volume = new ViewVolume(view);
        Renderer.Visible.Clear();
        foreach (Chunk chunk in world.Query(shown))
        {
            ReadOnlySpan<WorldSphere> spheres = staticOnly && chunk.Has<Dynamic>() ? [] : chunk.GetReadOnlySpan<WorldSphere>();
            for (int row = 0; row < spheres.Length; row++)
            {
                (Vector3 center, float radius) = spheres[row];
                if (volume.Sees(center, radius, 1f / sizeTexels) && SlotOf(chunk.Entities[row]) is >= 0 and int slot)
                {
                    Renderer.Visible.Add(slot, byte.MaxValue, Vector3.Dot(center - view.Eye, view.Forward), radius);
                }
            }
        }
    }

    public void Dispose() => Renderer.Dispose();

    private void ListVisible(Chunk chunk, Vector3 eye, Vector3 forward)
    {
        VisibleList visible = Renderer.Visible;
        ReadOnlySpan<Entity> entities = chunk.Entities;
        ReadOnlySpan<Visibility> visibilities = chunk.GetReadOnlySpan<Visibility>();
        ReadOnlySpan<WorldSphere> spheres = chunk.GetReadOnlySpan<WorldSphere>();
        for (int row = 0; row < visibilities.Length; row++)
        {
            if (visibilities[row].Opacity != 0 && SlotOf(entities[row]) is >= 0 and int slot)
            {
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

    private void CopyChanges(Chunk chunk)
    {
        // An entity that is new, or gained or lost any component, counts as a change to its Instance.
        Describe(chunk, chunk.ChangedRows<Instance>(seenVersion));
        Describe(chunk, chunk.ChangedRows<LightmapPlacement>(seenVersion));
        Describe(chunk, chunk.ChangedRows<MaterialOverride>(seenVersion));

        ReadOnlySpan<WorldTransform> transforms = chunk.GetReadOnlySpan<WorldTransform>();
        foreach (int row in chunk.ChangedRows<WorldTransform>(seenVersion))
        {
            if (SlotOf(chunk.Entities[row]) is >= 0 and int slot)
            {
                Renderer.Scene.Move(slot, transforms[row].WorldFromLocal);
            }
        }
    }

    private void Describe(Chunk chunk, ChangedRows rows)
    {
        ReadOnlySpan<Instance> handles = chunk.GetReadOnlySpan<Instance>();
        ReadOnlySpan<WorldTransform> transforms = chunk.GetReadOnlySpan<WorldTransform>();
        ReadOnlySpan<LightmapPlacement> placements = chunk.GetOptionalSpan<LightmapPlacement>();
        ReadOnlySpan<MaterialOverride> overrides = chunk.GetOptionalSpan<MaterialOverride>();
        foreach (int row in rows)
        {
            LightmapPlacement? placement = placements.IsEmpty ? null : placements[row];
            Describe(chunk.Entities[row], handles[row].Mesh, transforms[row], placement, overrides.IsEmpty ? null : overrides[row]);
        }
    }

    private void Describe(Entity entity, MeshHandle mesh, in WorldTransform transform, LightmapPlacement? placement, MaterialOverride? values)
    {
        if (mesh == default)
        {
            Remove(entity);
            return;
        }

        // One that was given another mesh since the last update stays as it was until it has been placed again.
        if (placement is { Policy: LightingPolicy.Pixel, Layout: int layout } && !meshes.IsLayoutOf(layout, mesh))
        {
            return;
        }

        DrawInstance instance = placement is { } placed ? Placed(entity, mesh, placed) : new DrawInstance(meshes[mesh]);
        if (values is { } own)
        {
            instance = instance with { Tint = own.Tint, EmissionScale = own.EmissionScale };
        }

        bool isNew = SlotOf(entity) < 0;
        Renderer.Scene.Set(isNew ? entityOfSlot.Count : SlotOf(entity), instance, transform.WorldFromLocal);
        if (isNew)
        {
            entityOfSlot.Add(entity);
            slotOfId[entity.Id] = entityOfSlot.Count;
        }
    }

    private void ResumeTransfers()
    {
        while (Transfers.TryResume(out Entity entity))
        {
            if (world.IsAlive(entity) && SlotOf(entity) >= 0 && world.TryGet(entity, out LightmapPlacement placement))
            {
                MaterialOverride? values = world.TryGet(entity, out MaterialOverride own) ? own : null;
                Describe(entity, world.Read<Instance>(entity).Mesh, world.Read<WorldTransform>(entity), placement, values);
            }
        }
    }

    private DrawInstance Placed(Entity entity, MeshHandle mesh, in LightmapPlacement placement) => placement.Policy == LightingPolicy.Pixel
        ? new DrawInstance(meshes.SplitMeshOf(mesh))
        {
            Lighting = DrawLighting.Pixel,
            Page = placement.Page,
            LightmapUvs = meshes.LightmapUvsOf(placement.Layout),
            Placement = placement.ScaleOffset,
            BackOffset = placement.BackOffset,
        }
        : new DrawInstance(meshes[mesh])
        {
            Lighting = placement.Policy == LightingPolicy.Vertex ? DrawLighting.Vertex : DrawLighting.Probe,
            Page = placement.Page,
            Placement = new Vector4(placement.Rectangle.X, placement.Rectangle.Y, placement.Rectangle.Width, 0),
            Transfer = placement.Policy == LightingPolicy.Probe ? Transfers.Request(entity, mesh) : RadianceTransfer.None,
            BackOffset = placement.BackOffset,
        };

    /// <summary>An instance's slot as of the last update, or -1.</summary>
    public int SlotOf(Entity entity) => slotOfId[entity.Id] - 1;

    private void Remove(Entity entity)
    {
        if (SlotOf(entity) is >= 0 and int slot)
        {
            Renderer.Scene.Remove(slot);
            entityOfSlot[slot] = entityOfSlot[^1];
            slotOfId[entityOfSlot[slot].Id] = slot + 1;
            entityOfSlot.RemoveAt(entityOfSlot.Count - 1);
            slotOfId[entity.Id] = 0;
        }
    }
}
