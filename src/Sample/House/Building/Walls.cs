using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>The structure: rooms with their mouldings, the outside walls and the roof. All of it is lit per pixel.</summary>
internal static class Walls
{
    // Each point is a distance out from the wall and a height, from the bottom up.
    private static readonly Vector2[] Skirting = [new(0.02f, 0), new(0.02f, 0.12f), new(0, 0.15f)];
    private static readonly Vector2[] Cornice =
        [new(0, Plan.Height - 0.13f), new(0.025f, Plan.Height - 0.11f), new(0.09f, Plan.Height - 0.025f), new(0.09f, Plan.Height)];

    /// <summary>Adds a room, and a reflection probe that fits it. Its north wall may have a colour of its own.</summary>
    public static void AddRoom(Site site, Room room, Material floor, Material walls, Material? northWall = null)
    {
        Vector3[] corners = room.Corners;
        Vector3 up = new(0, Plan.Height, 0);
        Shape shape = new Shape(floor).Quad(corners[3], corners[2], corners[1], corners[0])
            .In(site.Palette.Ceiling).Quad(corners[0] + up, corners[1] + up, corners[2] + up, corners[3] + up);
        for (int side = 0; side < 4; side++)
        {
            (Vector3 left, Vector3 right) = (corners[side], corners[(side + 1) % 4]);
            AddFace(shape.In(side == 0 ? northWall ?? walls : walls), left, right, 0, Plan.Height);
            AddMoulding(shape.In(site.Palette.Trim), left, right, Cornice);
            Vector3 along = Vector3.Normalize(right - left), start = left;
            foreach ((float from, float to, _) in OpeningsIn(left, right).Where(static hole => hole.Opening.Bottom == 0))
            {
                AddMoulding(shape, start, left + along * from, Skirting);
                start = left + along * to;
            }

            AddMoulding(shape, start, right, Skirting);
        }

        site.Put(shape.BuildMasonry(room.Name));
        site.Level.Settings.ReflectionProbes.Add(new ReflectionProbeEntry { Position = room.Box.Center, Box = room.Box, BlendMeters = 0.1f });
    }

    public static void AddOutside(Site site)
    {
        const float Eaves = 3.05f, Ridge = 5.5f, Overhang = 0.45f;
        (Room house, Palette palette) = (Plan.Outside, site.Palette);
        Shape walls = new(palette.Siding);
        for (int side = 0; side < 4; side++)
        {
            Vector3 corner = house.Corners[side];
            AddFace(walls.In(palette.Siding), house.Corners[(side + 1) % 4], corner, Plan.Ground, Eaves);
            walls.In(palette.Trim).Box(corner + new Vector3(-0.07f, Plan.Ground, -0.07f), corner + new Vector3(0.07f, Eaves - 0.05f, 0.07f));
        }

        float middle = house.Box.Center.Z, half = house.South - middle, pitch = MathF.Atan2(Ridge - Eaves, half);
        float slope = (half + Overhang) / MathF.Cos(pitch), length = house.Box.Size.X + 2 * Overhang;
        Shape roof = new(palette.Slate);
        foreach (float yaw in (float[])[0, 180])
        {
            Vector3 peak = new(house.East, Ridge, 0);
            walls.In(palette.Siding).At(new(0, 0, middle), yaw, 0,
                gable => gable.Quad(new(house.East, Eaves, half), new(house.East, Eaves, -half), peak, peak));
            roof.At(new(0, Ridge, middle), yaw, float.RadiansToDegrees(pitch), side => side
                .Slab(length + 0.08f, (0.1f, 0.14f), (-0.06f, slope + 0.05f)).In(palette.Trim).Slab(length, (-0.06f, 0.1f), (0, slope)));
        }

        roof.In(palette.Brick).Box(new(-7.6f, Plan.Ground, 0.9f), new(-7.05f, 5.9f, 2.1f)).In(palette.Stone)
            .Box(new(-7.66f, 5.9f, 0.84f), new(-6.99f, 6, 2.16f));
        site.Level.Settings.Instances[site.Put(walls.BuildMasonry(house.Name)).Name] = new InstanceEntry { ResolutionScale = 0.6f };
        site.Level.Settings.Instances[site.Put(roof.BuildMasonry("roof")).Name] = new InstanceEntry { ResolutionScale = 0.2f };
    }

    /// <summary>The openings in a wall from left to right, with where each starts and ends along it.</summary>
    private static IEnumerable<(float From, float To, Opening Opening)> OpeningsIn(Vector3 left, Vector3 right)
    {
        Vector3 along = Vector3.Normalize(right - left);
        return from opening in Plan.Openings
               let middle = Vector3.Dot(opening.Foot - left, along)
               where middle > 0 && middle < Vector3.Distance(left, right)
               where Vector3.Distance(opening.Foot, left + along * middle) < Plan.WallThickness
               orderby middle
               select (middle - opening.Width / 2, middle + opening.Width / 2, opening);
    }

    /// <summary>A grid through the edges of all openings, so that its cells meet corner to corner.</summary>
    private static void AddFace(Shape shape, Vector3 left, Vector3 right, float bottom, float top)
    {
        (float From, float To, Opening Opening)[] holes = [.. OpeningsIn(left, right)];
        float[] columns = [0, .. holes.SelectMany(static hole => (float[])[hole.From, hole.To]), Vector3.Distance(left, right)];
        float[] rows = [.. holes.SelectMany(static hole => (float[])[hole.Opening.Bottom, hole.Opening.Top]).Union([bottom, top]).Order()];
        foreach ((float from, float to) in columns.Zip(columns.Skip(1)))
        {
            foreach ((float low, float high) in rows.Zip(rows.Skip(1)))
            {
                if (!holes.Any(hole => hole.From == from && low >= hole.Opening.Bottom && high <= hole.Opening.Top))
                {
                    shape.Quad(At(from, low), At(to, low), At(to, high), At(from, high));
                }
            }
        }

        Vector3 At(float meters, float height) => left + Vector3.Normalize(right - left) * meters + Vector3.UnitY * height;
    }

    /// <summary>Runs a profile along a wall, mitred at both ends.</summary>
    private static void AddMoulding(Shape shape, Vector3 left, Vector3 right, Vector2[] profile)
    {
        Vector3 along = Vector3.Normalize(right - left), outward = Vector3.Cross(along, Vector3.UnitY);
        foreach ((Vector2 low, Vector2 high) in profile.Zip(profile.Skip(1)))
        {
            shape.Quad(At(left, along, low), At(right, -along, low), At(right, -along, high), At(left, along, high));
        }

        Vector3 At(Vector3 end, Vector3 inward, Vector2 point) => end + (outward + inward) * point.X + Vector3.UnitY * point.Y;
    }
}
