using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Chooses among levels of detail by their size on screen, which it measures as <see cref="FadeCulling"/> does.</summary>
internal static class DetailCulling
{
    /// <summary>Multiplies each opacity by its level's share of the picture. The shares of a group add up to exactly 255.</summary>
    public static void Cull(in CameraView view, Span<DetailRange> ranges, Span<byte> opacities)
    {
        float pixelsPerRadius = view.HeightPixels / view.HalfSize.Y;
        for (int row = 0; row < ranges.Length; row++)
        {
            ref DetailRange range = ref ranges[row];
            (Vector3 center, float radius) = range.Sphere;
            float tangentSquared = view.IsOrthographic ? 1 : Vector3.DistanceSquared(center, view.Position) - radius * radius;
            float pixels = pixelsPerRadius * radius / MathF.Sqrt(MathF.Max(tangentSquared, 1e-20f));
            (int entered, int left) = (ShareBelow(range.In, pixels), ShareBelow(range.Out, pixels));
            opacities[row] = (byte)((opacities[row] * (entered - left) + byte.MaxValue - 1) / byte.MaxValue);

            // Of two levels the coarser casts, since it usually lies inside the finer, which would otherwise put it in shadow.
            range.CastsShadows = entered > 0 && left == 0;
        }
    }

    private static int ShareBelow(Fade band, float pixels) => pixels <= band.EndPixels ? byte.MaxValue
        : pixels < band.StartPixels ? (int)(byte.MaxValue * (band.StartPixels - pixels) / (band.StartPixels - band.EndPixels))
        : 0;
}
