using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Bench;

/// <summary>One storey of furnished rooms with doors between them, windows, a lamp in each and a sky. No two instances share a mesh.</summary>
internal sealed class House
{
    private const float RoomMeters = 4, HeightMeters = 2.6f, HalfWallMeters = 0.1f;

    /// <summary>A room's furniture has about this many triangles, times the square of the detail.</summary>
    private const int TrianglesPerDetail = 150;

    private static readonly Vector3 RoomSize = new(RoomMeters, HeightMeters, RoomMeters), Clearance = new(0.3f);

    private readonly int rooms, columns;

    /// <param name="triangles">Roughly, in all. More make the same furniture smoother.</param>
    public House(int rooms, int triangles)
    {
        (this.rooms, columns) = (rooms, (int)Math.Ceiling(Math.Sqrt(rooms)));
        float detail = MathF.Sqrt((float)triangles / rooms / TrianglesPerDetail);
        Meshes = [.. Enumerable.Range(0, rooms).SelectMany(room => (Mesh[])[Shell(room), .. Furniture(room, detail)])];
    }

    /// <summary>In world space.</summary>
    public IReadOnlyList<Mesh> Meshes { get; }

    /// <summary>What hangs in each room.</summary>
    public static Light Lamp => new() { Intensity = 100, RadiusMeters = 0.05f };

    public IEnumerable<Vector3> LampPositions => Enumerable.Range(0, rooms).Select(room => CornerOf(room) + new Vector3(2, 2.2f, 2));

    /// <summary>Few triangles, and small enough for thousands to fit in a house.</summary>
    public static Mesh Prop() => new MeshBuilder { Material = Matte(0.6f, 0.5f, 0.3f) }.AddBox(new Vector3(-0.03f), new Vector3(0.03f)).Build();

    /// <summary>A point in one of the rooms, clear of its walls.</summary>
    public Vector3 PointInside(Random random) =>
        CornerOf(random.Next(rooms)) + Shapes.PointBetween(random, Clearance, RoomSize - Clearance);

    /// <summary>Also adds a camera, which looks from the first room through its doors.</summary>
    public void AddTo(Engine engine, bool isLit = true)
    {
        foreach (Mesh mesh in Meshes)
        {
            engine.World.Create(new Transform(), new Instance(engine.AddMesh(mesh)));
        }

        foreach (Vector3 position in isLit ? LampPositions : [])
        {
            engine.World.Create(new Transform(position), Lamp);
        }

        engine.Sky = isLit ? new Sky(new Vector3(100, 120, 160)) : Sky.Black;
        engine.Camera = engine.World.Create(Transform.LookAt(new Vector3(0.5f, 1.6f, 1.2f), new Vector3(4, 1, 3)), new Camera());
    }

    /// <summary>Scatters instances of one small mesh through the rooms. They are lit by a probe each, and fade with distance.</summary>
    public Entity[] AddProps(Engine engine, int count, bool areDynamic = false)
    {
        Random random = new(areDynamic ? 2 : 3);
        Instance prop = new(engine.AddMesh(Prop()));
        return [.. Enumerable.Range(0, count).Select(_ => areDynamic
            ? engine.World.Create(new Transform(PointInside(random)), prop, new Fade(4, 2), default(Dynamic))
            : engine.World.Create(new Transform(PointInside(random)), prop, new Fade(4, 2), new Lighting(LightingPolicy.Probe)))];
    }

    private static Material Matte(float red, float green, float blue) => new() { BaseColor = new Vector4(red, green, blue, 1) };

    private Vector3 CornerOf(int room) => new(room % columns * RoomMeters, 0, room / columns * RoomMeters);

    private Mesh Shell(int room)
    {
        Matrix4x4 place = Matrix4x4.CreateTranslation(CornerOf(room));
        MeshBuilder shell = new() { Material = Matte(0.7f, 0.7f, 0.65f), Transform = place };
        shell.AddBox(new Vector3(0, -0.2f, 0), new Vector3(RoomMeters, 0, RoomMeters));
        shell.AddBox(new Vector3(0, HeightMeters, 0), new Vector3(RoomMeters, HeightMeters + 0.2f, RoomMeters));

        // A room builds the walls on its two low sides, and those on the others where it has no neighbour to do so.
        (bool IsBuilt, bool IsOuter)[] sides =
        [
            (true, room < columns), (room % columns == columns - 1 || room == rooms - 1, true),
            (room + columns >= rooms, true), (true, room % columns == 0),
        ];
        for (int side = 0; side < sides.Length; side++)
        {
            shell.Transform = Matrix4x4.CreateRotationY(-side * MathF.PI / 2, RoomSize / 2) * place;
            if (sides[side].IsBuilt)
            {
                AddWall(shell, sillMeters: sides[side].IsOuter ? 0.9f : 0);
            }
        }

        return shell.Build();
    }

    private static void AddWall(MeshBuilder shell, float sillMeters)
    {
        const float Left = 1.4f, Right = 2.6f, Lintel = 2.1f;
        AddSlab(0, Left, 0, HeightMeters);
        AddSlab(Right, RoomMeters, 0, HeightMeters);
        AddSlab(Left, Right, Lintel, HeightMeters);
        if (sillMeters > 0)
        {
            AddSlab(Left, Right, 0, sillMeters);
        }

        void AddSlab(float left, float right, float bottom, float top) =>
            shell.AddBox(new Vector3(left, bottom, -HalfWallMeters), new Vector3(right, top, HalfWallMeters));
    }

    private Mesh[] Furniture(int room, float detail)
    {
        Matrix4x4 place = Matrix4x4.CreateRotationY(room * 1.7f, RoomSize / 2) * Matrix4x4.CreateTranslation(CornerOf(room));
        MeshBuilder table = Piece(0.45f, 0.3f, 0.15f).AddBox(new Vector3(1.4f, 0.7f, 1.6f), new Vector3(2.6f, 0.75f, 2.4f));
        for (int leg = 0; leg < 4; leg++)
        {
            table.AddCylinder(new Vector3(1.5f + leg % 2, 0, 1.7f + leg / 2 * 0.6f), 0.03f, 0.7f, Steps(2));
        }

        return
        [
            table.Build(),
            Piece(0.8f, 0.8f, 0.8f).AddSphere(new Vector3(2, 0.95f, 2), 0.2f, Steps(6)).Build(),
            Piece(0.2f, 0.3f, 0.6f).AddTorus(new Vector3(0.9f, 0.2f, 2), 0.3f, 0.2f, Steps(7), Steps(4)).Build(),
            Piece(0.6f, 0.2f, 0.2f).AddSurface(Steps(7), Steps(4), static (across, up) =>
                new Vector3(1.3f + 1.4f * across, 0.05f + 1.8f * up, 0.5f + 0.06f * MathF.Sin(20 * across) * (1.2f - up))).Build(),
        ];

        int Steps(int atLeastDetail) => Math.Max((int)MathF.Round(atLeastDetail * detail), 3);

        MeshBuilder Piece(float red, float green, float blue) => new() { Material = Matte(red, green, blue), Transform = place };
    }
}
