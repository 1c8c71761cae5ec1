using Kiln.Geometry;
using static Kiln.Sample.Plan;

namespace Kiln.Sample;

/// <summary>Thousands of copies of a few meshes, each with a single probe. Grass and stones fade with distance.</summary>
internal static class Planting
{
    private const int Tufts = 2400, Stones = 320;

    public static void Add(Site site)
    {
        Random random = site.Random;
        Mesh tuft = Tuft(site), foliage = Foliage(site);
        for (int planted = 0; planted < Tufts;)
        {
            Vector3 place =
                new(random.Between(-Yard.Side, Yard.Side) * random.Between(0.6f, 1), Ground, random.Between(Outside.South + 0.2f, Yard.Front));
            if (MathF.Abs(place.X - Yard.PathX(place.Z)) > (place.Z < 6.1f ? 1.9f : 0.8f))
            {
                site.Scatter(tuft, place, 0.7f, 1.3f);
                planted++;
            }
        }

        Mesh stone = new Shape(site.Palette.Stone).Within(Matrix4x4.CreateScale(1.3f, 0.7f, 0.9f), static pebble => pebble.Ball(default, 0.06f, 7))
            .Build("%>*stone@12-7");
        for (int index = 0; index < Stones; index++)
        {
            float z = random.Between(6.4f, Yard.Front);
            site.Scatter(stone, new(Yard.PathX(z) + (index % 2 * 2 - 1) * random.Between(0.58f, 0.72f), Ground + 0.02f, z), 0.5f, 1.3f);
        }

        foreach (float x in (float[])[-6.6f, -5.9f, -3.5f, -3, -0.7f, 3.8f, 6.3f, 6.9f])
        {
            for (int clump = 0; clump < 3; clump++)
            {
                site.Scatter(foliage, new Vector3(x, 0.2f, 4.75f) + 0.25f * random.Direction(), 0.6f, 0.8f);
            }
        }

        foreach (Vector3 foot in (Vector3[])[new(-9.6f, Ground, 7.5f), new(9.8f, Ground, 5.5f), new(-10, Ground, -3), new(9.8f, Ground, -5.5f)])
        {
            AddTree(site, foliage, foot);
        }
    }

    private static void AddTree(Site site, Mesh foliage, Vector3 foot)
    {
        Vector3 fork = new(0.1f, 2.1f, 0), crown = new(0, 4.3f, 0);
        Shape wood = new Shape(site.Palette.Bark).Rod(default, fork, 0.22f, 0.15f);
        for (int clump = 0; clump < 36; clump++)
        {
            Vector3 tip = crown + site.Random.Direction() * new Vector3(1.8f, 1.5f, 1.8f) * site.Random.Between(0.5f, 1);
            site.Scatter(foliage, foot + tip, 1.2f, 1.7f);
            wood = clump % 5 == 0 ? wood.Rod(fork - 0.2f * Vector3.UnitY, tip, 0.1f, 0.02f, 6) : wood;
        }

        site.Put(wood.Build("%?tree"), foot);
    }

    private static Mesh Tuft(Site site)
    {
        Shape tuft = new(site.Palette.Grass);
        for (int blade = 0; blade < 12; blade++)
        {
            Vector3 tip = new(0, site.Random.Between(0.09f, 0.2f), site.Random.Between(0.02f, 0.1f));
            tuft.At(site.Random.Direction() with { Y = 0 } * 0.13f, site.Random.Between(0, 360), 0,
                part => part.Quad(new(0.008f, 0, 0), new(-0.008f, 0, 0), tip, tip));
        }

        return tuft.Build("%>*-grass@26-16");
    }

    private static Mesh Foliage(Site site)
    {
        Shape clump = new(site.Palette.Leaf);
        for (int leaf = 0; leaf < 110; leaf++)
        {
            clump.At(site.Random.Direction() * site.Random.Between(0.2f, 0.5f), site.Random.Between(0, 360), site.Random.Between(-60, 60),
                static part => part.Quad(new(0, 0, -0.08f), new(-0.045f, 0, 0), new(0, 0, 0.08f), new(0.045f, 0, 0)));
        }

        return clump.Build("%>*foliage");
    }
}
