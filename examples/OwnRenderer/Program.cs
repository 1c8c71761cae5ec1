using Examples;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using TextureFormat = Silk.NET.WebGPU.TextureFormat;

// <shown>
// The game's shader. It draws a map of the irradiance, 4 m across, from above.
const string Shader = """
    struct Placement { scaleOffset: vec4f, position: vec3f, luxPerUnit: f32, rectangle: vec3u, isProbe: u32 }
    struct Corner { @builtin(position) pixel: vec4f, @location(0) normal: vec3f, @location(1) coordinate: vec2f }

    @group(0) @binding(0) var<uniform> placement: Placement;
    @group(0) @binding(1) var page: texture_2d<f32>;
    @group(0) @binding(2) var linear: sampler;

    @vertex fn corner(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) lightmapUv: vec2f) -> Corner {
        let world = position + placement.position;
        return Corner(vec4f(world.x / 2, -world.z / 2, 0.5, 1), normal, lightmapCoordinate(lightmapUv, placement.scaleOffset));
    }

    @fragment fn shade(in: Corner) -> @location(0) vec4f {
        if placement.isProbe == 0 {
            return vec4f(placement.luxPerUnit * lightmapSampleSmooth(page, linear, in.coordinate), 1);
        }
        var harmonics = ProbeHarmonics();
        for (var i = 0u; i < PROBE_TEXELS; i++) {
            let texel = textureLoad(page, lightmapTexelOf(i, placement.rectangle), 0);
            harmonics = probeAddTexel(harmonics, i, lightmapDecode(texel, LIGHTMAP_LINEAR));
        }
        return vec4f(placement.luxPerUnit * probeIrradiance(harmonics, normalize(in.normal)), 1);
    }
    """;
// </shown>

unsafe
{
    using GameGpu game = new();
    using GpuDevice device = GpuDevice.FromHost(game.Api, game.Instance, game.Device, game.Adapter);
    using Engine engine = new(device);

    World world = engine.World;
    MeshHandle ground = engine.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(4)).Build());
    MeshHandle ball = engine.AddMesh(new MeshBuilder().AddSphere(Vector3.Zero, 0.15f).Build());
    Entity floor = world.Create(new Transform(), new Instance(ground));
    Entity prop = world.Create(new Transform(new Vector3(0, 1, 0)), new Instance(ball), new Lighting(LightingPolicy.Probe));
    world.Create(new Transform(new Vector3(0, 4, 0)), new Light { Intensity = 900 });
    engine.Bake();

    using Texture2D target = Texture2D.FromHost(device, game.CreateTarget(128, TextureFormat.Rgba32float));
    // <shown>
    GameRenderer renderer = new(game, Wgsl.Lightmap + Wgsl.Probe + Shader, target.Handle);
    foreach (Entity entity in new[] { floor, prop })
    {
        LightmapPlacement placement = world.Read<LightmapPlacement>(entity);
        LightmapPage page = engine.Pages[placement.Page];
        Vector3 position = world.Read<Transform>(entity).Position;
        renderer.Draw(engine.GetLitMesh(entity), page.Color.Handle, new PlacementUniform(placement, position, page.LuxPerUnit));
    }
    // </shown>

    FloatImage map = target.ReadFloats();
    Check.Near("Lux 1.5 m out on the floor", map.SampleBilinear(new Vector2(0.875f, 0.5f)).Y, 900 * 4 / MathF.Pow(4 * 4 + 1.5f * 1.5f, 1.5f));

    // Nine harmonics overshoot by a sixteenth where a surface faces a lone lamp.
    Check.Near("Lux on top of the ball", map.SampleBilinear(new Vector2(0.5f)).Y, 900f / (3 * 3) * 17 / 16, share: 0.05f);
}
