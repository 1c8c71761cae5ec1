using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>The level while it is being built. Names carry every choice, as they would from a modelling tool.</summary>
internal sealed class Site
{
    /// <summary>The yaw of a piece that stands with its back to that wall. The yard is to the south, at +Z.</summary>
    public const float North = 0, West = 90, South = 180, East = -90;

    public Level Level { get; } = new() { Name = "house" };

    public Palette Palette { get; } = new();

    public Random Random { get; } = new(3800);

    public static Transform Pose(Vector3 position, float yawDegrees = 0) =>
        new(position) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, float.DegreesToRadians(yawDegrees)) };

    public LevelNode Add(string name, Mesh? mesh, Transform transform, LevelNode? parent = null)
    {
        Level.Nodes.Add(new LevelNode { Name = name, Mesh = mesh, Transform = transform, Parent = parent });
        return Level.Nodes[^1];
    }

    /// <summary>Places a mesh under its own name, which says how it is lit.</summary>
    public LevelNode Put(Mesh mesh, Vector3 position = default, float yawDegrees = 0, LevelNode? parent = null) =>
        Add(mesh.Name, mesh, Pose(position, yawDegrees), parent);

    /// <summary>Places a mesh turned any way, at a size within a range.</summary>
    public void Scatter(Mesh mesh, Vector3 position, float leastScale, float mostScale) =>
        Add(mesh.Name, mesh, Pose(position, Random.Between(0, 360)) with { Scale = new Vector3(Random.Between(leastScale, mostScale)) });

    /// <summary>A light that points down, unless it is given a direction. Its name starts with its room's, for a switch to find it by.</summary>
    public LevelNode AddLight(string name, Light light, Vector3 position, LevelNode? parent = null, Vector3? direction = null)
    {
        LevelNode node = Add(name, null, Transform.LookAt(position, position + (direction ?? -Vector3.UnitY)), parent);
        Vector3 place = node.ComputeWorldFromLocal().Translation;
        node.Name = $"{Plan.Rooms.FirstOrDefault(room => room.Box.Overlaps(new Box(place, place)))?.Name ?? "yard"}: {name}";
        node.Light = light;
        return node;
    }

    public int AddLightGroup(string name)
    {
        Level.Settings.LightGroups.Add(new LightGroupEntry { Name = name });
        return Level.Settings.LightGroups.Count;
    }

    public void AddDropPoint(Vector3 position) => Add("#drop", null, new Transform(position));

    public void AddCamera(string name, Vector3 eye, Vector3 target, float degrees) =>
        Add(name, null, Transform.LookAt(eye, target)).Camera = new Camera { VerticalFieldOfViewRadians = float.DegreesToRadians(degrees) };

    public void AddDecal(Material material, Vector3 position, Vector3 direction, Vector2 size)
    {
        if (!Level.Materials.Contains(material))
        {
            Level.Materials.Add(material);
        }

        Level.Settings.Decals.Add(new DecalEntry
        {
            Name = material.Name,
            Material = material.Name,
            Transform = Transform.LookAt(position, position + direction) with { Scale = new Vector3(size, 1) },
            ForwardMeters = 0.03f,
            BackwardMeters = 0.03f,
        });
    }

    public void MakeDynamic(LevelNode node) => Level.Settings.Instances[node.Name] = new InstanceEntry { Dynamic = true };
}
