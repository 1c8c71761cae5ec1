using Examples;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

// <shown>
using Engine engine = new();
Mesh yard = new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(5)).AddSphere(new Vector3(1.4f, 0.4f, 0), 0.4f).Build();
engine.World.Create(new Transform(), new Instance(engine.AddMesh(yard)));
engine.World.Create(new Transform(new Vector3(0, 2, 0)), new Light { Intensity = 400, Unit = LightUnit.Candela });
engine.FrameLevel();
engine.Bake();

using Texture2D picture = Texture2D.CreateRenderTarget(engine.Device, 640, 360);
engine.Draw(picture);
ImageFile.SavePng("yard.png", picture.ReadBytes());
// </shown>

Vector3? lux = new BakeSampler(engine.CaptureBake()).Sample(Vector3.UnitY, -Vector3.UnitY);
Check.Near("Lux under the lamp", lux?.Y ?? 0, 400f / (2 * 2), share: 0.05f); // The ball bounces a little more.
