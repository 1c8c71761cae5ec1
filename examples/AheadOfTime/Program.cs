// A game's round trip through Kiln, for `dotnet publish -p:PublishAot=true`: bake, save, load and draw. It also loads any levels that it is given.
using System.Runtime.CompilerServices;
using Examples;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Silk.NET.WebGPU;
using Instance = Kiln.Ecs.Instance;

Console.WriteLine(RuntimeFeature.IsDynamicCodeSupported ? "Running on the JIT." : "Running as native code.");
using GpuDevice device = GpuDevice.Create();
string folder = Directory.CreateTempSubdirectory("kiln-example").FullName;
using (Engine baker = new(device))
{
    Material grey = new() { BaseColorTexture = new MaterialTexture(new ByteImage(1, 1, [188, 188, 188, 255])) };
    Level yard = new();
    yard.Nodes.Add(new LevelNode { Name = "floor", Mesh = new MeshBuilder { Material = grey }.AddPlane(Vector3.Zero, new Vector2(4)).Build() });
    yard.Nodes.Add(new LevelNode { Name = "lamp", Transform = new Transform(new Vector3(0, 2, 0)), Light = new Light { Intensity = 400 } });
    yard.Nodes.Add(new LevelNode { Name = "eye", Transform = Transform.LookAt(Vector3.UnitY, Vector3.Zero), Camera = new Camera() });
    baker.Load(yard);
    baker.Bake();
    baker.CaptureBake().Save(folder);
}

using Engine engine = new(device);
engine.Load(folder);
Directory.Delete(folder, recursive: true);
MeshHandle ball = engine.AddMesh(new MeshBuilder().AddSphere(Vector3.Zero, 0.1f).Build());
Entity enemy = engine.World.Create(new Transform(new Vector3(1.5f, 0.1f, 0)), new Instance(ball), new Dynamic(), new Enemy(), new Health(70));
(engine.RenderSettings.ExposureEv100, engine.RenderSettings.ToneMapping) = (0, false);
using Texture2D picture = Texture2D.CreateRenderTarget(device, 33, 33, TextureFormat.Rgba16float);
engine.Update();
engine.Draw(picture);

Check.Near("Nits under the lamp", 1.2f * picture.ReadFloats().Pixels.Span[33 * 33 / 2].Y, (0.96f * 0.503f + 0.04f) * 400 / (2 * 2) / MathF.PI);
Check.Near("A component of one byte", engine.World.Read<Health>(enemy).Percent, 70, share: 0);
Check.Near("Entities with a tag", engine.World.CountEntities(new QueryDescription().WithAll<Enemy>()), 1, share: 0);
foreach (string path in args)
{
    using Engine other = new(device);
    LoadedLevel level = other.Load(path);
    Check.Near(
        $"Instances in {Path.GetFileName(path)}",
        other.World.CountEntities(new QueryDescription().WithAll<Instance>()),
        Math.Max(level.Level.ResolveInstances().Count, 1),
        share: 0);
}

internal struct Enemy;

internal readonly record struct Health(byte Percent);
