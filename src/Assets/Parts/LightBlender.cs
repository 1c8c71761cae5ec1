using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Fills the black pages of a bake with the light of its regions. Where several have a texel, it gets their weighted mean.</summary>
internal sealed class LightBlender(SavedBake bake)
{
    /// <summary>For each texel of each page, the sum of the weights so far.</summary>
    private readonly ushort[][] totals = [.. bake.Pages.Select(static page => new ushort[page.Color.Pixels.Length])];
    private (int[] Groups, bool HasShadowmask)? layers;

    /// <param name="light">Its rectangles fit the pages.</param>
    /// <param name="path">For messages.</param>
    public void Add(RegionLight light, string path)
    {
        (int[] groups, bool hasShadowmask) = layers ??= AddLayers(light);
        if (!groups.SequenceEqual(light.Groups) || hasShadowmask != light.HasShadowmask)
        {
            throw new InputException(path, "it has other light groups or mixed lamps than the other regions");
        }

        light.Rectangles.ForEach(rectangle => Add(rectangle, light));
    }

    private static void Blend(Span<byte> mean, ReadOnlySpan<byte> added, float share)
    {
        for (int channel = 0; channel < LightRectangle.PixelBytes; channel++)
        {
            mean[channel] = (byte)(mean[channel] + (added[channel] - mean[channel]) * share + 0.5f);
        }
    }

    private (int[], bool) AddLayers(RegionLight light)
    {
        for (int index = 0; index < bake.Pages.Count; index++)
        {
            (int width, int height) = (bake.Pages[index].Color.Width, bake.Pages[index].Color.Height);
            bake.Pages[index] = new SavedPage(bake.Pages[index].Color) { Direction = Bytes(), Shadowmask = light.HasShadowmask ? Bytes() : null };
            foreach (int group in light.Groups)
            {
                bake.Pages[index].Groups[group] = new SavedLayer(new FloatImage(width, height, new Vector4[width * height]), Bytes());
            }

            ByteImage Bytes() => new(width, height, new byte[LightRectangle.PixelBytes * width * height]);
        }

        return (light.Groups, light.HasShadowmask);
    }

    private void Add(LightRectangle rectangle, RegionLight light)
    {
        (SavedPage page, ushort[] total) = (bake.Pages[rectangle.Page], totals[rectangle.Page]);
        var places = new (int Texel, float Share)[rectangle.Count];
        for (int texel = 0, next = 0; texel < rectangle.Weights.Length; texel++)
        {
            if (rectangle.Weights[texel] is > 0 and byte weight)
            {
                (int row, int column) = Math.DivRem(texel, rectangle.Place.Width);
                int place = (rectangle.Place.Y + row) * page.Color.Width + rectangle.Place.X + column;
                total[place] = (ushort)Math.Min(total[place] + weight, ushort.MaxValue);
                places[next++] = (place, (float)weight / total[place]);
            }
        }

        for (int layer = 0; layer <= light.Groups.Length; layer++)
        {
            SavedLayer target = layer == 0 ? new SavedLayer(page.Color, page.Direction) : page.Groups[light.Groups[layer - 1]];
            Blend(target.Color.Pixels.Span, rectangle.ColorsOf(layer), places, light.LuxPerUnit);
            Blend(target.Direction!.Pixels.Span, rectangle.DirectionsOf(layer), places);
        }

        if (page.Shadowmask is { } shadowmask)
        {
            Blend(shadowmask.Pixels.Span, rectangle.Shadowmasks, places);
        }
    }

    private static void Blend(Span<Vector4> page, ReadOnlySpan<Half> colors, (int Texel, float Share)[] places, float luxPerUnit)
    {
        for (int next = 0; next < places.Length; next++)
        {
            (int texel, float share) = places[next];
            Vector3 lux = new Vector3((float)colors[4 * next], (float)colors[4 * next + 1], (float)colors[4 * next + 2]) * luxPerUnit;

            // Alpha is a flag, which allows a bicubic read. The region that counts most knows best, since the other's texels end nearby.
            page[texel] = new Vector4(Vector3.Lerp(page[texel].AsVector3(), lux, share), share > 0.5f ? (float)colors[4 * next + 3] : page[texel].W);
        }
    }

    private static void Blend(Span<byte> page, ReadOnlySpan<byte> pixels, (int Texel, float Share)[] places)
    {
        for (int next = 0; next < places.Length; next++)
        {
            Blend(page[(LightRectangle.PixelBytes * places[next].Texel)..], pixels[(LightRectangle.PixelBytes * next)..], places[next].Share);
        }
    }
}
