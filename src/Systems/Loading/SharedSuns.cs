using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>
/// Levels that were baked apart under one sun each bring that sun. Only the first stays shown, so that its light is not counted twice.
/// </summary>
internal sealed class SharedSuns(World world, LightSystem lights, Action<string> warn)
{
    private const float SameCosine = 0.99999f;

    /// <summary>Each as its level brought it, whatever the game has done to it since.</summary>
    private readonly List<Sun> suns = [];

    public void Add(LoadedLevel level, PreparedLevel prepared)
    {
        suns.RemoveAll(sun => !world.IsAlive(sun.Entity));
        foreach (LevelNode node in level.Level.Nodes.Where(static node => node is { IsHidden: false, Mesh: null, Light.Type: LightType.Sun }))
        {
            Sun sun = new(level, level.EntityOf(node), node.Light!.Value, Vector3.Normalize(prepared.WorldFromLocal(node).Z.AsVector3()));
            if (suns.Find(other => other.Level != level && !other.Waits && other.IsLike(sun)) is { } shown)
            {
                sun.Waits = true;
                world.Add<Hidden>(sun.Entity);
                if (lights.Channels.GetValueOrDefault(shown.Entity, -1) != lights.Channels.GetValueOrDefault(sun.Entity, -1))
                {
                    warn($"The level \"{level.Level.Name}\" has its sun's shadows in another channel than "
                        + $"\"{shown.Level.Level.Name}\". Bake both again.");
                }
            }

            suns.Add(sun);
        }
    }

    /// <summary>Shows another level's sun in place of each that goes with this one, and returns those.</summary>
    public List<Entity> Remove(LoadedLevel level)
    {
        List<Sun> leaving = suns.FindAll(sun => sun.Level == level && !sun.Waits);
        suns.RemoveAll(sun => sun.Level == level || !world.IsAlive(sun.Entity));
        List<Entity> heirs = [];
        foreach (Sun gone in leaving)
        {
            if (suns.Find(sun => sun.Waits && sun.IsLike(gone)) is { } heir)
            {
                heir.Waits = false;
                world.Remove<Hidden>(heir.Entity);
                heirs.Add(heir.Entity);
            }
        }

        return heirs;
    }

    private sealed record Sun(LoadedLevel Level, Entity Entity, Light Light, Vector3 Axis)
    {
        /// <summary>Whether it is hidden behind another.</summary>
        public bool Waits { get; set; }

        public bool IsLike(Sun other) => Light == other.Light && Vector3.Dot(Axis, other.Axis) > SameCosine;
    }
}
