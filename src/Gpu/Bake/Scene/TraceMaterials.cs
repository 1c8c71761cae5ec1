using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>
/// Writes materials for <c>bake/scene/material.wgsl</c>. Textures go into the heap, much reduced: bounce light averages
/// them anyway, and a buffer holds any number of them with no binding each.
/// </summary>
internal sealed class TraceMaterials(GpuHeap heap)
{
    public const int RecordSize = 15;
    private const int MaxColorSize = 128, MaxCutOutSize = 512;

    private readonly Dictionary<(ByteImage Image, int MaxSize, bool IsSrgb), Reduced> images = [];

    /// <summary>The images that each run of records names, by its start. An image is freed when no run names it.</summary>
    private readonly Dictionary<int, List<Reduced>> imagesOfRun = [];

    /// <summary>Square roots spend a byte's steps where the darks need them, and cost one multiplication to undo.</summary>
    public static uint PackRootColor(Vector4 color) => Packing.Unorm8(Vector4.SquareRoot(Vector4.Max(color, Vector4.Zero)) with { W = color.W });

    public void Write(int start, IReadOnlyList<MeshPart> parts)
    {
        List<Reduced> used = [];
        MaterialRecord[] records = [.. parts.Select(part => RecordOf(part.Material, used))];
        heap.Write<MaterialRecord>(start, records);
        used.ForEach(static image => image.Users++);
        Release(start);
        imagesOfRun[start] = used;
    }

    /// <summary>Reduces a material's textures ahead of a <see cref="Write"/> at a place, and says whether any needed it.</summary>
    public bool Prepare(int start, Material material)
    {
        (List<Reduced> used, int before) = ([], images.Count);
        RecordOf(material, used);
        used.ForEach(static image => image.Users++);
        imagesOfRun.TryAdd(start, []);
        imagesOfRun[start].AddRange(used);
        return images.Count > before;
    }

    /// <summary>Call when the records that were written at a place are no longer needed.</summary>
    public void Release(int start)
    {
        foreach (Reduced image in imagesOfRun.Remove(start, out List<Reduced>? used) ? used : [])
        {
            if (--image.Users == 0)
            {
                images.Remove(image.Key);
                heap.Free(image.Range);
            }
        }
    }

    /// <summary>A guess at the texture's luminance around a coordinate that is never zero, so that no emitter goes unsampled.</summary>
    public float EstimateLuminance(MaterialTexture texture, Vector2 uv)
    {
        Reduced image = Reduce(texture.Image, MaxColorSize, isSrgb: true);
        Vector2 placed = Vector2.Transform(uv, texture.ImageFromUv);
        placed -= Vector2.Round(placed, MidpointRounding.ToNegativeInfinity);
        int x = Math.Clamp((int)(placed.X * image.Width), 0, image.Width - 1), y = Math.Clamp((int)(placed.Y * image.Height), 0, image.Height - 1);
        return 0.75f * image.Luminances[y * image.Width + x] + 0.25f * image.MeanLuminance;
    }

    private static float LinearFromSrgb(int code) => code <= 10 ? code / 3294.6f : MathF.Pow((code + 14.025f) / 269.025f, 2.4f);

    private MaterialRecord RecordOf(Material material, List<Reduced> used)
    {
        // Only glass needs the last two, and they shape its shadow.
        MaterialTexture? transmission = material.IsGlass ? material.TransmissionTexture : null;
        MaterialTexture? metallic = material.IsGlass && material.Metallic > 0 ? material.MetallicRoughnessTexture : null;
        uint flags = (material.TwoSided ? 1u : 0)
            | (material.AlphaMode == AlphaMode.Mask ? 2u : 0)
            | (material.AlphaMode == AlphaMode.Blend ? 4u : 0)
            | (material.CastsShadows ? 0 : 8u)
            | (material.BaseColorTexture is null ? 0 : 16u)
            | (material.EmissionTexture is null ? 0 : 32u)
            | (transmission is null ? 0 : 64u)
            | (metallic is null ? 0 : 128u)
            | (material.IsGlass ? 256u : 0);
        return new MaterialRecord(
            material.BaseColor,
            material.EmissionNits,
            flags | Packing.Halves(0, material.AlphaCutoff),
            Math.Clamp(material.Transmission, 0, 1),
            Math.Clamp(material.Metallic, 0, 1),
            default,
            RecordOf(material.BaseColorTexture, material.IsSolid ? MaxColorSize : MaxCutOutSize, isSrgb: true, used),
            RecordOf(material.EmissionTexture, MaxColorSize, isSrgb: true, used),
            RecordOf(transmission, MaxCutOutSize, isSrgb: false, used),
            RecordOf(metallic, MaxCutOutSize, isSrgb: false, used));
    }

    private TextureRecord RecordOf(MaterialTexture? texture, int maxSize, bool isSrgb, List<Reduced> used)
    {
        if (texture is null)
        {
            return default;
        }

        Reduced image = Reduce(texture.Image, maxSize, isSrgb);
        used.Add(image);
        int flags = (int)texture.WrapU | (int)texture.WrapV << 2 | (texture.UsesSecondUvs ? 16 : 0);
        return new TextureRecord(texture.ImageFromUv, default, image.Range.Start, image.Width, image.Height, flags);
    }

    private Reduced Reduce(ByteImage image, int maxSize, bool isSrgb)
    {
        if (images.TryGetValue((image, maxSize, isSrgb), out Reduced? known))
        {
            return known;
        }

        float[] linear = [.. Enumerable.Range(0, 256).Select(code => isSrgb ? LinearFromSrgb(code) : code / 255f)];
        int width = Math.Min(image.Width, maxSize), height = Math.Min(image.Height, maxSize);
        uint[] pixels = new uint[width * height];
        float[] luminances = new float[pixels.Length];
        Parallel.For(0, height, y =>
        {
            ReadOnlySpan<byte> bytes = image.Pixels.Span;
            for (int x = 0; x < width; x++)
            {
                Vector4 sum = Vector4.Zero;
                int count = 0;
                for (int row = y * image.Height / height; row < (y + 1) * image.Height / height; row++)
                {
                    for (int column = x * image.Width / width; column < (x + 1) * image.Width / width; column++, count++)
                    {
                        ReadOnlySpan<byte> pixel = bytes.Slice(4 * (row * image.Width + column), 4);
                        sum += new Vector4(linear[pixel[0]], linear[pixel[1]], linear[pixel[2]], pixel[3] / 255f);
                    }
                }

                pixels[y * width + x] = PackRootColor(sum / count);
                luminances[y * width + x] = Photometry.Luminance(sum.AsVector3() / count);
            }
        });
        return images[(image, maxSize, isSrgb)] =
            new Reduced((image, maxSize, isSrgb), heap.Add<uint>(pixels), width, height, luminances, luminances.Average());
    }

    private sealed record Reduced((ByteImage, int, bool) Key, HeapRange Range, int Width, int Height, float[] Luminances, float MeanLuminance)
    {
        public int Users { get; set; }
    }

    private readonly record struct TextureRecord(Matrix3x2 ImageFromUv, Vector2 Padding, int Start, int Width, int Height, int Flags);

    private readonly record struct MaterialRecord(
        Vector4 BaseColor, Vector3 EmissionNits, uint FlagsAndCutoff, float Transmission, float Metallic, Vector2 Padding,
        TextureRecord Base, TextureRecord Emission, TextureRecord TransmissionMap, TextureRecord MetallicMap);
}
