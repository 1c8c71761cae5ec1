using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>A hinge, which opens by a quarter turn counter-clockwise as seen from above.</summary>
internal sealed class Door(Entity hinge, Quaternion rotation, bool startsOpen)
{
    private const float SwingSeconds = 0.5f;

    private readonly float startOpening = startsOpen ? 1 : 0;
    private float opening = startsOpen ? 1 : 0;

    public bool IsOpen { get; set; } = startsOpen;

    public void Update(World world, float elapsedSeconds)
    {
        if (opening != (IsOpen ? 1 : 0))
        {
            opening = Math.Clamp(opening + (IsOpen ? elapsedSeconds : -elapsedSeconds) / SwingSeconds, 0, 1);
            float turned = opening * opening * (3 - 2 * opening) - startOpening;
            world.Get<Transform>(hinge).Rotation = rotation * Quaternion.CreateFromAxisAngle(Vector3.UnitY, turned * MathF.PI / 2);
        }
    }
}

/// <summary>The level's doors. They are static instances, so the light on both sides follows them with no more code than this.</summary>
internal sealed class Doors(World world, LoadedLevel level)
{
    private readonly Dictionary<LevelNode, Door> byHinge = level.Level.Nodes.Where(Roles.IsHinge).ToDictionary(
        static node => node,
        node => new Door(level.EntityOf(node), node.Transform.Rotation,
            "open".Equals(Roles.After("hinge", node), StringComparison.OrdinalIgnoreCase)));

    /// <summary>The door that a node is a part of, or null.</summary>
    public Door? Find(LevelNode node) => node.AndAncestors().Select(byHinge.GetValueOrDefault).FirstOrDefault(static door => door is not null);

    public void Update(float elapsedSeconds)
    {
        foreach (Door door in byHinge.Values)
        {
            door.Update(world, elapsedSeconds);
        }
    }
}
