using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>Upholstery, chairs and the bed.</summary>
internal static class Seating
{
    /// <summary>A sofa, or with one seat an armchair, about its middle.</summary>
    public static Mesh Sofa(this Palette palette, Material cloth, int seats, params Material[] cushions)
    {
        const float Seat = 0.64f;
        float inner = seats * Seat / 2;
        Shape sofa = new Shape(palette.Walnut).Legs(2 * inner + 0.1f, (-0.33f, 0.31f), 0.18f, 0.028f).In(cloth)
            .Slab(2 * inner + 0.04f, (0.17f, 0.31f), (-0.38f, 0.39f), 0.02f).Slab(2 * inner + 0.04f, (0.2f, 0.78f), (-0.43f, -0.3f), 0.045f)
            .Mirrored(arm => arm.Box(new(inner, 0.17f, -0.43f), new(inner + 0.14f, 0.61f, 0.41f), 0.05f));
        for (int seat = 0; seat < seats; seat++)
        {
            float x = (seat + 0.5f) * Seat - inner;
            sofa.At(new(x, 0, 0), 0, 0, part => part.Slab(Seat - 0.004f, (0.3f, 0.46f), (-0.3f, 0.42f), 0.05f))
                .At(new(x, 0.44f, -0.2f), 0, -12, part => part.Slab(Seat - 0.01f, (0, 0.44f), (-0.09f, 0.08f), 0.07f));
        }

        foreach ((int index, Material cover) in cushions.Index())
        {
            float side = seats == 1 ? 0 : index % 2 * 2 - 1, x = side * (inner - 0.24f - 0.3f * (index / 2));
            sofa.In(cover).At(new(x, 0.64f, 0.03f * (index / 2)), -20 * side, -22, static part => part.Cushion(0.42f, 0.4f, 0.17f));
        }

        return sofa.Build(seats == 1 ? "%!armchair(1.25)" : "%!sofa(1.25)");
    }

    public static Mesh Chair(this Palette palette, Material cloth)
    {
        Shape chair = new Shape(palette.Oak).Legs(0.34f, (-0.16f, 0.16f), 0.43f, 0.02f, 0.04f).Slab(0.43f, (0.41f, 0.44f), (-0.21f, 0.21f), 0.012f)
            .At(new(0, 0.8f, -0.26f), 0, -10, static rail => rail.Slab(0.44f, (0, 0.08f), (-0.012f, 0.012f), 0.01f));
        for (int spindle = -2; spindle <= 2; spindle++)
        {
            chair.Rod(new(0.075f * spindle, 0.44f, -0.185f), new(0.09f * spindle, 0.81f, -0.26f), 0.009f, segments: 6);
        }

        return chair.In(cloth).Slab(0.38f, (0.435f, 0.475f), (-0.16f, 0.195f), 0.02f).Build("%!chair");
    }

    /// <summary>With its head against the wall.</summary>
    public static Mesh Bed(this Palette palette) => new Shape(palette.Walnut)
        .Legs(1.5f, (0.15f, 2), 0.17f, 0.035f).Slab(1.7f, (0.16f, 0.3f), (0.05f, 2.14f), 0.015f).Slab(1.8f, (0.16f, 1.15f), (0.025f, 0.08f), 0.015f)
        .In(palette.Linen).Slab(1.58f, (0.29f, 0.52f), (0.09f, 2.08f), 0.06f).Slab(1.68f, (0.31f, 0.585f), (0.66f, 0.95f), 0.07f)
        .Mirrored(static side => side.At(new(0.4f, 0.7f, 0.24f), 0, -32, static pillow => pillow.Cushion(0.72f, 0.48f, 0.22f)))
        .In(palette.Indigo).Slab(1.66f, (0.305f, 0.565f), (0.8f, 2.12f), 0.08f)
        .In(palette.Ochre).Slab(1.72f, (0.24f, 0.58f), (1.45f, 1.92f), 0.05f)
        .Mirrored(static side => side.At(new(0.3f, 0.67f, 0.46f), -6, -30, static pillow => pillow.Cushion(0.42f, 0.36f, 0.16f)))
        .Build("%!bed");
}
