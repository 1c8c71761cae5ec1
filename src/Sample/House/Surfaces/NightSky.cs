using Kiln.Geometry;
using static Kiln.Sample.Noise;

namespace Kiln.Sample;

/// <summary>Stars, thin cloud and the moon, over a line of far trees.</summary>
internal static class NightSky
{
    private const int Width = 2048, Height = 1024;

    public static Vector3 TowardMoon { get; } = Vector3.Normalize(new Vector3(-0.68f, 0.52f, 0.56f));

    public static Sky Build()
    {
        var pixels = new Vector4[Width * Height];
        Parallel.For(0, Height, y =>
        {
            for (int x = 0; x < Width; x++)
            {
                pixels[y * Width + x] = new Vector4(NitsAt(x, y), 1);
            }
        });
        return new Sky(Vector3.One) { Image = new FloatImage(Width, Height, pixels) };
    }

    private static Vector3 NitsAt(int x, int y)
    {
        Vector2 uv = new((x + 0.5f) / Width, (y + 0.5f) / Height);
        Vector3 trees = new(0.03f, 0.06f, 0.12f);
        if (uv.Y > 0.5f)
        {
            return trees;
        }

        ((float level, float up), (float sin, float cos)) = (float.SinCosPi(uv.Y), float.SinCosPi(2 * uv.X - 1));
        float fromMoon = Vector3.Distance(new Vector3(level * sin, up, -level * cos), TowardMoon);
        float cloud = Step(0.5f, 0.85f, Cloud(uv, 10, 26)), star = Hash(x, y) < 0.0016f * level ? MathF.Pow(Hash(y, x, 1), 6) : 0;
        Vector3 nits = Vector3.Lerp(new(0.55f, 1.0f, 2.3f), new(0.1f, 0.22f, 0.75f), MathF.Sqrt(up))
            + new Vector3(0.5f, 0.65f, 1) * (0.45f * cloud + 0.02f / (0.004f + fromMoon * fromMoon) * 0.5f)
            + new Vector3(14 * star * (1 - cloud) * Step(0.05f, 0.3f, up) + 40 * Step(0.026f, 0.022f, fromMoon));
        return Vector3.Lerp(trees, nits, Step(0, 0.004f, up - 0.03f - 0.06f * Cloud(uv with { Y = 0 }, 60, 1)));
    }
}
