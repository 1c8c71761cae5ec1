using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Draw;
using Kiln.Tests.Support;

namespace Kiln.Tests.Pieces;

/// <summary>A kilometre of white ground under a sun that stands straight above, and black tables whose shadows are therefore known.</summary>
internal sealed class Field : IDisposable
{
    public const float SunLux = 100, TexelsPerMeter = 4;

    /// <summary>A place on empty ground, where a texel is many metres wide.</summary>
    public static readonly Vector3 Far = new(301.3f, 0, -217.6f);

    /// <summary>From the middle of a table's shadow: points half a metre inside its edge, and as far outside.</summary>
    private static readonly Vector3[] Inside = [new(0.5f, 0, 0.5f), new(-0.5f, 0, 0.5f), new(0.5f, 0, -0.5f), new(-0.5f, 0, -0.5f)];
    private static readonly Vector3[] Outside = [new(1.5f, 0, 0), new(-1.5f, 0, 0), new(0, 0, 1.5f), new(0, 0, -1.5f)];

    public Field(GpuDevice device, bool twoSided = false, int cells = 1)
    {
        Lit = new LitStage(device, TexelsPerMeter);
        Ground = Lit.Stage.Add(new Material { TwoSided = twoSided }, shapes => shapes.AddPlane(default, new Vector2(1000), cells, cells));
        Table = AddTable(Vector3.Zero);
        Sun = Lit.Stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = SunLux });
    }

    public LitStage Lit { get; }

    public Engine Engine => Lit.Engine;

    public World World => Lit.World;

    public Entity Ground { get; }

    public Entity Table { get; }

    public Entity Sun { get; }

    /// <summary>Checks for the shadow of a table, 2 m wide, with an edge no softer than a metre.</summary>
    public static void AssertShadow(Vector3 middle, Func<Vector3, float> luxAt, float sunLux = SunLux)
    {
        Assert.All(Inside, offset => Assert.InRange(luxAt(middle + offset), 0, 0.02f * sunLux));
        Assert.All(Outside, offset => Stage.AssertNear(sunLux, luxAt(middle + offset), 0.03));
    }

    public static float Query(Engine engine, Vector3 point) => engine.RaycastLight(point + 0.1f * Vector3.UnitY, -Vector3.UnitY).BakedLux.Y;

    public Entity AddTable(Vector3 place, float heightMeters = 1) => Lit.Stage.Add(
        Stage.Matte(0), shapes => shapes.AddBox(new Vector3(-1, heightMeters, -1), new Vector3(1, heightMeters + 0.1f, 1)), new Transform(place));

    public float Query(Vector3 point) => Query(Engine, point);

    public float Drawn(Vector3 point) => Lit.Lux(point).Y;

    public void Dispose() => Lit.Dispose();
}
