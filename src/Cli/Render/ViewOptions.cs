using System.CommandLine;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>The options that choose the camera and the picture's size.</summary>
internal sealed class ViewOptions
{
    private const int MostPixels = 8192, PlanPixels = 2048, DefaultWidth = 1280, DefaultHeight = 720, NamesShown = 10;

    /// <summary>Steep enough to see into the rooms, and turned so that two walls of each show.</summary>
    private static readonly Vector3 ObliqueDirection = new(-0.3f, -1, -0.55f);

    private readonly Option<int[]?> size = Arguments.Size(
        "--size", $"In pixels. The default is {DefaultWidth}x{DefaultHeight}, or for a plan {PlanPixels} on its longer side.", MostPixels);
    private readonly Option<string?> camera =
        new("--camera") { Description = "Draw from this camera of the level, and not its usual one.", HelpName = "NAME" };
    private readonly Option<float[]?> eye = Arguments.Numbers("--eye", "X,Y,Z", "Draw from this point.");
    private readonly Option<float[]?> target = Arguments.Numbers("--target", "X,Y,Z", "Where --eye looks. The default is the level's middle.");
    private readonly Option<bool> frame = new("--frame") { Description = "Show the whole level from outside, as when it has no camera." };
    private readonly Option<float[]?> direction = Arguments.Numbers("--direction", "X,Y,Z", "Show the whole level, or the plan, looking this way.");
    private readonly Option<float?> fieldOfView = Arguments.Number("--fov", "The vertical field of view, in degrees.", 1, 170);
    private readonly Option<float[]?> plan = Arguments.Numbers("--plan", "LOW,HIGH", "Draw an orthographic floor plan of all between two heights.");
    private readonly Option<bool> oblique = new("--oblique") { Description = "Tilt the plan, so that its walls show." };
    private readonly Option<bool> noSection = new("--no-section") { Description = "Do not outline and fill what the plan's upper height cuts." };

    public Option[] All => [size, camera, eye, target, frame, direction, fieldOfView, plan, oblique, noSection];

    /// <summary>Refuses options that contradict each other, before any work is done.</summary>
    public void Check(ParseResult parsed)
    {
        Option[][] rivals = [[camera, eye, frame, plan], [camera, eye, direction, oblique], [fieldOfView, plan]];
        if (rivals.Select(options => Array.FindAll(options, IsGiven)).FirstOrDefault(static given => given.Length > 1) is [var first, var second, ..])
        {
            throw new UsageException($"{first.Name} and {second.Name} cannot be used together.");
        }

        string? fault = IsGiven(target) && !IsGiven(eye) ? "--target needs --eye."
            : IsGiven(oblique) && !IsGiven(plan) ? "--oblique needs --plan."
            : IsGiven(noSection) && !IsGiven(plan) ? "--no-section needs --plan."
            : parsed.GetValue(plan) is [float low, float high] && low >= high ? "--plan takes the lower height first, as in 0,2.2."
            : parsed.GetValue(direction) is [_, _, _] way && !HasLength(new Vector3(way)) ? "--direction must have a length."
            : null;
        if (fault is not null)
        {
            throw new UsageException(fault);
        }

        bool IsGiven(Option option) => Arguments.IsGiven(parsed, option);
    }

    /// <summary>Gives the engine its camera, and returns the picture's size.</summary>
    public (int Width, int Height) Apply(ParseResult parsed, Engine engine)
    {
        Vector3? way = parsed.GetValue(direction) is [_, _, _] given ? new Vector3(given) : null;
        if (parsed.GetValue(plan) is [float low, float high])
        {
            return Plan(engine, low, high, way ?? (parsed.GetValue(oblique) ? ObliqueDirection : -Vector3.UnitY), parsed.GetValue(size));
        }

        (int width, int height) = parsed.GetValue(size) is [int x, int y] ? (x, y) : (DefaultWidth, DefaultHeight);
        if (parsed.GetValue(camera) is { } name)
        {
            engine.Camera = FindCamera(engine.Levels[0], name);
        }

        if (parsed.GetValue(eye) is [_, _, _] point)
        {
            Vector3 from = new(point);
            Vector3 to = parsed.GetValue(target) is [_, _, _] aim ? new(aim)
                : engine.MeasureBounds() is { IsEmpty: false } box ? box.Center : default;
            engine.Camera = HasLength(to - from)
                ? engine.World.Create(Transform.LookAt(from, to), WithFieldOfView(new Camera()))
                : throw new UsageException("--eye is at the point that it looks at. Give another --target.");
        }
        else if (parsed.GetValue(frame) || way is not null || !engine.World.IsAlive(engine.Camera))
        {
            Camera lens = WithFieldOfView(new Camera());
            Look(engine, CameraFraming.Fit(engine.MeasureBounds(), way ?? CameraFraming.DefaultDirection, (float)width / height, lens));
        }
        else
        {
            engine.World.Set(engine.Camera, WithFieldOfView(engine.World.Read<Camera>(engine.Camera)));
        }

        return (width, height);

        Camera WithFieldOfView(Camera lens) => parsed.GetValue(fieldOfView) is { } degrees
            ? lens with
            {
                VerticalFieldOfViewRadians = float.DegreesToRadians(degrees),
                OrthographicHeightMeters = 0,
                NearMeters = MathF.Max(lens.NearMeters, 1e-4f),
            }
            : lens;
    }

