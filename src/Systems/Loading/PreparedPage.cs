using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Systems;

/// <summary>A saved page as the bytes of its textures. It owns the textures that it makes until <see cref="Take"/> hands them on.</summary>
internal sealed class PreparedPage : IDisposable
{
    /// <summary>The colour, the direction and the shadowmask.</summary>
    private readonly (int Width, int Height, TextureFormat Format, ReadOnlyMemory<byte> Bytes)?[] slots = [null, null, null];
    private readonly Texture2D?[] textures = new Texture2D?[3];
    private readonly StoredLight stored;
    private readonly float luxPerUnit = Baker.LuxPerUnit;
    private readonly bool isKilns, isCompressed;

    /// <param name="page">What was saved.</param>
    /// <param name="isKilns">Whether it is laid out as Kiln bakes it.</param>
    /// <param name="tintOf">What its light groups are summed at.</param>
    /// <param name="device">Only asked what it can sample, so any thread may do this.</param>
    public PreparedPage(SavedPage page, bool isKilns, Func<int, Vector3> tintOf, GpuDevice device)
    {
        page = isKilns || page.Groups.Count == 0 ? page : Flatten(page, tintOf);
        (int width, int height, this.isKilns) = (page.Color.Width, page.Color.Height, isKilns);
        isCompressed = device.HasBlockCompression && page is { Compressed.Image.IsSigned: false, Groups.Count: 0 }
            && (width | height) % Bc6hImage.BlockSide == 0;
        stored = new StoredLight(page, isCompressed);
        (slots[1], slots[2]) = (SlotOf(page.Direction), SlotOf(page.Shadowmask));
        if (isCompressed)
        {
            (slots[0], luxPerUnit) = ((width, height, TextureFormat.BC6HrgbUfloat, page.Compressed!.Image.Blocks), page.Compressed.LuxPerUnit);
        }
        else if (page.Groups.Count == 0)
        {
            slots[0] = (width, height, TextureFormat.Rgba16float, StoredLight.ToHalves(page.Color));
        }
        else
        {
            (byte[] color, byte[]? direction) = stored.Sum(tintOf);
            slots[0] = (width, height, TextureFormat.Rgba16float, color);
            slots[1] = direction is null ? null : (width, height, TextureFormat.Rgba8Unorm, direction);
        }

        static (int, int, TextureFormat, ReadOnlyMemory<byte>)? SlotOf(ByteImage? image) =>
            image is null ? null : (image.Width, image.Height, TextureFormat.Rgba8Unorm, image.Pixels);
    }

    /// <summary>The sum of all that <see cref="Upload"/> gives.</summary>
    public long Bytes => slots.Sum(static slot => (long)(slot?.Bytes.Length ?? 0));

    /// <summary>Uploads a band of a texture each time that it is advanced, and gives its bytes.</summary>
    public IEnumerable<long> Upload(GpuDevice device)
    {
        string[] labels = ["lightmap", "lightmap direction", "shadowmask"];
        for (int index = 0; index < slots.Length; index++)
        {
            if (slots[index] is var (width, height, format, bytes))
            {
                // The baker goes on with a texture that it can store into.
                TextureUsage usage = TexelFormats.IsBc6h(format) ? TextureUsage.None : TextureUsage.StorageBinding;
                Texture2D texture = textures[index] = Texture2D.Create(device, width, height, format, usage, labels[index]);
                foreach (int written in texture.Texture.WriteInBands(bytes))
                {
                    yield return written;
                }
            }
        }
    }

    public LightmapPage Take(bool canWake)
    {
        LightmapPage page = new(
            new PageBinding(textures[0]!, textures[1], textures[2], luxPerUnit, LightmapEncoding.Linear, isKilns && !isCompressed))
        {
            Stored = stored,
            CanWake = canWake,
        };
        Array.Clear(textures);
        return page;
    }

    public void Dispose() => Array.ForEach(textures, static texture => texture?.Dispose());

    /// <summary>Another lightmapper's layers may have any size, so they are added in once and for all.</summary>
    private static SavedPage Flatten(SavedPage page, Func<int, Vector3> tintOf)
    {
        (int width, int height, Vector4[] texels) = (page.Color.Width, page.Color.Height, page.Color.Pixels.ToArray());
        foreach ((int group, SavedLayer layer) in page.Groups)
        {
            Vector4 tint = new(tintOf(group), 0);
            for (int texel = 0; texel < texels.Length; texel++)
            {
                texels[texel] += layer.Color.SampleBilinear(new Vector2((texel % width + 0.5f) / width, (texel / width + 0.5f) / height)) * tint;
            }
        }

        return new SavedPage(new FloatImage(width, height, texels)) { Direction = page.Direction, Shadowmask = page.Shadowmask };
    }
}
