using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using static Kiln.Sample.Site;

namespace Kiln.Sample;

internal static class LivingRoom
{
    public static void Add(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Living, site.Palette);
        int group = site.AddLightGroup(room.Name);
        Walls.AddRoom(site, room, palette.Boards, palette.Plaster, palette.Teal);
        lamps.AddSwitch(room, room.East, 1, East);
        AddFireplace(site, lamps, ornaments, group);

        Mesh bookcase = palette.Bookcase(palette.Trim), armchair = palette.Sofa(palette.Rust, 1, palette.Linen), sideTable = palette.SideTable();
        ornaments.AddBookcase(bookcase, new(room.West, 0, -0.15f), West);
        ornaments.AddBookcase(bookcase, new(room.West, 0, 3.15f), West);
        ornaments.AddRug(new(-4.35f, 0, 1.25f), 2.9f, 2.3f, 0xB9BEC2, 0x3C5470);
        site.Put(palette.Sofa(palette.Linen, 3, palette.Ochre, palette.Indigo, palette.Rust), new(-4.4f, 0, -0.4f));
        site.Put(armchair, new(-4.9f, 0, 2.75f), 160);
        site.Put(palette.Table(palette.Marble, 1.2f, 0.62f, 0.42f), new(-4.4f, 0, 1.1f));
        ornaments.AddPile(new(-4.65f, 0.42f, 1.1f), 2);
        ornaments.AddBowl(new(-4.15f, 0.42f, 1.12f));
        site.Put(sideTable, new(-2.9f, 0, -0.45f));
        lamps.AddTableLamp(new(-2.9f, 0.55f, -0.45f), group, palette.Porcelain);
        site.Put(sideTable, new(-3.95f, 0, 3.05f));
        site.AddDropPoint(new(-3.95f, 0.55f, 3.05f));
        lamps.AddFloorLamp(new(-5.85f, 0, 3.25f), group);
        ornaments.AddPlant(new(-6, 0, -0.4f), 1.05f);

        site.Put(palette.Chest(palette.Walnut, 1.7f, 0.76f, 4, 1), new(-1.3f, 0, room.North));
        ornaments.AddVase(new(-1.9f, 0.76f, -0.66f), 1, 1.5f);
        ornaments.AddVase(new(-1.68f, 0.76f, -0.6f), 2);
        ornaments.AddPile(new(-1.25f, 0.76f, -0.62f), 3);
        site.AddDropPoint(new(-0.75f, 0.76f, -0.64f));
        ornaments.AddPicture(new(-4.95f, 1.55f, room.North), North, 0.62f, 0.78f);
        ornaments.AddPicture(new(-3.85f, 1.55f, room.North), North, 0.62f, 0.78f);
        foreach (float x in (float[])[-4.95f, -3.85f, -1.85f, -0.75f])
        {
            lamps.AddDownlight(x, room.North + 0.42f, group, 300);
        }

        lamps.AddDownlight(-4.4f, 1.3f, group, 110);
        lamps.AddDownlight(-1.2f, 2.6f, group, 60);
        foreach (Opening window in Plan.Openings.Where(static opening => opening is { Z: 4, X: < 0 }))
        {
            ornaments.AddCurtains(window);
        }
    }

    private static void AddFireplace(Site site, Lamps lamps, Ornaments ornaments, int group)
    {
        const float Depth = 0.48f, Mouth = 0.45f, Lintel = 0.85f;
        Palette palette = site.Palette;
        Mesh breast = new Shape(palette.Brick).Mirrored(static pier => pier.Box(new(Mouth, 0, 0), new(0.95f, Lintel, Depth)))
            .Slab(1.9f, (Lintel, Plan.Height), (0, Depth)).In(palette.Iron).Slab(2 * Mouth, (0, Lintel), (0, 0.06f))
            .In(palette.Stone).Slab(1.9f, (0, 0.05f), (0, Depth + 0.35f), 0.01f)
            .In(palette.Oak).Slab(1.6f, (1.12f, 1.22f), (Depth - 0.02f, Depth + 0.17f), 0.012f).BuildMasonry("fireplace");
        LevelNode hearth = site.Put(breast, new(Plan.Living.West, 0, 1.5f), West);
        float face = Plan.Living.West + Depth;
        ornaments.AddMirror(new(face, 1.85f, 1.5f), West, 0.36f);
        ornaments.AddVase(new(face + 0.09f, 1.22f, 2.02f), 0, 0.9f);
        ornaments.AddVase(new(face + 0.09f, 1.22f, 1), 1, 0.7f);
        lamps.AddSconce(new(face, 1.95f, 0.8f), West, group);
        lamps.AddSconce(new(face, 1.95f, 2.2f), West, group);
        site.AddDecal(Palette.Decal("soot", 128, Pictures.Stain, 0x141210, 0.85f), new(face, 0.88f, 1.5f), -Vector3.UnitX, new(1.3f, 0.6f));

        site.Put(new Shape(palette.Bark).Rod(new(-0.3f, 0.1f, 0.36f), new(0.28f, 0.1f, 0.4f), 0.05f)
            .Rod(new(-0.27f, 0.1f, 0.2f), new(0.3f, 0.1f, 0.18f), 0.055f)
            .Rod(new(-0.22f, 0.18f, 0.2f), new(0.2f, 0.2f, 0.38f), 0.045f).Build("%!*logs"), parent: hearth);
        Shape flames = new(new Material
        {
            Name = "flame",
            BaseColor = new(0, 0, 0, 1),
            CastsShadows = false,
            EmissionNits = new Vector3(70),
            EmissionTexture = Paint.Picture(32, static uv => new Vector4(Vector3.Lerp(Paint.Hex(0x9A2C06), Paint.Hex(0xFFB040), uv.Y), 1)),
        });
        for (int tongue = 0; tongue < 11; tongue++)
        {
            Vector3 root = new(0.042f * (tongue - 5), 0.12f, site.Random.Between(0.22f, 0.34f));
            float height = site.Random.Between(0.6f, 1) * (0.42f - MathF.Abs(root.X)), sway = site.Random.Between(0, 2);
            flames.Sheet(6, 8, (around, up) => root + new Vector3(0.025f * up * float.SinPi(2 * up + sway), height * up, 0)
                + new Vector3(float.SinPi(2 * around), 0, float.CosPi(2 * around)) * (0.06f * Pictures.TearWidth(up) + 0.001f));
        }

        site.MakeDynamic(site.Put(flames.Build("%*flames"), parent: hearth));
        Light glow = new() { Intensity = 70, Unit = LightUnit.Lumens, TemperatureKelvin = 2000, RadiusMeters = 0.08f };
        site.AddLight("fire", glow, new(0, 0.38f, 0.3f), hearth);
    }
}
