using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>One point of a pattern: its sRGB colour, and how far it stands out.</summary>
internal readonly record struct Relief(Vector3 Color, float HeightMeters = 0);

/// <summary>Turns functions of a texture coordinate into images and materials.</summary>
internal static class Paint
{
    /// <summary>An sRGB colour, written as in CSS.</summary>
    public static Vector3 Hex(int rgb) => new Vector3(rgb >> 16, rgb >> 8 & 255, rgb & 255) / 255;

    public static Vector4 Linear(int rgb, float alpha = 1) => new(Vector3.Exp(2.2f * Vector3.Log(Hex(rgb) + new Vector3(1e-4f))), alpha);

    public static Material Plain(string name, int rgb, float roughness = 1, float metallic = 0) =>
        new() { Name = name, BaseColor = Linear(rgb), Roughness = roughness, Metallic = metallic };

    /// <summary>A picture that does not repeat, from its sRGB colour and alpha.</summary>
    public static MaterialTexture Picture(int size, Func<Vector2, Vector4> colorAt) =>
        new(Image(size, (x, y) => colorAt(new Vector2(x + 0.5f, y + 0.5f) / size))) { WrapU = TextureWrap.Clamp, WrapV = TextureWrap.Clamp };

    /// <summary>A pattern and its normal map, which repeat every so many metres.</summary>
    public static (MaterialTexture Color, MaterialTexture Normal) Tiling(int size, float meters, Func<Vector2, Relief> pattern)
    {
        var points = new Relief[size * size];
        Parallel.For(0, size * size, index => points[index] = pattern(new Vector2(index % size + 0.5f, index / size + 0.5f) / size));
        var scale = Matrix3x2.CreateScale(1 / meters);
        return (new(Image(size, (x, y) => new Vector4(At(x, y).Color, 1))) { ImageFromUv = scale }, new(Image(size, Normal)) { ImageFromUv = scale });

        Relief At(int x, int y) => points[(y + size) % size * size + (x + size) % size];

        Vector4 Normal(int x, int y)
        {
            (float across, float up) = (At(x + 1, y).HeightMeters - At(x - 1, y).HeightMeters, At(x, y - 1).HeightMeters - At(x, y + 1).HeightMeters);
            return new Vector4(Vector3.Normalize(new Vector3(-across, -up, 2 * meters / size)) / 2 + new Vector3(0.5f), 1);
        }
    }

    public static Material Textured(string name, (MaterialTexture Color, MaterialTexture? Normal) maps, float roughness = 1, int tint = 0xFFFFFF) =>
        new() { Name = name, BaseColor = Linear(tint), BaseColorTexture = maps.Color, NormalTexture = maps.Normal, Roughness = roughness };

    private static ByteImage Image(int size, Func<int, int, Vector4> colorAt)
    {
        byte[] bytes = new byte[4 * size * size];
        Parallel.For(0, size, y =>
        {
            for (int x = 0; x < size; x++)
            {
                Vector4 color = Vector4.Clamp(colorAt(x, y), Vector4.Zero, Vector4.One);
                for (int channel = 0; channel < 4; channel++)
                {
                    bytes[4 * (y * size + x) + channel] = (byte)(255 * color[channel] + 0.5f);
                }
            }
        });
        return new ByteImage(size, size, bytes);
    }
}
