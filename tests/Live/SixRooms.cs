using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>
/// A house of three by two rooms, each 5 m square. Four have lamps and doorways between them. The fifth is lit only
/// through one doorway, and the sixth is sealed.
/// </summary>
internal sealed class SixRooms : IDisposable
{
    public static readonly Vector3 DarkRoom = new(12.5f, 0, 2.5f);

    public SixRooms(GpuDevice device, float texelsPerMeter = 3)
    {
        Stage = new Stage(device, texelsPerMeter);
        Stage.Add(Floor, shapes => shapes.AddPlane(new Vector3(7.5f, 0, 5), new Vector2(15, 10)));
        Stage.Add(Plaster, shapes => shapes.AddBox(new Vector3(0, -0.1f, 0), new Vector3(15, 3, 10), inward: true));
        foreach ((float x, float z, bool alongZ, bool hasDoorway) in new[]
        {
            (5f, 0f, true, true), (5, 5, true, true), (10, 0, true, true), (10, 5, true, false), (0, 5, false, true), (5, 5, false, true),
                (10, 5, false, false),
        })
        {
            Transform place = new(new Vector3(x, 0, z)) { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, alongZ ? -MathF.PI / 2 : 0) };
            Stage.Add(Plaster, shapes => hasDoorway ? Wall(Wall(Wall(shapes, 0, 2, 0), 3, 5, 0), 2, 3, 2.1f) : Wall(shapes, 0, 5, 0), place);
        }

        Random random = new(1);
        CrateMesh = Stage.Engine.AddMesh(new MeshBuilder { Material = Stage.Matte(new Vector3(0.6f, 0.3f, 0.2f)) }
            .AddBox(new Vector3(-0.3f, 0, -0.3f), new Vector3(0.3f, 0.6f, 0.3f)).Build());
        for (int index = 0; index < 12; index++)
        {
            Vector3 corner = new(index % 2 * 5 + 1, 0, index / 2 % 2 * 5 + 1);
            Vector3 lamp = corner + new Vector3(random.NextSingle() * 3, 2 + random.NextSingle() * 0.4f, random.NextSingle() * 3);
            Lamps.Add(Stage.AddLight(lamp, new Light { Intensity = 40 + random.Next(60), Color = new Vector3(1, 0.8f, 0.5f) }));
            Crates.Add(Stage.World.Create(
                new Transform(corner + new Vector3(random.NextSingle() * 3, 0, random.NextSingle() * 3)), new Instance(CrateMesh)));
        }
    }

    public Stage Stage { get; }

    public Engine Engine => Stage.Engine;

    public World World => Stage.World;

    public Material Floor { get; } = Stage.Matte(new Vector3(0.4f, 0.28f, 0.18f));

    public Material Plaster { get; } = Stage.Matte(0.72f);

    public MeshHandle CrateMesh { get; }

    public List<Entity> Lamps { get; } = [];

    public List<Entity> Crates { get; } = [];

    /// <summary>The light where rays from the middle of each of the five open rooms land.</summary>
    public static Vector3[] Read(BakeSampler light)
    {
        Random random = new(2);
        return [.. Enumerable.Range(0, 600).Select(ray => light.Sample(
            new Vector3(2.5f + ray % 5 % 3 * 5, 1.6f, 2.5f + ray % 5 / 3 * 5),
            new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) - new Vector3(0.5f))!.Value)];
    }

    /// <summary>The light as it stands, with no more baking.</summary>
    public Vector3[] Read() => Read(new BakeSampler(Engine.CaptureBake()));

    /// <summary>A long bake of the level as it now is, from nothing.</summary>
    public Vector3[] ReadFreshBake(Action<SixRooms> makeTheSameChanges)
    {
        using SixRooms fresh = new(Engine.Device, Engine.BakeSettings.TexelsPerMeter);
        makeTheSameChanges(fresh);
        (fresh.Engine.BakeSettings.Tolerance, fresh.Engine.BakeSettings.PreparesForChanges) = (0.004f, false);
        return Read(fresh.Stage.Bake());
    }

    public Entity CloseTheDoor() => Stage.Add(Plaster, shapes => shapes.AddBox(new Vector3(9.85f, -0.05f, 1.9f), new Vector3(10.15f, 2.2f, 3.1f)));

    public void Dispose() => Stage.Dispose();

    private static MeshBuilder Wall(MeshBuilder shapes, float from, float to, float bottom) =>
        shapes.AddBox(new Vector3(from, bottom - 0.05f, -0.2f), new Vector3(to, 3.05f, 0.2f));
}
