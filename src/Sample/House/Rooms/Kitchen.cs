using Kiln.Ecs;
using Kiln.Geometry;
using static Kiln.Sample.Cabinets;
using static Kiln.Sample.Site;

namespace Kiln.Sample;

internal static class Kitchen
{
    public static void Add(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Kitchen, site.Palette);
        int group = site.AddLightGroup(room.Name);
        Walls.AddRoom(site, room, palette.Boards, palette.Plaster, palette.WhiteTile);
        lamps.AddSwitch(room, room.West, 1, West);
        site.Put(palette.Counter(3.3f), new(5.24f, 0, room.North));
        site.Put(new Shape(palette.Steel).Slab(0.72f, (0.02f, 1.85f), (0.03f, 0.6f), 0.015f).Slab(0.72f, (0.06f, 0.7f), (0.6f, 0.66f), 0.02f)
            .Slab(0.72f, (0.71f, 1.85f), (0.6f, 0.66f), 0.02f).In(palette.Iron).Rod(new(0.29f, 0.85f, 0.675f), new(0.29f, 1.35f, 0.675f), 0.012f)
            .Build("%!fridge"), new(3.2f, 0, room.North));
        site.Put(Hob(palette), new(5.24f, CounterHeight, room.North));
        Mesh cupboard = palette.WallCupboard(1.1f);
        foreach (float x in (float[])[4.17f, 6.31f])
        {
            site.Put(cupboard, new(x, 0, room.North));
            Light strip = new() { Type = LightType.Rectangle, SizeMeters = new(0.9f, 0.04f), Intensity = 90, Unit = LightUnit.Lumens };
            site.AddLight("cupboard strip", strip with { TemperatureKelvin = 4300, Group = group }, new(x, 1.49f, room.North + 0.16f));
            lamps.AddDownlight(x, 0.3f, group, 190);
        }

        ornaments.AddVase(new(6.6f, CounterHeight, -0.7f), 2);
        ornaments.AddVase(new(6.4f, CounterHeight, -0.72f), 0, 0.75f);
        ornaments.AddPile(new(3.95f, CounterHeight, -0.62f), 2);
        site.AddDropPoint(new(4.5f, CounterHeight, -0.45f));

        Vector3 table = new(5.1f, 0, 2.1f);
        site.Put(palette.Table(palette.Oak, 1.7f, 0.9f, 0.75f), table);
        ornaments.AddBowl(table with { Y = 0.75f });
        Mesh chair = palette.Chair(palette.Indigo);
        Mesh plate = new Shape(palette.Porcelain).Turned(default, [0, 0, 0.08f, 0, 0.125f, 0.018f, 0.08f, 0.008f, 0, 0.008f]).Build("%?*plate");
        foreach (float x in (float[])[-0.42f, 0.42f])
        {
            lamps.AddPendant(table.X + x, table.Z, group);
            foreach (float side in (float[])[-1, 1])
            {
                site.Put(chair, table + new Vector3(x, 0, 0.6f * side), (side < 0 ? North : South) + site.Random.Between(-9, 9));
                site.Put(plate, table + new Vector3(x, 0.75f, 0.27f * side));
            }
        }

        ornaments.AddPlant(new(6.45f, 0, 3.45f), 1);
        ornaments.AddPicture(new(3.45f, 1.6f, room.South), South, 0.5f, 0.62f);
    }

    /// <summary>Four rings, a pan, and the hood over them.</summary>
    private static Mesh Hob(Palette palette) => new Shape(palette.Iron).Slab(0.7f, (0, 0.012f), (0.08f, 0.56f), 0.004f)
        .Mirrored(static side => side.Rod(new(0.18f, 0, 0.2f), new(0.18f, 0.03f, 0.2f), 0.07f, segments: 16)
            .Rod(new(0.18f, 0, 0.43f), new(0.18f, 0.03f, 0.43f), 0.08f, segments: 16))
        .In(palette.Terracotta)
        .Turned(new(-0.18f, 0.03f, 0.43f), [0, 0, 0.11f, 0, 0.12f, 0.11f, 0.08f, 0.135f, 0.015f, 0.145f, 0.02f, 0.17f, 0, 0.17f])
        .In(palette.Steel).Slab(0.8f, (0.72f, 0.79f), (0, 0.5f), 0.01f).Slab(0.3f, (0.79f, Plan.Height - CounterHeight), (0, 0.28f)).Build("%!hob");
}
