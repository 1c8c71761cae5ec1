using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Converts colour pages between lux and a file's values.</summary>
/// <param name="Encoding">How the file holds light.</param>
/// <param name="LuxPerUnit">Multiplies a decoded value.</param>
internal sealed record PageCodec(LightmapEncoding Encoding, float LuxPerUnit)
{
    /// <summary>How far above the 99th percentile the range may reach. A few texels beside a lamp must not take all the 8 bits.</summary>
    private const float Headroom = 4;

    private const int MostSamples = 1 << 16;

    public static float ChooseScale(LightmapEncoding encoding, IEnumerable<SavedPage> pages)
    {
        if (encoding == LightmapEncoding.Linear)
        {
            return 1;
        }

        FloatImage[] images = [.. pages.SelectMany(page => page.Groups.Values.Select(layer => layer.Color).Prepend(page.Color))];
        long stride = (images.Sum(image => (long)image.Pixels.Length) / MostSamples) | 1, lit = 0;
        List<float> samples = [];
        float peak = 0;
        foreach (FloatImage image in images)
        {
            foreach (Vector4 texel in image.Pixels.Span)
            {
                if (MathF.Max(texel.X, MathF.Max(texel.Y, texel.Z)) is > 0 and <= float.MaxValue and float brightest)
                {
                    peak = MathF.Max(peak, brightest);
                    if (lit++ % stride == 0 || lit < MostSamples / 64)
                    {
                        samples.Add(brightest);
                    }
                }
            }
        }

        samples.Sort();
        return peak == 0 ? 1 : MathF.Min(peak, Headroom * samples[samples.Count * 99 / 100]) / encoding.Range();
    }

    /// <summary>The least power of two that brings every texel within the range of half floats.</summary>
    public static float ChooseBc6hScale(IEnumerable<SavedPage> pages)
    {
        float scale = 1;
        foreach (FloatImage image in pages.SelectMany(page => page.Groups.Values.Select(layer => layer.Color).Prepend(page.Color)))
        {
            foreach (Vector4 texel in image.Pixels.Span)
            {
                while (MathF.Max(texel.X, MathF.Max(texel.Y, texel.Z)) is <= 1e30f and float brightest && brightest > scale * Bc6hImage.GreatestValue)
                {
                    scale *= 2;
                }
            }
        }

        return scale;
    }

    /// <summary>The values that a floating-point file holds for a page.</summary>
    public FloatImage InUnits(FloatImage page) => LuxPerUnit == 1
        ? page
        : new FloatImage(page.Width, page.Height, Array.ConvertAll(page.Pixels.ToArray(), lux => lux / new Vector4(new Vector3(LuxPerUnit), 1)));

    public ByteImage Encode(FloatImage page)
    {
        byte[] bytes = new byte[4 * page.Pixels.Length];
        ReadOnlySpan<Vector4> lux = page.Pixels.Span;
        for (int i = 0; i < lux.Length; i++)
        {
            Vector4 texel = Encoding.Encode(lux[i].AsVector3() / LuxPerUnit);
            texel = Vector4.Clamp(Encoding.IsRgbm() ? texel : texel with { W = lux[i].W }, Vector4.Zero, Vector4.One) * 255 + new Vector4(0.5f);
            (bytes[4 * i], bytes[4 * i + 1], bytes[4 * i + 2], bytes[4 * i + 3]) = ((byte)texel.X, (byte)texel.Y, (byte)texel.Z, (byte)texel.W);
        }

        return new ByteImage(page.Width, page.Height, bytes);
    }

    public FloatImage Read(string path, byte[] bytes, out CompressedColor? compressed)
    {
        compressed = null;
        if (Encoding != LightmapEncoding.Linear)
        {
            return ImageFile.IsEightBit(bytes)
                ? ImageFile.Widen(
                    ImageFile.Decode(path, bytes), texel => new Vector4(Encoding.Decode(texel) * LuxPerUnit, Encoding.IsRgbm() ? 1 : texel.W))
                : throw new InputException(path, "the manifest gives an 8-bit encoding, but this is not a PNG, JPEG or WebP image");
        }

        // BC6H has no room for the flag that allows a bicubic read, so it allows none.
        Bc6hImage? blocks = DdsFile.IsDds(bytes) ? DdsFile.Read(path, bytes) : null;
        FloatImage page = blocks?.Decode() ?? ImageFile.DecodeFloat(path, bytes, Interpretation.AsStored, out _);
        compressed = blocks is null ? null : new CompressedColor(blocks, LuxPerUnit, page);
        var scale = new Vector4(new Vector3(LuxPerUnit), blocks is null ? 1 : 0);
        foreach (ref Vector4 texel in scale == Vector4.One ? [] : page.Pixels.Span)
        {
            texel *= scale;
        }

        ImageFile.Sanitize(page, least: float.MinValue);
        return page;
    }
}
