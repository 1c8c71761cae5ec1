using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>What lines the openings: casings, window bars, and doors on hinges.</summary>
internal static class Joinery
{
    private const float Face = Plan.WallThickness / 2, Lining = 0.02f, Casing = 0.085f, Proud = Face + 0.028f;

    public static void AddAll(Site site)
    {
        foreach (IGrouping<(float, float, float), Opening> alike in Plan.Openings.GroupBy(static each => (each.Width, each.Bottom, each.Top)))
        {
            Mesh frame = Frame(site.Palette, alike.First());
            foreach (Opening opening in alike)
            {
                LevelNode placed = site.Put(frame, opening.Foot, opening.YawDegrees);
                if (opening.Kind is OpeningKind.OpenDoor or OpeningKind.ClosedDoor)
                {
                    bool isOpen = opening.Kind == OpeningKind.OpenDoor;
                    Vector3 pin = new(Lining - opening.Width / 2, 0, -Face);
                    LevelNode hinge = site.Add(isOpen ? "hinge open" : "hinge", null, Site.Pose(pin, isOpen ? 90 : 0), placed);
                    site.Put(Door(site.Palette, isOpen ? site.Palette.Trim : site.Palette.Navy, opening), parent: hinge);
                }
            }
        }
    }

    private static Mesh Frame(Palette palette, Opening opening)
    {
        (float inner, float bottom, float head) = (opening.Width / 2 - Lining, opening.Bottom, opening.Top - Lining);
        Shape frame = new Shape(palette.Trim)
            .Mirrored(jamb => jamb.Box(new(inner, bottom, -Proud), new(inner + Casing, head, Proud)))
            .Slab(2 * (inner + Casing) + 0.03f, (head, head + Casing + 0.02f), (-Proud - 0.01f, Proud + 0.01f));
        if (opening.Kind != OpeningKind.Window)
        {
            return frame.In(palette.Walnut).Slab(2 * inner, (-0.02f, 0.006f), (-Face - 0.01f, Face + 0.01f)).Build("%!door frame");
        }

        frame.Slab(2 * (inner + Casing) + 0.06f, (bottom - 0.03f, bottom + 0.015f), (-Proud - 0.05f, Proud + 0.05f));
        int panes = (int)MathF.Round(opening.Width / 0.4f);
        for (int bar = 1; bar < panes; bar++)
        {
            float x = inner * (2f * bar / panes - 1), half = panes == 4 && bar == 2 ? 0.035f : 0.012f;
            frame.Box(new(x - half, bottom, -0.06f), new(x + half, head, -0.02f));
        }

        for (int bar = 1; bar < 3; bar++)
        {
            float y = float.Lerp(bottom, head, bar / 3f);
            frame.Slab(2 * inner, (y - 0.012f, y + 0.012f), (-0.055f, -0.025f));
        }

        return frame.Build("%!window");
    }

    /// <summary>A panelled leaf that reaches from its hinge along +X.</summary>
    private static Mesh Door(Palette palette, Material paint, Opening opening)
    {
        float width = opening.Width - 2 * Lining, top = opening.Top - Lining, panels = width - 0.24f;
        return new Shape(paint).At(new(width / 2, 0, 0.022f), 0, 0, leaf =>
        {
            leaf.Mirrored(stile => stile.Box(new(panels / 2, 0.008f, -0.022f), new(width / 2, top, 0.022f)))
                .Slab(panels, (0.2f, top - 0.1f), (-0.008f, 0.008f));
            foreach ((float, float) rail in (ReadOnlySpan<(float, float)>)[(0.008f, 0.24f), (0.88f, 1.04f), (top - 0.13f, top)])
            {
                leaf.Slab(panels, rail, (-0.022f, 0.022f));
            }

            Vector3 knob = new(width / 2 - 0.06f, 0.98f, 0), reach = new(0, 0, 0.06f);
            leaf.In(palette.Brass).Rod(knob - reach, knob + reach, 0.01f).Ball(knob - reach, 0.028f).Ball(knob + reach, 0.028f);
        }).Build("%!door");
    }
}
