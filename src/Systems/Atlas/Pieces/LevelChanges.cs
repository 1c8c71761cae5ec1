using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Collects the static instances and the lights that have come or moved. What goes away never calls for finer texels.</summary>
internal sealed class LevelChanges(World world, SurroundingsReader reader)
{
    private readonly EntitySet moved = new();

    /// <summary>By entity id. A row also counts as changed when its entity gains a component, which is no news here.</summary>
    private (Entity Entity, MeshHandle Mesh, Matrix4x4 WorldFromLocal)[] seen = [];
    private HashSet<LightShapeHint> seenLights = [];
    private Sky? seenSky;
    private bool haveLightsChanged;

    public bool IsEmpty => moved.Count == 0 && !haveLightsChanged;

    public bool HasMoved(Entity entity) => moved.Contains(entity);

    /// <summary>Adds what has changed since a version of the world, and says whether there was any.</summary>
    public bool Collect(long since)
    {
        if (seen.Length < world.IdLimit)
        {
            Array.Resize(ref seen, Math.Max(world.IdLimit, 2 * seen.Length));
        }

        bool isNews = !ReferenceEquals(seenSky, reader.Sky);
        foreach (Chunk chunk in world.Query(reader.Lamps))
        {
            isNews |= chunk.Changed<Light>(since) || chunk.Changed<WorldTransform>(since);
        }

        (haveLightsChanged, seenSky) = (haveLightsChanged || isNews, reader.Sky);
        foreach (Chunk chunk in world.Query(reader.Statics))
        {
            isNews |= Collect(chunk, chunk.ChangedRows<Instance>(since)) | Collect(chunk, chunk.ChangedRows<WorldTransform>(since));
        }

        return isNews;
    }

    /// <summary>Takes the level as it is now for known.</summary>
    public void Restart()
    {
        Collect(0);
        _ = TakeLights(reader.ReadLights());
        Clear();
    }

    /// <summary>Gives the instances that moved under all lights, and all instances under the lights that changed. Either may be missing.</summary>
    public List<Surroundings> Describe(out Lazy<Surroundings> level)
    {
        LightShapeHint[] lights = reader.ReadLights(), changed = TakeLights(lights);
        Lazy<Surroundings> whole = level = new(() => new Surroundings(reader.ReadObstacles(), lights));
        Obstacle[] obstacles = [.. Enumerable.Range(0, moved.Count).Select(index => moved[index]).Where(IsStatic).Select(reader.ObstacleOf)];
        List<Surroundings> changes = obstacles.Length > 0 ? [new Surroundings(obstacles, lights, () => whole.Value)] : [];
        changes.AddRange(changed.Length > 0 ? [whole.Value.Under(changed)] : []);
        return changes;
    }

    public void Clear()
    {
        moved.Clear();
        haveLightsChanged = false;
    }

    private bool IsStatic(Entity entity) =>
        world.IsAlive(entity) && world.Has<Instance>(entity) && world.Has<WorldTransform>(entity) && !world.Has<Dynamic>(entity);

    /// <summary>A lamp that is only dimmed has its shadows where they were.</summary>
    private LightShapeHint[] TakeLights(LightShapeHint[] lights)
    {
        LightShapeHint[] changed = Array.FindAll(lights, light => !seenLights.Contains(ShapeOf(light)));
        seenLights = [.. lights.Select(ShapeOf)];
        return changed;

        static LightShapeHint ShapeOf(LightShapeHint light) => light with { Candela = light.Candela > 0 ? 1 : 0 };
    }

    private bool Collect(Chunk chunk, ChangedRows rows)
    {
        bool isNews = false;
        foreach (int row in rows)
        {
            Entity entity = chunk.Entities[row];
            var now = (entity, chunk.GetReadOnlySpan<Instance>()[row].Mesh, chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal);
            if (!seen[entity.Id].Equals(now))
            {
                (seen[entity.Id], isNews) = (now, true);
                moved.Add(entity);
            }
        }

        return isNews;
    }
}
