using Kiln.Geometry;
using static Kiln.Sample.Paint;

namespace Kiln.Sample;

/// <summary>The house's materials. Lamps at 3,800 K make everything warmer, so the large surfaces lean to blue and green.</summary>
internal sealed class Palette
{
    private readonly (MaterialTexture, MaterialTexture) weave = Tiling(128, 0.25f, Patterns.Weave), tiles = Tiling(256, 0.8f, Patterns.Tiles);
    private readonly MaterialTexture grain = Tiling(256, 0.9f, Patterns.Grain).Color;

    public Material Plaster { get; } = Plain("plaster", 0xCFD6DC);

    public Material Ceiling { get; } = Plain("ceiling", 0xD6DEE8);

    public Material Teal { get; } = Plain("teal paint", 0x4C8296);

    public Material Sage { get; } = Plain("sage paint", 0x7FA096);

    public Material Dusk { get; } = Plain("blue paint", 0x8496BC);

    public Material Trim { get; } = Plain("white trim", 0xDEE3EA, 0.55f);

    public Material Navy { get; } = Plain("navy lacquer", 0x34506E, 0.45f);

    public Material Brass { get; } = Plain("brass", 0xD9B774, 0.32f, 1);

    public Material Steel { get; } = Plain("steel", 0xC4C8CE, 0.3f, 1);

    public Material Mirror { get; } = Plain("mirror", 0xF0F2F4, 0.03f, 1);

    public Material Iron { get; } = Plain("iron", 0x2A2B2E, 0.55f);

    public Material Porcelain { get; } = Plain("porcelain", 0xE2E7EE, 0.15f);

    public Material Celadon { get; } = Plain("celadon", 0x6FA5A8, 0.2f);

    public Material Terracotta { get; } = Plain("terracotta", 0xB0674A);

    public Material Paper { get; } = Plain("paper", 0xE0DED6);

    public Material Bark { get; } = Plain("bark", 0x54463C);

    public Material Leaf { get; } = new() { Name = "leaf", BaseColor = Linear(0x56854E), TwoSided = true };

    /// <summary>Blades are far finer than the lawn's texels, so their shadows would be only noise.</summary>
    public Material Grass { get; } = new() { Name = "grass", BaseColor = Linear(0x7C9C58), TwoSided = true, CastsShadows = false };

    public Material Boards { get; } = Textured("polished boards", Tiling(1024, 2.8f, Patterns.Boards), 0.1f);

    public Material Chequer { get; } = Textured("polished marble", (Tiling(512, 1, Patterns.Chequer).Color, null), 0.08f);

    public Material Marble { get; } = Textured("marble", (Tiling(256, 1, Patterns.Marble).Color, null), 0.2f);

    public Material Brick { get; } = Textured("brick", Tiling(512, 1.35f, Patterns.Bricks));

    public Material Siding { get; } = Textured("siding", Tiling(256, 1.3f, Patterns.Siding), tint: 0xD0D4D6);

    public Material Slate { get; } = Textured("slate", Tiling(256, 2.4f, Patterns.Slates));

    public Material Stone { get; } = Textured("stone", Tiling(128, 1, Patterns.Stone));

    public Material Lawn { get; } = Textured("lawn", Tiling(256, 3, Patterns.Lawn));

    public Material WhiteTile => field ??= Textured("white tile", tiles, 0.2f, 0xDDE4EA);

    public Material GreenTile => field ??= Textured("green tile", tiles, 0.2f, 0x78AEB0);

    public Material Walnut => field ??= Textured("walnut", (grain, null), 0.4f, 0x86634A);

    public Material Oak => field ??= Textured("oak", (grain, null), 0.5f, 0xC8AC88);

    public Material Linen => field ??= Textured("linen", weave, tint: 0xD8DCE0);

    public Material Ochre => field ??= Textured("ochre cloth", weave, tint: 0xD6A24E);

    public Material Rust => field ??= Textured("rust cloth", weave, tint: 0xB4644C);

    public Material Indigo => field ??= Textured("indigo cloth", weave, tint: 0x4E6494);

    public static Material Printed(string name, int size, Func<Vector2, Vector4> picture) =>
        new() { Name = name, BaseColorTexture = Picture(size, picture) };

    public static Material Decal(string name, int size, Func<Vector2, Vector4> picture, int tint = 0xFFFFFF, float alpha = 1) =>
        new() { Name = name, BaseColor = Linear(tint, alpha), BaseColorTexture = Picture(size, picture), AlphaMode = AlphaMode.Blend };
}
