using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Tags an instance whose back keeps its texels although its mesh is a solid, since a light is or has been inside it.</summary>
internal struct LitInside;

/// <summary>The box in the world around an emitter that is no instance.</summary>
internal readonly record struct EmitterBounds(Box Box);

/// <summary>
/// A solid needs no texels for its back, unless it is a room: a closed two-sided mesh with a lamp or an emitter in it. This finds those.
/// An instance stays open when the light leaves, so a lamp that goes in and out has it laid out only once more.
/// </summary>
internal sealed class SolidOpener(World world, MeshLibrary meshes)
{
    private readonly QueryDescription statics = new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic>();
    private readonly QueryDescription lamps = new QueryDescription().WithAll<Light, WorldTransform>();
    private readonly QueryDescription emitters = new QueryDescription().WithAll<EmitterBounds>();
    private readonly List<(Entity Entity, Box Bounds)> solids = [], changedSolids = [];
    private readonly List<Box> lights = [], changedLights = [];
    private bool areSolidsStale = true, areLightsStale = true;
    private long seenStructure;

    /// <summary>The instances that the last update has tagged.</summary>
    public List<Entity> Opened { get; } = [];

    /// <param name="since">Only what has changed after this version of the world is looked at.</param>
    public void Update(long since)
    {
        Opened.Clear();
        FindSolids(since, changedSolids);
        FindLights(since, changedLights);
        long structure = world.StructuralVersionOf(statics) + world.StructuralVersionOf(lamps) + world.StructuralVersionOf(emitters);
        areSolidsStale |= changedSolids.Count > 0 || structure != seenStructure || since == 0;
        areLightsStale |= changedLights.Count > 0 || structure != seenStructure || since == 0;
        seenStructure = structure;
        if (changedSolids.Count > 0)
        {
            if (areLightsStale)
            {
                FindLights(0, lights);
                areLightsStale = false;
            }

            Open(changedSolids, lights);
        }

        if (changedLights.Count > 0 && since > 0)
        {
            if (areSolidsStale)
            {
                FindSolids(0, solids);
                areSolidsStale = false;
            }

            Open(solids, changedLights);
        }
    }

    private void Open(List<(Entity Entity, Box Bounds)> candidates, List<Box> boxes)
    {
        foreach ((Entity entity, Box bounds) in candidates)
        {
            foreach (Box light in boxes)
            {
                if (light.Overlaps(bounds) && !world.Has<LitInside>(entity) && Holds(entity, light))
                {
                    world.Add(entity, default(LitInside));
                    Opened.Add(entity);
                }
            }
        }
    }

    private bool Holds(Entity entity, Box light) =>
        Matrix4x4.Invert(world.Read<WorldTransform>(entity).WorldFromLocal, out Matrix4x4 localFromWorld)
        && SolidMesh.Holds(meshes.EntryOf(world.Read<Instance>(entity).Mesh).Tree, light.Transform(localFromWorld));

    private void FindSolids(long since, List<(Entity Entity, Box Bounds)> found)
    {
        found.Clear();
        foreach (Chunk chunk in world.Query(statics))
        {
            if (!chunk.Has<LitInside>())
            {
                Add(chunk, chunk.ChangedRows<WorldTransform>(since));
                Add(chunk, since > 0 ? chunk.ChangedRows<Instance>(since) : default);
                Add(chunk, since > 0 ? chunk.ChangedRows<Lighting>(since) : default);
            }
        }

        void Add(Chunk chunk, ChangedRows rows)
        {
            foreach (int row in rows)
            {
                bool hasProbe = chunk.Has<Lighting>() && chunk.GetReadOnlySpan<Lighting>()[row].Policy == LightingPolicy.Probe;
                if (!hasProbe && meshes.EntryOf(chunk.GetReadOnlySpan<Instance>()[row].Mesh) is { IsTwoSidedSolid: true } mesh)
                {
                    found.Add((chunk.Entities[row], mesh.Bounds.Transform(chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal)));
                }
            }
        }
    }

    private void FindLights(long since, List<Box> found)
    {
        found.Clear();
        foreach (Chunk chunk in world.Query(statics))
        {
            AddEmitters(chunk, chunk.ChangedRows<WorldTransform>(since));
            AddEmitters(chunk, since > 0 ? chunk.ChangedRows<Instance>(since) : default);
        }

        foreach (Chunk chunk in world.Query(lamps))
        {
            AddLamps(chunk, chunk.ChangedRows<WorldTransform>(since));
            AddLamps(chunk, since > 0 ? chunk.ChangedRows<Light>(since) : default);
        }

        foreach (Chunk chunk in world.Query(emitters))
        {
            foreach (int row in chunk.ChangedRows<EmitterBounds>(since))
            {
                found.Add(chunk.GetReadOnlySpan<EmitterBounds>()[row].Box);
            }
        }

        void AddEmitters(Chunk chunk, ChangedRows rows)
        {
            foreach (int row in rows)
            {
                if (meshes.EntryOf(chunk.GetReadOnlySpan<Instance>()[row].Mesh).EmissiveBounds is { IsEmpty: false } bounds)
                {
                    found.Add(bounds.Transform(chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal));
                }
            }
        }

        void AddLamps(Chunk chunk, ChangedRows rows)
        {
            foreach (int row in rows)
            {
                if (chunk.GetReadOnlySpan<Light>()[row] is { Type: not LightType.Sun, Mode: not LightMode.RealTime } lamp)
                {
                    Vector3 position = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation;
                    Vector3 reach = new(lamp.Type == LightType.Rectangle ? lamp.SizeMeters.Length() / 2 : MathF.Abs(lamp.RadiusMeters));
                    found.Add(new Box(position - reach, position + reach));
                }
            }
        }
    }
}
