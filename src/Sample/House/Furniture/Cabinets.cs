using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>Tables, which stand about their middle, and cases, which have their back on the origin.</summary>
internal static class Cabinets
{
    public const float BookcaseWidth = 1.2f, ShelfSpacing = 0.36f, FirstShelf = 0.8f, CounterHeight = 0.92f;

    public static Mesh Table(this Palette palette, Material top, float width, float depth, float height) => new Shape(top)
        .Slab(width, (height - 0.035f, height), (-depth / 2, depth / 2), 0.012f)
        .In(top == palette.Marble ? palette.Walnut : top)
        .Slab(width - 0.14f, (height - 0.09f, height - 0.03f), (0.07f - depth / 2, depth / 2 - 0.07f))
        .Legs(width - 0.2f, (0.1f - depth / 2, depth / 2 - 0.1f), height - 0.04f, 0.028f, 0.035f).Build("%!table");

    public static Mesh SideTable(this Palette palette) => new Shape(palette.Walnut)
        .Turned(default, [0, 0.52f, 0.25f, 0.52f, 0.27f, 0.54f, 0.27f, 0.55f, 0, 0.55f], 28).Legs(0.22f, (-0.11f, 0.11f), 0.53f, 0.018f, 0.06f)
        .Build("%!side table(1.5)");

    /// <summary>A case on legs, with a grid of doors or drawers.</summary>
    public static Mesh Chest(this Palette palette, Material wood, float width, float height, int columns, int rows, float depth = 0.45f) =>
        new Shape(wood)
        .Legs(width - 0.14f, (0.1f, depth - 0.07f), 0.19f, 0.022f).Slab(width, (0.18f, height), (0.03f, depth), 0.01f)
        .Fronts(palette.Brass, width - 0.04f, (0.2f, height - 0.025f), depth, columns, rows, Math.Min(0.5f, 1 / height)).Build("%!chest");

    /// <summary>Cupboards below, and four open shelves.</summary>
    public static Mesh Bookcase(this Palette palette, Material finish)
    {
        const float Inner = BookcaseWidth - 0.06f, Top = FirstShelf + 4 * ShelfSpacing;
        Shape bookcase = new Shape(finish).Slab(BookcaseWidth, (0, FirstShelf - 0.03f), (0, 0.38f))
            .Slab(BookcaseWidth + 0.02f, (FirstShelf - 0.03f, FirstShelf), (0, 0.41f), 0.008f)
            .Slab(BookcaseWidth + 0.02f, (Top, Top + 0.07f), (0, 0.32f), 0.008f)
            .Mirrored(static side => side.Box(new(Inner / 2, FirstShelf, 0), new(BookcaseWidth / 2, Top, 0.3f)))
            .Quad(new(-Inner / 2, FirstShelf, 0.02f), new(Inner / 2, FirstShelf, 0.02f), new(Inner / 2, Top, 0.02f), new(-Inner / 2, Top, 0.02f));
        for (int shelf = 1; shelf < 4; shelf++)
        {
            bookcase.Slab(Inner, (FirstShelf + shelf * ShelfSpacing - 0.028f, FirstShelf + shelf * ShelfSpacing), (0.02f, 0.285f));
        }

        return bookcase.Fronts(palette.Brass, Inner, (0.1f, FirstShelf - 0.05f), 0.38f, 2, 1, 0.85f).Build("%!bookcase");
    }

    public static Mesh Counter(this Palette palette, float width) => new Shape(palette.Iron).Slab(width, (0, 0.1f), (0, 0.52f))
        .In(palette.Marble).Slab(width + 0.02f, (CounterHeight - 0.04f, CounterHeight), (0, 0.63f), 0.008f)
        .In(palette.Navy).Slab(width, (0.1f, CounterHeight - 0.04f), (0, 0.58f))
        .Fronts(palette.Brass, width, (0.11f, 0.69f), 0.58f, (int)MathF.Round(width / 0.55f), 1, 0.88f)
        .Fronts(palette.Brass, width, (0.69f, 0.87f), 0.58f, (int)MathF.Round(width / 0.55f), 1, 0.5f).Build("%!counter");

    public static Mesh WallCupboard(this Palette palette, float width) => new Shape(palette.Trim).Slab(width, (1.5f, 2.25f), (0, 0.33f))
        .Fronts(palette.Brass, width, (1.5f, 2.25f), 0.33f, 2, 1, 0.1f).Build("%!wall cupboard");

    /// <summary>Bevelled doors or drawers, each with a knob at a share of its height.</summary>
    public static Shape Fronts(
        this Shape shape, Material knobs, float width, (float From, float To) y, float z, int columns, int rows, float knobShare)
    {
        Vector3 size = new(width / columns, (y.To - y.From) / rows, 0), gap = new(0.004f, 0.004f, 0);
        for (int index = 0; index < columns * rows; index++)
        {
            Vector3 corner = new Vector3(-width / 2, y.From, z - 0.004f) + size * new Vector3(index % columns, index / columns, 0);
            Vector3 knob = corner + size * new Vector3(size.Y < size.X ? 0.5f : index % 2 == 0 ? 0.88f : 0.12f, knobShare, 0);
            shape.Box(corner + gap, corner + size - gap + new Vector3(0, 0, 0.022f), 0.006f)
                .At(knob, 0, 0, part => part.In(knobs).Rod(new(0, 0, 0.02f), new(0, 0, 0.046f), 0.007f, 0.014f));
        }

        return shape;
    }
}
