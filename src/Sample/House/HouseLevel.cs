using Kiln.Assets;

namespace Kiln.Sample;

/// <summary>The sample level: a house at night, made with the public API and no files.</summary>
internal static class HouseLevel
{
    public static Level Build()
    {
        Site site = new();
        site.AddCamera("living room", new(-0.45f, 1.6f, 2.75f), new(-5, 1.15f, 0.55f), 50);
        site.AddCamera("hall", new(1.5f, 1.6f, 3.3f), new(1.65f, 1.15f, -4), 56);
        site.AddCamera("kitchen", new(3.05f, 1.6f, 3.55f), new(5.6f, 1.15f, 0.4f), 54);
        site.AddCamera("study", new(3.9f, 1.6f, -1.4f), new(5.5f, 1.15f, -4.2f), 56);
        site.AddCamera("bedroom", new(-0.55f, 1.6f, -1.5f), new(-2.3f, 1, -4.4f), 56);
        site.AddCamera("bathroom", new(-4.95f, 1.6f, -1.6f), new(-6.2f, 1.1f, -4), 62);
        site.AddCamera("yard", new(5.6f, 1.44f, 14.2f), new(0, 2, 4), 46);

        Lamps lamps = new(site);
        Ornaments ornaments = new(site);
        LivingRoom.Add(site, lamps, ornaments);
        Hall.Add(site, lamps, ornaments);
        Kitchen.Add(site, lamps, ornaments);
        BackRooms.AddStudy(site, lamps, ornaments);
        BackRooms.AddBedroom(site, lamps, ornaments);
        Walls.AddOutside(site);
        Joinery.AddAll(site);
        Yard.Add(site, lamps);

        // A fixed exposure keeps the night dark, and lets a switch be seen to work.
        LevelSettings settings = site.Level.Settings;
        (settings.ExposureEv100, settings.FadeStartPixels, settings.FadeEndPixels) = (4.3f, 6, 4);
        return site.Level;
    }
}
