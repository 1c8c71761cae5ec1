using static Kiln.Sample.Noise;
using static Kiln.Sample.Paint;

namespace Kiln.Sample;

/// <summary>Pictures that fill the unit square once, as sRGB and alpha.</summary>
internal static class Pictures
{
    /// <summary>Ridges that pale with distance, under a low sun.</summary>
    public static Vector4 Landscape(Vector2 uv, int sky, int land, int seed)
    {
        Vector3 color = Vector3.Lerp(Hex(sky), Hex(0xF2E6D0), Step(0, 0.6f, uv.Y));
        color = Vector3.Lerp(color, Hex(0xD8703C), Step(0.095f, 0.09f, Vector2.Distance(uv, new Vector2(0.25f + 0.5f * Hash(seed, 1), 0.3f))));
        for (int ridge = 0; ridge < 4; ridge++)
        {
            float crest = 0.28f + 0.15f * ridge + 0.26f * Cloud(uv with { Y = 0 }, 2, 1, 5 * ridge + 31 * seed);
            color = Vector3.Lerp(color, Vector3.Lerp(Hex(0xC8D0D0), Hex(land), (ridge + 1) / 4f), Step(0, 0.005f, uv.Y - crest));
        }

        return new Vector4(color * (0.94f + 0.06f * Smooth(uv, 90, 90)), 1);
    }

    public static Vector4 Rug(Vector2 uv, int field, int figure)
    {
        Vector2 fromMiddle = Vector2.Abs(uv - new Vector2(0.5f));
        float edge = 0.5f - MathF.Max(fromMiddle.X, fromMiddle.Y), lattice = Diamonds(fromMiddle, 10);
        float inked = edge switch
        {
            < 0.015f => 0,
            < 0.025f or (> 0.085f and < 0.095f) => 1,
            < 0.085f => Step(0.4f, 0.5f, Diamonds(fromMiddle, 36)),
            _ => MathF.Max(Step(0.06f, 0.03f, MathF.Abs(lattice - 0.5f)), Step(0.14f, 0.1f, lattice)),
        };
        Vector3 wool = Vector3.Lerp(Hex(field), Hex(figure), inked * (0.5f + 0.5f * Cloud(uv, 14, 14)));
        return new Vector4(wool * (0.86f + 0.14f * Smooth(uv, 200, 200)), 1);

        static float Diamonds(Vector2 point, int count) => MathF.Abs(point.X * count % 1 - 0.5f) + MathF.Abs(point.Y * count % 1 - 0.5f);
    }

    /// <summary>A flame in a ring, between two stripes.</summary>
    public static Vector4 Banner(Vector2 uv)
    {
        Vector2 point = (uv - new Vector2(0.5f)) * new Vector2(1.6f, 1);
        float flame = Step(0.008f, 0, MathF.Abs(point.X - 0.02f * MathF.Sin(22 * point.Y)) - TearWidth((0.17f - point.Y) / 0.36f) * 0.19f + 0.008f);
        float lines = Step(0.018f, 0.012f, MathF.Min(MathF.Abs(point.Length() - 0.27f), MathF.Abs(MathF.Abs(point.Y) - 0.42f)));
        return new Vector4(Vector3.Lerp(Hex(0xB83A2C), Hex(0xF4E2B8), MathF.Max(flame, lines)), 1);
    }

    /// <summary>The width of a flame at a share of its height.</summary>
    public static float TearWidth(float up) => up is > 0 and < 1 ? 1.8f * MathF.Sqrt(up) * (1 - up) * MathF.Sqrt(1 - up) : 0;

    /// <summary>A blot with a ragged edge, for soot and damp.</summary>
    public static Vector4 Stain(Vector2 uv) => new(Vector3.One, Step(0.5f, 0.1f, Vector2.Distance(uv, new Vector2(0.5f)) + 0.2f * Cloud(uv, 5, 5)));

    public static Vector4 BulletHole(Vector2 uv)
    {
        Vector2 point = uv - new Vector2(0.5f);
        float radius = point.Length(), spikes = Smooth(new Vector2(MathF.Atan2(point.Y, point.X) / MathF.Tau, 0), 17, 1);
        return new Vector4(new Vector3(0.04f + 0.3f * Step(0.1f, 0.2f, radius)), Step(0.25f + 0.24f * spikes, 0.14f, radius));
    }

    /// <summary>A tyre's tread in yellow paint, which repeats downward.</summary>
    public static Vector4 Tread(Vector2 uv)
    {
        float aside = MathF.Abs(uv.X - 0.5f);
        return new Vector4(Hex(0xE8B838), 0.9f * Step(0.5f, 0.42f, aside) * Step(-0.5f, -0.1f, float.SinPi(8 * (uv.Y + 0.6f * aside))));
    }

    /// <summary>An eight-pointed star in a ring, to inlay in a floor.</summary>
    public static Vector4 Compass(Vector2 uv)
    {
        Vector2 point = Vector2.Abs(uv - new Vector2(0.5f));
        (float along, float aside) = (MathF.Max(point.X, point.Y), MathF.Min(point.X, point.Y));
        float star = MathF.Min(along + 6 * aside - 0.42f, (along + aside) * 0.707f + 4.2f * (along - aside) - 0.28f);
        return new Vector4(Vector3.One, MathF.Max(Step(0.01f, -0.01f, star), Step(0.014f, 0.008f, MathF.Abs(point.Length() - 0.46f))));
    }
}