    /// <summary>Adds to the finished picture what the renderer does not draw.</summary>
    public void Finish(ParseResult parsed, Engine engine, ByteImage picture)
    {
        if (parsed.GetValue(plan) is [_, float high] && !parsed.GetValue(noSection))
        {
            PlanSection.Draw(engine, high, picture);
        }
    }

    private static (int Width, int Height) Plan(Engine engine, float low, float high, Vector3 way, int[]? pixels)
    {
        Box storey = engine.MeasureBounds(low, high);
        if (storey.IsEmpty)
        {
            Box whole = engine.MeasureBounds();
            string reach = whole.IsEmpty ? "" : $" The level reaches from {whole.Min.Y:G4} to {whole.Max.Y:G4}.";
            throw new UsageException($"Nothing lies between the heights {low} and {high}.{reach}");
        }

        Vector3 seen = storey.Transform(Matrix4x4.CreateFromQuaternion(Quaternion.Conjugate(Transform.LookAt(default, way).Rotation))).Size;
        Vector2 shape = Vector2.Max(seen.AsVector4().AsVector2() / MathF.Max(MathF.Max(seen.X, seen.Y), 1e-9f), new Vector2(0.125f));
        (int width, int height) = pixels is [int x, int y] ? (x, y) : ((int)(PlanPixels * shape.X), (int)(PlanPixels * shape.Y));
        Look(engine, CameraFraming.Fit(storey, way, (float)width / height, new Camera { OrthographicHeightMeters = 1 }));

        // A floor at exactly the lower height is meant to show, whichever way its vertices round.
        float slack = 1e-4f * MathF.Max(storey.Size.Length(), MathF.Abs(storey.Min.Y) / 100);
        (engine.RenderSettings.ClipBelowMeters, engine.RenderSettings.ClipAboveMeters) = (low - slack, high);

        // A plan shows the furniture however small it is drawn.
        foreach (Entity entity in engine.Levels[0].Level.Nodes.Select(engine.Levels[0].EntityOf))
        {
            engine.World.Remove<Fade>(entity);
        }

        return (width, height);
    }

    private static void Look(Engine engine, (Transform Transform, Camera Camera) view) =>
        engine.Camera = engine.World.Create(view.Transform, view.Camera);

    private static bool HasLength(Vector3 vector) => vector.LengthSquared() is > 1e-20f and < float.PositiveInfinity;

    private static Entity FindCamera(LoadedLevel loaded, string name)
    {
        // Exporters often hang the camera under the node that has the artist's name for it.
        LevelNode[] cameras = [.. loaded.Level.Nodes.Where(static node => node.Camera is not null)];
        IReadOnlyList<LevelNode> named = loaded.Level.FindNodes(name);
        if ((Array.Find(cameras, named.Contains) ?? Array.Find(cameras, node => named.Contains(node.Parent))) is { } found)
        {
            return loaded.EntityOf(found);
        }

        IEnumerable<string> names =
            cameras.Take(NamesShown).Select(node => node.Name.Length > 0 ? node.Name : $"node {loaded.Level.Nodes.IndexOf(node)}");
        throw new UsageException(
            $"The level has no camera '{name}'. " + (cameras.Length == 0 ? "It has none." : $"Try '{string.Join("', '", names)}'."));
    }
}
