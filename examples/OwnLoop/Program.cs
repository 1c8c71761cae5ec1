using Examples;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using TextureFormat = Silk.NET.WebGPU.TextureFormat;

unsafe
{
    // <shown>
    // The device, the target and the world are the game's, and outlive the engine.
    using GameGpu game = new();
    using GpuDevice device = GpuDevice.FromHost(game.Api, game.Instance, game.Device, game.Adapter);
    using Texture2D target = Texture2D.FromHost(device, game.CreateTarget(65, TextureFormat.Rgba8UnormSrgb));
    World world = new();
    using Engine engine = new(device, world);

    world.Create(new Transform(), new Instance(engine.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(4)).Build())));
    Entity lamp = world.Create(new Transform(new Vector3(0, 4, 0)), new Light { Intensity = 400 });
    engine.Camera = world.Create(Transform.LookAt(new Vector3(0, 3, 3), Vector3.Zero), new Camera());
    engine.RenderSettings.View = RenderView.Irradiance;
    engine.RenderSettings.ExposureEv100 = 6;
    engine.RenderSettings.ToneMapping = false;

    // The game runs the systems that it wants, in their order, with its own work between them.
    EngineSystem[] lighting = [.. engine.Systems.Where(system => !system.Draws)];
    EngineSystem[] drawing = [.. engine.Systems.Where(system => system.Draws)];
    for (int frame = 0; frame <= 10 || !engine.Progress.IsConverged; frame++)
    {
        if (frame == 10)
        {
            world.Get<Transform>(lamp).Position.Y = 2;
        }

        Array.ForEach(lighting, system => system.Run(new Frame(1 / 60f)));
        Array.ForEach(drawing, system => system.Run(new Frame(1 / 60f, target)));
        device.WaitIdle(); // Where a game presents the frame.
    }
    // </shown>

    float whiteNits = 1.2f * MathF.Pow(2, 6), middle = target.ReadFloats().SampleBilinear(new Vector2(0.5f)).Y;
    Check.Near("Lux under the lowered lamp", middle * whiteNits * MathF.PI, 400f / (2 * 2));
}
