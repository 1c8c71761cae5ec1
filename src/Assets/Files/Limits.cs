namespace Kiln.Assets;

/// <summary>The most that a file may ask for, checked before allocating. docs/file-formats.md lists them.</summary>
internal static class Limits
{
    public const int FileBytes = 2_000_000_000;
    public const int TextBytes = 1_000_000_000;
    public const int Nodes = 4_000_000;
    public const int NodeDepth = 1024;
    public const int MeshVertices = 64_000_000;
    public const int MeshTriangles = 64_000_000;
    public const int LevelVertices = 256_000_000;
    public const int ImageSide = 32_768;
    public const int ImagePixels = 16_384 * 16_384;
    public const int IesAngles = 10_000;
    public const int JsonDepth = 64;
    public const int Pages = 4096;
    public const int LightGroups = 255;

    /// <summary>Far beyond any level, and small enough that a squared area still fits a float.</summary>
    public const float Coordinate = 1e9f;

    public static void Check(string path, string what, long count, long limit)
    {
        if (count < 0 || count > limit)
        {
            throw new InputException(path, FormattableString.Invariant($"{what} is {count:N0}, but must be from 0 to {limit:N0}"));
        }
    }

    public static void CheckImage(string path, long width, long height)
    {
        if (width is < 1 or > ImageSide || height is < 1 or > ImageSide || width * height > ImagePixels)
        {
            throw new InputException(path, FormattableString.Invariant(
                $"the image is {width} by {height}, but a side must be from 1 to {ImageSide:N0} pixels, and the whole at most {ImagePixels:N0}"));
        }
    }
}
