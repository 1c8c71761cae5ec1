using System.Runtime.InteropServices;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// What a page keeps of a saved bake's light while it is only drawn. Mostly that is nothing, since its textures have it all. But those
/// hold only the sum of several light groups, and BC6H cannot be read back.
/// </summary>
internal sealed class StoredLight
{
    /// <summary>By light group, in the baker's units. Empty for a page that has only the base layer.</summary>
    private readonly (int Group, Half[] Color, ByteImage? Direction)[] layers = [];
    private readonly Bc6hImage? blocks;

    /// <param name="page">Laid out as Kiln bakes it, if it has groups.</param>
    /// <param name="isCompressed">Whether its texture will hold its BC6H blocks.</param>
    public StoredLight(SavedPage page, bool isCompressed)
    {
        blocks = isCompressed ? page.Compressed!.Image : null;
        if (page.Groups.Count > 0)
        {
            layers = [.. page.Groups.Prepend(new(0, new SavedLayer(page.Color, page.Direction)))
                .Select(static layer => (layer.Key, MemoryMarshal.Cast<byte, Half>(ToHalves(layer.Value.Color)).ToArray(), layer.Value.Direction))];
        }
    }

    /// <summary>Its light groups, from 1.</summary>
    public IEnumerable<int> Groups => layers.Skip(1).Select(static layer => layer.Group);

    /// <summary>The bytes of an <c>Rgba16float</c> texture in the baker's units.</summary>
    public static byte[] ToHalves(FloatImage lux)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(8 * lux.Pixels.Length);
        Span<Half> halves = MemoryMarshal.Cast<byte, Half>(bytes.AsSpan());
        ReadOnlySpan<Vector4> pixels = lux.Pixels.Span;
        for (int texel = 0; texel < pixels.Length; texel++)
        {
            Store(halves, texel, new Vector4(pixels[texel].AsVector3() / Baker.LuxPerUnit, pixels[texel].W > 0.5f ? 1 : 0));
        }

        return bytes;
    }

    /// <summary>The textures' bytes for a page that has groups, as <c>bake/compose.wgsl</c> would sum them.</summary>
    public (byte[] Color, byte[]? Direction) Sum(Func<int, Vector3> tintOf)
    {
        Vector3[] tints = Array.ConvertAll(layers, layer => layer.Group == 0 ? Vector3.One : tintOf(layer.Group));
        byte[] color = new byte[2 * layers[0].Color.Length];
        byte[]? direction = layers[0].Direction?.Pixels.ToArray();
        Span<Half> halves = MemoryMarshal.Cast<byte, Half>(color.AsSpan());
        for (int texel = 0; 4 * texel < halves.Length; texel++)
        {
            Vector4 sum = Load(layers[0].Color, texel), way = direction is null ? default : Load(direction, texel);
            for (int index = 1; index < layers.Length; index++)
            {
                Vector3 added = Load(layers[index].Color, texel).AsVector3() * tints[index];
                sum += new Vector4(added, 0);
                float share = Photometry.Luminance(added) / MathF.Max(Photometry.Luminance(sum.AsVector3()), 1e-20f);
                way = layers[index].Direction is { } own ? Vector4.Lerp(way, Load(own.Pixels.Span, texel), Math.Clamp(share, 0, 1)) : way;
            }

            Store(halves, texel, sum);
            for (int channel = 0; direction is not null && channel < 4; channel++)
            {
                direction[4 * texel + channel] = (byte)(way[channel] + 0.5f);
            }
        }

        return (color, direction);
    }

    /// <summary>Waits for the GPU, and gives the light as a saved bake has it.</summary>
    /// <param name="own">The page's textures.</param>
    public SavedPage Read(PageBinding own)
    {
        SavedLayer main = layers.Length > 0 ? LayerAt(0) : new SavedLayer(
            blocks is null ? BakeTransfer.ReadColor(own.Color, own.LuxPerUnit) : Scale(blocks.Decode(), new Vector4(new Vector3(own.LuxPerUnit), 0)),
            own.Direction?.ReadBytes());
        SavedPage page = new(main.Color) { Direction = main.Direction, Shadowmask = own.Shadowmask?.ReadBytes() };
        for (int index = 1; index < layers.Length; index++)
        {
            page.Groups[layers[index].Group] = LayerAt(index);
        }

        return page;

        SavedLayer LayerAt(int index)
        {
            Vector4[] texels = [.. Enumerable.Range(0, layers[index].Color.Length / 4).Select(texel => Load(layers[index].Color, texel))];
            FloatImage color = new(own.Color.Width, own.Color.Height, texels);
            return new SavedLayer(Scale(color, new Vector4(new Vector3(Baker.LuxPerUnit), 1)), layers[index].Direction);
        }
    }

    private static FloatImage Scale(FloatImage image, Vector4 factor)
    {
        foreach (ref Vector4 texel in image.Pixels.Span)
        {
            texel *= factor;
        }

        return image;
    }

    private static Vector4 Load(Half[] values, int texel) =>
        new((float)values[4 * texel], (float)values[4 * texel + 1], (float)values[4 * texel + 2], (float)values[4 * texel + 3]);

    private static Vector4 Load(ReadOnlySpan<byte> values, int texel) =>
        new(values[4 * texel], values[4 * texel + 1], values[4 * texel + 2], values[4 * texel + 3]);

    private static void Store(Span<Half> values, int texel, Vector4 value)
    {
        value = Vector4.Clamp(value, new Vector4(-Bc6hImage.GreatestValue), new Vector4(Bc6hImage.GreatestValue));
        (values[4 * texel], values[4 * texel + 1]) = ((Half)value.X, (Half)value.Y);
        (values[4 * texel + 2], values[4 * texel + 3]) = ((Half)value.Z, (Half)value.W);
    }
}
