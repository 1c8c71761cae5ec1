using Kiln.Assets;
using Kiln.Geometry;
using static Kiln.Sample.Site;

namespace Kiln.Sample;

internal static class Hall
{
    private const float LapSeconds = 48;

    public static void Add(Site site, Lamps lamps, Ornaments ornaments)
    {
        (Room room, Palette palette) = (Plan.Hall, site.Palette);
        Walls.AddRoom(site, room, palette.Chequer, palette.Plaster, palette.Teal);
        lamps.AddSwitch(room, room.East, 3.5f, East);
        foreach (float z in (float[])[-4.1f, -3, -0.6f, 0.5f])
        {
            lamps.AddDownlight(room.West + 0.34f, z, 0, 90);
            lamps.AddDownlight(room.East - 0.34f, z, 0, 90);
        }

        lamps.AddDownlight(1.6f, 2.6f, 0, 110);
        site.Put(palette.Table(palette.Walnut, 1.3f, 0.42f, 0.82f), new(1.6f, 0, room.North + 0.25f));
        lamps.AddTableLamp(new(1.2f, 0.82f, room.North + 0.25f), 0, palette.Celadon);
        ornaments.AddPile(new(1.9f, 0.82f, room.North + 0.25f), 3);
        ornaments.AddMirror(new(1.6f, 1.7f, room.North), North, 0.36f);
        ornaments.AddPicture(new(room.West, 1.5f, -0.05f), West, 0.9f, 0.62f);
        ornaments.AddPicture(new(room.East, 1.5f, -3.55f), East, 0.9f, 0.62f);
        site.Put(palette.Chest(palette.Oak, 1.1f, 0.8f, 2, 3, 0.36f), new(room.East, 0, -0.05f), East);
        site.AddDropPoint(new(room.East - 0.2f, 0.8f, 0.2f));
        ornaments.AddVase(new(room.East - 0.2f, 0.8f, -0.35f), 2, 1.2f);
        AddUrn(site, new(room.West + 0.28f, 0, -0.85f));
        site.Level.Animations.Add(new LevelAnimation("stroll", [AddBalloon(site), .. Walker.Add(site, LapSeconds)]));
    }

    /// <summary>A region with two permutations: whole, and in pieces.</summary>
    private static void AddUrn(Site site, Vector3 position)
    {
        Material glaze = site.Palette.Celadon;
        site.Put(new Shape(glaze)
            .Turned(default, [0, 0, 0.11f, 0, 0.16f, 0.12f, 0.2f, 0.3f, 0.21f, 0.45f, 0.18f, 0.6f, 0.11f, 0.71f, 0.075f, 0.78f, 0.07f, 0.85f,
            0.1f, 0.92f, 0, 0.86f], 28).Build("%!(base urn)urn"), position);
        Shape pieces = new Shape(glaze).Turned(default, [0, 0, 0.11f, 0, 0.16f, 0.12f, 0.175f, 0.19f, 0.16f, 0.19f, 0.1f, 0.03f, 0, 0.03f], 28);
        for (int shard = 0; shard < 14; shard++)
        {
            Vector3 place = new(site.Random.Between(0.1f, 0.7f), 0, site.Random.Between(-0.45f, 0.45f));
            float size = site.Random.Between(0.03f, 0.09f);
            pieces.At(place, site.Random.Between(0, 360), 0, part => part.Turned(default, [0, 0, size, 0, size, 0.012f, 0, 0.025f], 3));
        }

        site.Put(pieces.Build("%!*(damaged urn)pieces"), position);
    }

    /// <summary>It drifts through three rooms, and takes its light from the probes that it passes.</summary>
    private static LevelAnimationChannel AddBalloon(Site site)
    {
        const int Keys = 96;
        Mesh mesh = new Shape(Paint.Plain("balloon", 0xF06A58, 0.3f))
            .Turned(default, [0, -0.19f, 0.015f, -0.19f, 0.01f, -0.17f, 0.06f, -0.13f, 0.11f, -0.07f, 0.138f, 0, 0.14f, 0.05f, 0.12f, 0.105f, 0.08f,
                0.145f, 0.04f, 0.162f, 0, 0.166f])
            .Rod(new(0, -0.36f, 0), new(0, -0.19f, 0), 0.002f, segments: 3).Build("%*balloon");
        Vector4[] path = [.. Enumerable.Range(0, Keys + 1).Select(static key => 1.5f + 2f * key / Keys).Select(static turn =>
            new Vector4(0.6f - 3.2f * float.CosPi(turn), 2 + 0.07f * float.SinPi(5 * turn), 1.8f + 0.28f * float.SinPi(turn), 0))];
        LevelNode balloon = site.Put(mesh, path[0].AsVector3());
        site.MakeDynamic(balloon);
        float[] times = [.. Enumerable.Range(0, Keys + 1).Select(static key => LapSeconds * key / Keys)];
        return new LevelAnimationChannel(balloon, AnimatedProperty.Position, KeyInterpolation.Linear, times, path);
    }
}
