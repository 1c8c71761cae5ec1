namespace Kiln.Geometry;

/// <summary>Finds the sun in a picture of the sky, since it casts shadows as sharp and as long as a lamp's.</summary>
internal static class SkySun
{
    /// <summary>The cosine of 5 degrees: light within that of the brightest pixel belongs to the sun.</summary>
    private const float LeastCosine = 0.996f;

    /// <summary>A sun with less than this share of the sky's light casts no shadow to speak of.</summary>
    private const float LeastShare = 0.03f;

    /// <summary>Before the sky's rotation. Null if the picture has no sun.</summary>
    public static LightShapeHint? Find(FloatImage image)
    {
        ReadOnlySpan<Vector4> pixels = image.Pixels.Span;
        (int brightest, float most, double flux) = (0, 0, 0);
        for (int y = 0; y < image.Height; y++)
        {
            float solidAngle = SolidAngleOf(image, y);
            for (int index = y * image.Width; index < (y + 1) * image.Width; index++)
            {
                float nits = Photometry.Luminance(pixels[index].AsVector3());
                (brightest, most) = nits > most ? (index, nits) : (brightest, most);
                flux += nits * solidAngle;
            }
        }

        Vector3 peak = DirectionOf(image, brightest), sum = Vector3.Zero;
        int rows = image.Height / 36 + 1, row = brightest / image.Width;
        float sunFlux = 0;
        for (int index = Math.Max(row - rows, 0) * image.Width; index < Math.Min(row + rows + 1, image.Height) * image.Width; index++)
        {
            if (DirectionOf(image, index) is var direction && Vector3.Dot(direction, peak) > LeastCosine)
            {
                float share = Photometry.Luminance(pixels[index].AsVector3()) * SolidAngleOf(image, index / image.Width);
                (sum, sunFlux) = (sum + direction * share, sunFlux + share);
            }
        }

        // Its size is that of a disc which gives the same light at the peak's luminance.
        return sunFlux > LeastShare * flux
            ? new LightShapeHint { IsSun = true, Forward = -Vector3.Normalize(sum), Size = 2 * MathF.Sqrt(sunFlux / (most * MathF.PI)) }
            : null;
    }

    private static float SolidAngleOf(FloatImage image, int row) =>
        MathF.Tau / image.Width * MathF.PI / image.Height * MathF.Sin(MathF.PI * (row + 0.5f) / image.Height);

    private static Vector3 DirectionOf(FloatImage image, int index)
    {
        (float across, float up) = MathF.SinCos(MathF.PI * (index / image.Width + 0.5f) / image.Height);
        (float right, float ahead) = MathF.SinCos(MathF.Tau * ((index % image.Width + 0.5f) / image.Width - 0.5f));
        return new Vector3(right * across, up, -ahead * across);
    }
}
