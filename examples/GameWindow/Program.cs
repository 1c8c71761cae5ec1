// Opens a window in which a ball rolls round a lamp while the light converges. It closes by itself then, unless it is given --stay.
using System.Diagnostics;
using Examples;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

// <shown>
using SdlWindow window = new("Kiln in a window", 640, 360);
using Engine engine = new();
using WindowSurface surface = new(engine.Device, window.Native, window.Width, window.Height);
Entity ball = BuildLevel(engine);
var clock = Stopwatch.StartNew();
for (bool isDone = false; !isDone && window.PollEvents();)
{
    surface.Resize(window.Width, window.Height);
    if (!surface.TryAcquire(out Texture2D? target))
    {
        Thread.Sleep(20); // The window has no area.
        continue;
    }

    float elapsedSeconds = (float)clock.Elapsed.TotalSeconds;
    clock.Restart();
    engine.World.Get<Transform>(ball).Position = new(1.5f * (float)Math.Cos(engine.TimeSeconds), 0.3f, 1.5f * (float)Math.Sin(engine.TimeSeconds));
    engine.Update(elapsedSeconds);
    engine.Draw(target);
    isDone = IsDone(target);
    surface.Present();
}
// </shown>

static Entity BuildLevel(Engine engine)
{
    World world = engine.World;
    world.Create(new Transform(), new Instance(engine.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(6)).Build())));
    world.Create(new Transform(new Vector3(0, 2, 0)), new Light { Intensity = 400, Mode = LightMode.Mixed });
    engine.Camera = world.Create(Transform.LookAt(new Vector3(0, 3, 4), Vector3.Zero), new Camera());
    (engine.RenderSettings.ExposureEv100, engine.BakeSettings.TexelsPerMeter) = (6, 4);
    Material red = new() { BaseColor = new Vector4(0.8f, 0.1f, 0.1f, 1) };
    MeshHandle mesh = engine.AddMesh(new MeshBuilder { Material = red }.AddSphere(Vector3.Zero, 0.3f).Build());
    return world.Create(new Transform(), new Instance(mesh), new Dynamic());
}

// Reads the window's own picture: the white floor under the lamp has 100 lux, and so 100 / pi nits.
bool IsDone(Texture2D shown)
{
    if (args.Contains("--stay") || !engine.Progress.IsConverged)
    {
        return false;
    }

    float code = shown.ReadBytes().Pixels.Span[4 * (shown.Height / 2 * shown.Width + shown.Width / 2) + 1] / 255f;
    Check.Near("Nits in the middle of the window", 1.2f * 64 * MathF.Pow((code + 0.055f) / 1.055f, 2.4f), 100 / MathF.PI);
    return true;
}
