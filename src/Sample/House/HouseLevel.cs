using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>The sample level.</summary>
internal static class HouseLevel
{
    public static Level Build()
    {
        Material plaster = new() { Name = "plaster", BaseColor = new Vector4(0.7f, 0.7f, 0.7f, 1) };
        Mesh room = new MeshBuilder { Material = plaster }.AddBox(new(-3, 0, -3), new(3, 3, 3), inward: true).AddBox(new(-1, 0, -2), new(1, 1, -1)).Build();
        Level level = new() { Name = "house" };
        level.Nodes.Add(new LevelNode { Name = "room", Mesh = room });
        level.Nodes.Add(new LevelNode { Name = "lamp", Transform = new(new(1, 2.5f, 0)), Light = new Light { Intensity = 100, TemperatureKelvin = 3800 } });
        level.Nodes.Add(new LevelNode { Name = "camera", Transform = new(new(0, 1.6f, 2)), Camera = new Camera() });
        return level;
    }
}
