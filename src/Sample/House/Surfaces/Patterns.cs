using static Kiln.Sample.Noise;
using static Kiln.Sample.Paint;

namespace Kiln.Sample;

/// <summary>Surfaces that repeat, each over the unit square.</summary>
internal static class Patterns
{
    public static Relief Boards(Vector2 uv)
    {
        int row = (int)(uv.Y * 20);
        Cell board = CellAt(uv with { X = uv.X + Hash(row, 7) }, 2, 20, 0);
        float grain = Cloud(uv, 6, 160, board.Seed), gap = Step(0.0002f, 0.0012f, board.Inset);
        Vector3 wood = Vector3.Lerp(Hex(0x3A2A22), Hex(0x7A5E48), 0.45f * board.Shade + 0.55f * grain);
        return new Relief(wood * (0.55f + 0.45f * gap), 0.0003f * gap);
    }

    public static Relief Grain(Vector2 uv)
    {
        float rings = 0.5f + 0.5f * float.SinPi(40 * uv.Y + 3 * Smooth(uv, 1, 5));
        return new Relief(new Vector3(0.78f + 0.035f * rings + 0.18f * Cloud(uv, 2, 48)));
    }

    public static Relief Weave(Vector2 uv)
    {
        float threads = (Smooth(uv, 12, 64) + Smooth(uv, 64, 12, 1)) / 2;
        return new Relief(new Vector3(0.84f + 0.16f * threads), 0.0012f * threads);
    }

    public static Relief Bricks(Vector2 uv)
    {
        Cell brick = CellAt(uv, 6, 18, 0.5f);
        float rough = Cloud(uv, 36, 36), face = Step(0.002f, 0.006f, brick.Inset + 0.003f * (rough - 0.5f));
        Vector3 clay = Vector3.Lerp(Hex(0x7A5044), Hex(0xAC8572), brick.Shade) * (0.8f + 0.35f * rough);
        return new Relief(Vector3.Lerp(Hex(0xA5A29B), clay, face), 0.004f * face + 0.003f * rough + 0.002f * face * brick.Shade);
    }

    public static Relief Tiles(Vector2 uv)
    {
        Cell tile = CellAt(uv, 4, 8, 0.5f);
        float face = Step(0.002f, 0.006f, tile.Inset);
        return new Relief(new Vector3(float.Lerp(0.62f, 0.9f + 0.1f * tile.Shade, face)),
            0.0015f * (Step(0, 0.014f, tile.Inset) + Smooth(uv, 12, 12)));
    }

    public static Relief Marble(Vector2 uv) => new(Vector3.Lerp(Hex(0xE4E5E6), Hex(0xA0A4AA), Veins(uv, 0)));

    /// <summary>Black and white marble, laid on the diagonal.</summary>
    public static Relief Chequer(Vector2 uv)
    {
        Cell tile = CellAt(new Vector2(uv.X + uv.Y, uv.X - uv.Y + 1), 2, 2, 0);
        Vector3 stone = (tile.Column + tile.Row) % 2 == 0 ? Marble(uv).Color : Vector3.Lerp(Hex(0x23272C), Hex(0x4C5258), Veins(uv, 5));
        return new Relief(Vector3.Lerp(Hex(0x6A6A68), stone, Step(0.001f, 0.004f, tile.Inset)));
    }

    public static Relief Siding(Vector2 uv)
    {
        float down = uv.Y * 8 % 1, grain = Cloud(uv, 3, 48);
        return new Relief(new Vector3((0.92f + 0.08f * grain) * (0.55f + 0.45f * Step(0, 0.14f, down))), 0.012f * down + 0.001f * grain);
    }

    public static Relief Slates(Vector2 uv)
    {
        Cell slate = CellAt(uv, 8, 10, 0.5f);
        float face = Step(0.001f, 0.007f, slate.Inset);
        return new Relief(Vector3.Lerp(Hex(0x4A4E55), Hex(0x6C7078), slate.Shade) * (0.5f + 0.5f * face), 0.012f * (uv.Y * 10 % 1) + 0.004f * face);
    }

    public static Relief Stone(Vector2 uv) => new(Vector3.Lerp(Hex(0x7C7A76), Hex(0xB4B0A8), Cloud(uv, 6, 6)), 0.008f * Cloud(uv, 12, 12, 4));

    public static Relief Lawn(Vector2 uv) =>
        new(Vector3.Lerp(Hex(0x3E5630), Hex(0x6A8248), 0.35f * Cloud(uv, 5, 5) + 0.65f * Cloud(uv, 48, 48, 3)), 0.02f * Cloud(uv, 48, 48, 3));

    private static float Veins(Vector2 uv, int seed) =>
        0.45f * Step(0.03f, 0, MathF.Abs(Cloud(uv, 3, 4, seed) - 0.5f)) + 0.3f * Cloud(uv, 6, 6, seed + 9);

    private static Cell CellAt(Vector2 uv, int columns, int rows, float oddRowShift)
    {
        float y = uv.Y * rows, x = uv.X * columns + (int)y % 2 * oddRowShift;
        float inset = MathF.Min((0.5f - MathF.Abs(x % 1 - 0.5f)) / columns, (0.5f - MathF.Abs(y % 1 - 0.5f)) / rows);
        return new Cell((int)x % columns, (int)y % rows, inset);
    }

    /// <summary>A brick, board or tile, and how far inside its edge a point is.</summary>
    private readonly record struct Cell(int Column, int Row, float Inset)
    {
        public float Shade => Hash(Column, Row, 3);

        public int Seed => 3 * (Column + 16 * Row);
    }
}
