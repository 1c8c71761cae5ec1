using Examples;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Silk.NET.WebGPU;
using Instance = Kiln.Ecs.Instance;

// A black floor and a black pillar, seen from straight above.
using Engine engine = new();
MeshBuilder shapes = new() { Material = new Material { BaseColor = Vector4.UnitW } };
shapes.AddPlane(Vector3.Zero, new Vector2(8)).AddBox(new Vector3(0.5f, 0, -1), new Vector3(1.5f, 2, 1));
engine.World.Create(new Transform(), new Instance(engine.AddMesh(shapes.Build())));
engine.Camera = engine.World.Create(Transform.LookAt(new Vector3(0, 5, 0), Vector3.Zero), new Camera { OrthographicHeightMeters = 4, FarMeters = 9 });
(engine.RenderSettings.ExposureEv100, engine.RenderSettings.ToneMapping) = (7, false);
using Texture2D picture = Texture2D.CreateRenderTarget(engine.Device, 64, 64, TextureFormat.Rgba16float);

// <shown>
// A sheet of glowing mist, 0.5 m up. Kiln's depth hides it behind the pillar, and tells how thick it is over the floor.
const string Shader = """
    struct View { clipFromRelative: mat4x4f, relativeFromClip: mat4x4f, eye: vec3f, unitsPerNit: f32 }
    struct Corner { @builtin(position) pixel: vec4f, @location(0) clip: vec4f, @location(1) relative: vec3f }

    @group(0) @binding(0) var<uniform> view: View;
    @group(0) @binding(1) var depth: texture_depth_multisampled_2d;

    @vertex fn corner(@builtin(vertex_index) index: u32) -> Corner {
        let relative = vec3f(f32(index & 1u) * 8 - 4, 0.5, f32(index & 2u) * 4 - 4) - view.eye;
        let clip = view.clipFromRelative * vec4f(relative, 1);
        return Corner(clip, clip, relative);
    }

    @fragment fn shade(in: Corner) -> @location(0) vec4f {
        let behind = view.relativeFromClip * vec4f(in.clip.xy / in.clip.w, textureLoad(depth, vec2u(in.pixel.xy), 0), 1);
        let nits = 100 * distance(behind.xyz / behind.w, in.relative);
        return vec4f(vec3f(nits * view.unitsPerNit), 0);
    }
    """;
using Mist mist = new(engine.Device, Shader);
engine.BlendedDrawn += mist.Draw;
engine.Update();
engine.Draw(picture);
// </shown>

const float WhiteNits = 1.2f * 128;
FloatImage image = picture.ReadFloats();
Check.Near("Nits of the mist over the floor", WhiteNits * image.Pixels.Span[32 * 64 + 16].Y, 100 * 0.5f);
Check.Near("Nits on the pillar", WhiteNits * image.Pixels.Span[32 * 64 + 48].Y, 0);
