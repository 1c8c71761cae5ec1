using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The sky's fields of <c>Scene</c> in <c>bake/scene/scene.wgsl</c>.</summary>
internal readonly record struct SkyUniform(
    int Image, Vector3 Radiance, float Turns, int Width, int Height, int Highlights, int HighlightCount, Vector2 HighlightGrid, float HighlightPower);

/// <summary>
/// Cuts a sky in two at a few times its mean luminance. What lies above, such as the sun, is sampled in proportion to
/// its power and casts clean shadows. What lies below is smooth enough for gather rays to find. The parts add up to the
/// sky exactly, so neither technique needs the other's density.
/// </summary>
internal sealed class TraceSky(GpuHeap heap)
{
    private const int MaxHighlightWidth = 2048, MaxDimWidth = 256;
    private const float CutInMeans = 3;

    private Sky sky = Sky.Black;
    private HeapRange dimPixels, highlightPixels;

    public SkyUniform Uniform { get; private set; }

    /// <summary>Says whether anything changed.</summary>
    public bool Set(Sky value)
    {
        if (value == sky)
        {
            return false;
        }

        if (value.Image != sky.Image)
        {
            Uniform = value.Image is null ? default : Split(value.Image);
        }

        sky = value;
        Uniform = Uniform with { Radiance = value.RadianceNits, Turns = value.RotationRadians / MathF.Tau };
        return true;
    }

    private SkyUniform Split(FloatImage whole)
    {
        FloatImage image = Reduce(whole, MaxHighlightWidth);
        Span<Vector4> pixels = image.Pixels.Span;
        double flux = 0;
        for (int y = 0; y < image.Height; y++)
        {
            foreach (Vector4 pixel in pixels.Slice(y * image.Width, image.Width))
            {
                flux += Photometry.Luminance(pixel.AsVector3()) * PixelSolidAngle(image, y);
            }
        }

        float cut = (float)(CutInMeans * flux / (4 * Math.PI));
        List<Highlight> highlights = [];
        double power = 0;
        for (int index = 0; index < pixels.Length; index++)
        {
            float luminance = Photometry.Luminance(pixels[index].AsVector3());
            if (luminance > cut)
            {
                (int y, int x) = Math.DivRem(index, image.Width);
                Vector4 color = pixels[index] / luminance;
                power += (luminance - cut) * PixelSolidAngle(image, y);
                highlights.Add(new Highlight((float)power, x | y << 16, Packing.Halves(color.X, color.Y), Packing.Halves(color.Z, 0)));
                pixels[index] = color * cut;
            }
        }

        FloatImage dim = Reduce(image, MaxDimWidth);
        heap.Replace<Vector4>(ref dimPixels, dim.Pixels.Span);
        heap.Replace<Highlight>(
            ref highlightPixels, [.. highlights.Select(highlight => highlight with { Share = (float)(highlight.Share / power) })]);
        return new SkyUniform(
            dimPixels.Start, default, 0, dim.Width, dim.Height, highlightPixels.Start, highlights.Count, new Vector2(image.Width, image.Height),
            (float)power);
    }

    /// <summary>A copy no wider than a limit, with the same flux.</summary>
    private static FloatImage Reduce(FloatImage image, int maxWidth)
    {
        int width = Math.Min(image.Width, maxWidth), height = Math.Min(image.Height, maxWidth / 2);
        FloatImage reduced = new(width, height, new Vector4[width * height]);
        for (int y = 0; y < image.Height; y++)
        {
            Span<Vector4> row = reduced.Pixels.Span.Slice((int)((long)y * height / image.Height) * width, width);
            ReadOnlySpan<Vector4> source = image.Pixels.Span.Slice(y * image.Width, image.Width);
            float solidAngle = PixelSolidAngle(image, y);
            for (int x = 0; x < image.Width; x++)
            {
                Vector3 radiance = Vector3.Clamp(Vector3.MaxNumber(source[x].AsVector3(), Vector3.Zero), Vector3.Zero, new Vector3(1e12f));
                row[x * width / image.Width] += new Vector4(radiance, 1) * solidAngle;
            }
        }

        foreach (ref Vector4 pixel in reduced.Pixels.Span)
        {
            pixel /= pixel.W;
        }

        return reduced;
    }

    private static float PixelSolidAngle(FloatImage image, int row) =>
        2 * MathF.Tau / image.Width * MathF.Sin(MathF.PI * (row + 0.5f) / image.Height) * MathF.Sin(MathF.PI * 0.5f / image.Height);

    private readonly record struct Highlight(float Share, int Pixel, uint RedGreen, uint Blue);
}
