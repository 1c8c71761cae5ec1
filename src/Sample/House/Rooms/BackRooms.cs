using Kiln.Geometry;
using static Kiln.Sample.Site;

namespace Kiln.Sample;

/// <summary>The rooms behind doors. Their lights are in no group, so a switch relights them by tracing.</summary>
internal static class BackRooms
{
    public static void AddStudy(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Study, site.Palette);
        Walls.AddRoom(site, room, palette.Boards, palette.Sage);
        lamps.AddSwitch(room, room.West, -2.6f, West);
        Mesh bookcase = palette.Bookcase(palette.Walnut);
        foreach (float x in (float[])[3.62f, 4.85f, 6.08f])
        {
            ornaments.AddBookcase(bookcase, new(x, 0, room.North), North);
            lamps.AddDownlight(x, room.North + 0.95f, 0, 130);
        }

        ornaments.AddRug(new(4.9f, 0, -2.9f), 2.2f, 1.9f, 0x8A4038, 0xD0C0A0);
        site.Put(palette.Table(palette.Walnut, 1.5f, 0.7f, 0.75f), new(6.45f, 0, -2.8f), East);
        site.Put(palette.Chair(palette.Rust), new(5.85f, 0, -2.75f), 105);
        lamps.AddTableLamp(new(6.55f, 0.75f, -3.3f), 0, palette.Terracotta);
        ornaments.AddPile(new(6.45f, 0.75f, -2.35f), 4);
        site.AddDropPoint(new(6.45f, 0.75f, -2.8f));
        site.Put(palette.Sofa(palette.Ochre, 1, palette.Indigo), new(4, 0, -3.65f), 35);
        lamps.AddSconce(new(5, 1.85f, room.South), South, 0, 220);
        ornaments.AddPicture(new(5.9f, 1.6f, room.South), South, 0.8f, 0.6f);
    }

    public static void AddBedroom(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Bedroom, site.Palette);
        Walls.AddRoom(site, room, palette.Boards, palette.Plaster, palette.Dusk);
        lamps.AddSwitch(room, room.East, -2.6f, East);
        site.Put(palette.Bed(), new(-1.6f, 0, room.North));
        ornaments.AddRug(new(-1.6f, 0, -3.1f), 2.7f, 1.9f, 0xC4C4C0, 0x8C7860);
        ornaments.AddPicture(new(-1.6f, 1.75f, room.North), North, 1.1f, 0.62f);
        Mesh bedside = palette.Chest(palette.Oak, 0.48f, 0.55f, 1, 2, 0.42f);
        foreach (float x in (float[])[-2.85f, -0.35f])
        {
            site.Put(bedside, new(x, 0, room.North));
            lamps.AddTableLamp(new(x, 0.55f, room.North + 0.24f), 0, palette.Porcelain);
        }

        site.Put(palette.Chest(palette.Oak, 1.3f, 2.05f, 2, 1, 0.58f), new(room.West, 0, -3.3f), West);
        site.Put(palette.Chest(palette.Walnut, 1.2f, 0.85f, 2, 3), new(-2.2f, 0, room.South), South);
        site.AddDropPoint(new(-2.5f, 0.85f, room.South - 0.24f));
        ornaments.AddVase(new(-1.85f, 0.85f, room.South - 0.24f), 0, 1.2f);
        lamps.AddDownlight(-2.2f, room.South - 0.3f, 0, 120);
        lamps.AddDownlight(-3.2f, -3.3f, 0, 130);
        lamps.AddDownlight(-1.6f, room.North + 0.45f, 0, 130);
        AddBathroom(site, lamps, ornaments);
    }

    private static void AddBathroom(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Bathroom, site.Palette);
        Walls.AddRoom(site, room, palette.Chequer, palette.WhiteTile, palette.GreenTile);
        lamps.AddSwitch(room, room.East, -2.6f, East);
        site.Put(new Shape(palette.Porcelain)
            .Within(Matrix4x4.CreateScale(2.1f, 1, 1), static tub => tub.Turned(default,
                [0, 0, 0.27f, 0, 0.33f, 0.12f, 0.37f, 0.35f, 0.39f, 0.56f, 0.38f, 0.58f, 0.36f, 0.56f,
                    0.33f, 0.3f, 0.27f, 0.14f, 0.18f, 0.1f, 0, 0.1f], 32))
            .In(palette.Brass).Rod(new(0, 0.75f, -0.5f), new(0, 0.75f, -0.28f), 0.016f).Build("%!bath"), new(-5.75f, 0, room.North + 0.5f));
        site.Put(palette.Chest(palette.Oak, 0.9f, 0.78f, 1, 2, 0.5f), new(room.West, 0, -2.7f), West);
        site.Put(new Shape(palette.Porcelain)
            .Turned(new(0, 0, 0.29f), [0, 0, 0.1f, 0, 0.16f, 0.05f, 0.19f, 0.12f, 0.175f, 0.12f, 0.13f, 0.05f, 0, 0.03f])
            .In(palette.Brass).Rod(new(0, 0.22f, 0), new(0, 0.22f, 0.2f), 0.012f).Build("%?*basin"), new(room.West, 0.78f, -2.7f), West);
        ornaments.AddMirror(new(room.West, 1.6f, -2.7f), West, 0.3f);
        lamps.AddSconce(new(room.West, 1.75f, -3.22f), West, 0);
        lamps.AddSconce(new(room.West, 1.75f, -2.18f), West, 0);
        lamps.AddDownlight(-5.75f, room.North + 0.4f, 0, 160);
        lamps.AddDownlight(-5.75f, -2.4f, 0, 100);
        site.Put(new Shape(palette.Brass).Rod(new(-0.35f, 0, 0.06f), new(0.35f, 0, 0.06f), 0.01f)
            .In(palette.Ochre).Slab(0.45f, (-0.6f, 0.02f), (0.035f, 0.085f), 0.024f).Build("%!*towel"), new(room.East, 1.3f, -3.2f), East);
    }
}
