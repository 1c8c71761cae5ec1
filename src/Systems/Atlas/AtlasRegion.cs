using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Room on a page for one instance, or for the members of one lightmap group. The back's texels lie to the right of the front's.</summary>
/// <param name="width">Of the texels that lightmap UVs span.</param>
/// <param name="height">Of the same.</param>
/// <param name="margin">Texels kept free around each side's.</param>
/// <param name="hasBack">Whether there is a second side.</param>
internal sealed class AtlasRegion(int width, int height, int margin, bool hasBack)
{
    public int Page { get; set; } = -1;

    /// <summary>The corner, margin included.</summary>
    public int X { get; set; }

    public int Y { get; set; }

    public int SideWidth => width + 2 * margin;

    public int Width => hasBack ? 2 * SideWidth : SideWidth;

    public int Height => height + 2 * margin;

    public bool HasBack => hasBack;

    public TexelRectangle Front => new(X + margin, Y + margin, width, height);

    /// <summary>Whether it belongs to a level that is streaming in, so that its surfaces are written over several frames.</summary>
    public bool IsStreamed { get; set; }

    public List<Entity> Members { get; } = new(1);

    /// <summary>A near-square region for a plain list of texels, such as one for each lit vertex.</summary>
    public static AtlasRegion ForCount(int count, bool hasBack)
    {
        int columns = (int)Math.Ceiling(Math.Sqrt(Math.Max(count, 1)));
        return new AtlasRegion(columns, (Math.Max(count, 1) + columns - 1) / columns, 0, hasBack);
    }
}
