using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Some of the texels in a rectangle of a page.</summary>
/// <param name="Page">Its index in the bake.</param>
/// <param name="Place">Where they are on it.</param>
/// <param name="Weights">For each texel in reading order, how much this light counts there. At 0 it has none.</param>
/// <param name="Texels">
/// Of those that have a weight. For each layer, all their colours as four half floats, and then their directions. Last come any shadowmasks.
/// </param>
internal sealed record LightRectangle(int Page, TexelRectangle Place, byte[] Weights, byte[] Texels)
{
    public const int LayerBytes = ColorBytes + PixelBytes, PixelBytes = 4;

    private const int ColorBytes = 8;

    /// <summary>The texels that have a weight.</summary>
    public int Count { get; } = CountOf(Weights);

    public Span<byte> Shadowmasks => Texels.AsSpan(Texels.Length - PixelBytes * Count);

    public static int CountOf(byte[] weights) => weights.Length - weights.AsSpan().Count((byte)0);

    public Span<Half> ColorsOf(int layer) => MemoryMarshal.Cast<byte, Half>(Texels.AsSpan(layer * LayerBytes * Count, ColorBytes * Count));

    public Span<byte> DirectionsOf(int layer) => Texels.AsSpan((layer * LayerBytes + ColorBytes) * Count, PixelBytes * Count);
}

/// <summary>The finished light of one region of a level.</summary>
/// <param name="Groups">The light group of each layer after the base layer.</param>
/// <param name="HasShadowmask">Whether the level has mixed lamps.</param>
/// <param name="LuxPerUnit">Multiplies the colours.</param>
internal sealed record RegionLight(int[] Groups, bool HasShadowmask, float LuxPerUnit)
{
    public List<LightRectangle> Rectangles { get; } = [];

    public int BytesPerTexel => (1 + Groups.Length) * LightRectangle.LayerBytes + (HasShadowmask ? LightRectangle.PixelBytes : 0);

    /// <summary>Adds a rectangle that is black.</summary>
    public LightRectangle Add(int page, TexelRectangle place, byte[] weights)
    {
        Rectangles.Add(new LightRectangle(page, place, weights, new byte[checked(BytesPerTexel * LightRectangle.CountOf(weights))]));
        return Rectangles[^1];
    }

    /// <summary>Copies one layer of a rectangle from the page that it was baked on, where its corner is at x and y.</summary>
    public void Take(LightRectangle rectangle, int layer, SavedLayer page, ByteImage? shadowmask, int x, int y)
    {
        Span<Half> colors = rectangle.ColorsOf(layer);
        ReadOnlySpan<Vector4> lux = page.Color.Pixels.Span;
        Span<uint> directions = Words(rectangle.DirectionsOf(layer)), pageDirections = Words(page.Direction!.Pixels.Span);
        Span<uint> masks = Words(rectangle.Shadowmasks), pageMasks = shadowmask is null ? [] : Words(shadowmask.Pixels.Span);
        for (int texel = 0, next = 0; texel < rectangle.Weights.Length; texel++)
        {
            if (rectangle.Weights[texel] > 0)
            {
                int source = (y + texel / rectangle.Place.Width) * page.Color.Width + x + texel % rectangle.Place.Width;
                Vector4 value = lux[source] / new Vector4(new Vector3(LuxPerUnit), 1);
                (colors[4 * next], colors[4 * next + 1]) = ((Half)value.X, (Half)value.Y);
                (colors[4 * next + 2], colors[4 * next + 3]) = ((Half)value.Z, (Half)value.W);
                if (!pageMasks.IsEmpty)
                {
                    masks[next] = pageMasks[source];
                }

                directions[next++] = pageDirections[source];
            }
        }

        static Span<uint> Words(Span<byte> bytes) => MemoryMarshal.Cast<byte, uint>(bytes);
    }
}
