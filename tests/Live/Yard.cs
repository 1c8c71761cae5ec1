using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Draw;
using Kiln.Tests.Support;

namespace Kiln.Tests.Live;

/// <summary>A white floor, 8 m square, under a sun straight overhead. Nothing bounces back to it, so all of it has the sun's lux.</summary>
internal sealed class Yard : IDisposable
{
    public const float SunLux = 100;

    public Yard(GpuDevice device)
    {
        View = new LitStage(device);
        Floor = Stage.AddFloor(8, albedo: 1);
        Sun = Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = SunLux });
        Engine.BakeSettings.BudgetMilliseconds = 30;
    }

    public LitStage View { get; }

    public Stage Stage => View.Stage;

    public Engine Engine => View.Engine;

    public World World => View.World;

    public LightmapEdits Edits => Engine.Edits;

    public LightmapPage Page => Engine.Pages[0];

    public Entity Floor { get; }

    public Entity Sun { get; }

    public static Yard Baked(GpuDevice device)
    {
        Yard yard = new(device);
        yard.Engine.Bake();
        return yard;
    }

    public static void AssertNear(float expected, Vector3 actual, float share = 0.004f) => AssertNear(new Vector3(expected), actual, share);

    public static void AssertNear(Vector3 expected, Vector3 actual, float share = 0.004f) => LitStage.AssertNear(expected, actual, share);

    /// <summary>Updates, and reads the top of whatever is at a place.</summary>
    public Vector3 Lux(float x = 0, float z = 0)
    {
        Engine.Update();
        return Engine.RaycastLight(new Vector3(x, 5, z), -Vector3.UnitY).IrradianceLux;
    }

    /// <summary>A black tile, a metre square, that floats at a height of one.</summary>
    public Entity AddTile(float x, LightingPolicy policy)
    {
        Entity tile = Stage.Add(Stage.Matte(0), shapes => shapes.AddPlane(Vector3.Zero, Vector2.One), new Transform(new Vector3(x, 1, 0)));
        World.Add(tile, new Lighting(policy));
        return tile;
    }

    public Material MaterialOf(Entity entity) => Engine.GetMesh(World.Read<Instance>(entity).Mesh).Parts[0].Material;

    public Texture2D Uniform(Vector4 value, int width = 1, int height = 1) =>
        Texture2D.FromImage(Engine.Device, new FloatImage(width, height, [.. Enumerable.Repeat(value, width * height)]));

    /// <summary>Every texel that the first page shows.</summary>
    public Vector4[] Shown()
    {
        Engine.Update();
        return Page.Binding.Color.ReadFloats().Pixels.ToArray();
    }

    public void Dispose() => View.Dispose();
}
