using Examples;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

// Kiln bakes on a WebGPU device of its own, and raylib draws on OpenGL. Only the texels that change pass from one to the other.
using Engine engine = new();
(engine.BakeSettings.TexelsPerMeter, engine.BakeSettings.BudgetMilliseconds) = (12, 12);
MeshBuilder shapes = new() { Material = new Material { BaseColor = new Vector4(0.05f, 0.05f, 0.05f, 1) } };
Mesh yard = shapes.AddPlane(Vector3.Zero, new Vector2(6)).AddBox(new Vector3(-0.4f, 0, -0.4f), new Vector3(0.4f, 0.8f, 0.4f)).Build();
Entity level = engine.World.Create(new Transform(), new Instance(engine.AddMesh(yard)));
Entity lamp = engine.World.Create(new Transform(new Vector3(-2, 2, 0)), new Light { Intensity = 800, Unit = LightUnit.Candela });
engine.Update();

// <shown>
using LightmapReader reader = engine.CreateLightmapReader();
using RaylibView view = new(reader.LuxPerUnit);
view.Add(engine.GetLitMesh(level), engine.World.Read<LightmapPlacement>(level));

void RunFrame()
{
    engine.Update(1 / 60f);
    foreach (LightmapChange change in reader.Poll())
    {
        view.Apply(change);
    }

    view.Draw();
}
// </shown>

foreach (float x in (float[])[-2, 2])
{
    engine.World.Get<Transform>(lamp).Position.X = x;
    do
    {
        RunFrame();
    }
    while (!engine.Progress.IsConverged || !reader.IsCurrent);

    float[] lux = view.Photograph("raylib.png", new Vector3(x, 0, 0), new Vector3(-0.4f * x, 0, 0));
    Check.Near($"Lux under the lamp at x = {x}, in raylib's picture", lux[0], 800f / (2 * 2));
    Check.Near("The share of that which the crate keeps from the floor behind it", 1 - lux[1] / lux[0], 1);
}
