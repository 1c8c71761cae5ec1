using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>
/// Light fittings. What is seen to glow is dynamic, and so gives no light of its own: a switch can dim it with its lamp, and trace nothing.
/// A shade's shadow comes from an invisible twin that lets some light through.
/// </summary>
internal sealed class Lamps(Site site)
{
    private const float Kelvin = 3800;

    private readonly Palette palette = site.Palette;
    private readonly Material veil = new() { Name = "veil", BaseColor = new(0.8f, 0.8f, 0.8f, 0.72f), AlphaMode = AlphaMode.Blend, Visible = false };
    private readonly Material bulb = new() { Name = "bulb", EmissionNits = new(150, 110, 66), CastsShadows = false };
    private readonly Material parchment = new()
    {
        Name = "lampshade",
        BaseColor = Paint.Linear(0xB8B0A0),
        TwoSided = true,
        CastsShadows = false,
        EmissionNits = new Vector3(46, 31, 16),
        EmissionTexture = Paint.Picture(32, static uv => new Vector4(new Vector3(0.62f + 0.38f * float.SinPi(uv.Y * 0.85f + 0.05f)), 1)),
    };

    /// <summary>A beam with a crisp shoulder and a faint outer ring, which draws a double scallop on a wall beside it.</summary>
    private readonly IesProfile downlight = IesFile.Parse("downlight", """
        IESNA:LM-63-2002
        TILT=NONE
        1 -1 1 16 1 1 2 0 0 0
        1 1 9
        0 8 16 22 28 33 37 40 43 47 51 54 57 62 75 90
        0
        900 900 900 890 860 800 700 200 95 90 105 60 12 5 2 0
        """);

    private Mesh Bezel => field ??= new Shape(palette.Trim).Turned(default, [0.045f, -0.004f, 0.06f, -0.008f, 0.07f, 0])
        .Build("%?*downlight bezel@2-1");

    private Mesh Lens => field ??= new Shape(bulb).Turned(default, [0, -0.005f, 0.047f, -0.005f]).Build("%*glow@2-1");

    public void AddDownlight(float x, float z, int group, float candela = 150, float height = Plan.Height)
    {
        LevelNode fitting = site.Put(Bezel, new(x, height, z));
        Light light = new() { Intensity = candela, TemperatureKelvin = 4300, Group = group };
        site.AddLight("downlight", light, new(0, -0.03f, 0), fitting).Profile = downlight;
        site.MakeDynamic(site.Put(Lens, parent: fitting));
    }

    /// <summary>One that can be carried.</summary>
    public void AddTableLamp(Vector3 position, int group, Material glaze)
    {
        Mesh body = new Shape(glaze)
            .Turned(default, [0, 0, 0.055f, 0, 0.085f, 0.05f, 0.1f, 0.12f, 0.09f, 0.19f, 0.055f, 0.25f, 0.025f, 0.29f, 0.02f, 0.31f, 0, 0.31f])
            .In(palette.Brass).Rod(new(0, 0.31f, 0), new(0, 0.39f, 0), 0.009f).Build("%?portable lamp");
        AddShade("table lamp", site.Put(body, position), new(0, 0.48f, 0), (0.19f, 0.14f, 0.25f), 330, group);
    }

    public void AddFloorLamp(Vector3 position, int group)
    {
        Mesh stand = new Shape(palette.Brass).Turned(default, [0, 0, 0.15f, 0, 0.15f, 0.015f, 0.02f, 0.035f, 0.011f, 0.08f, 0.011f, 1.42f, 0, 1.42f])
            .Build("%?floor lamp");
        AddShade("floor lamp", site.Put(stand, position), new(0, 1.55f, 0), (0.23f, 0.18f, 0.3f), 620, group);
    }

    public void AddSconce(Vector3 position, float yawDegrees, int group, float lumens = 130)
    {
        Mesh arm = new Shape(palette.Brass).Rod(new(0, -0.16f, 0), new(0, -0.16f, 0.015f), 0.05f, segments: 16)
            .Rod(new(0, -0.16f, 0), new(0, -0.16f, 0.15f), 0.007f).Rod(new(0, -0.19f, 0.15f), new(0, -0.07f, 0.15f), 0.009f).Build("%?*sconce");
        AddShade("sconce", site.Put(arm, position, yawDegrees), new(0, 0, 0.15f), (0.09f, 0.06f, 0.15f), lumens, group);
    }

    public void AddPendant(float x, float z, int group)
    {
        const float Drop = 1;
        Mesh cord = new Shape(palette.Brass).Rod(new(0, 0.1f - Drop, 0), default, 0.005f).Rod(new(0, -0.025f, 0), default, 0.055f, segments: 16)
            .Build("%?*pendant");
        AddShade("pendant", site.Put(cord, new(x, Plan.Height, z)), new(0, -Drop, 0), (0.2f, 0.05f, 0.22f), 450, group);
    }

    /// <summary>A lantern on a post, for the yard.</summary>
    public void AddLantern(Vector3 position, float height, float lumens)
    {
        LevelNode post = site.Put(
            new Shape(palette.Iron)
                .Turned(default, [0, 0, 0.06f, 0, 0.03f, 0.1f, 0.025f, height - 0.12f, 0.06f, height - 0.08f, 0, height - 0.08f], 8)
                .Turned(new(0, height + 0.08f, 0), [0, 0, 0.14f, 0, 0.02f, 0.08f, 0, 0.12f], 8).Build("%?lantern"),
            position);
        AddShade("lantern", post, new(0, height, 0), (0.055f, 0.075f, 0.16f), lumens, 0, isVeiled: false);
    }

    /// <summary>A plate that switches a room's lights.</summary>
    public void AddSwitch(Room room, float x, float z, float yawDegrees) => site.Put(
        new Shape(palette.Brass).Slab(0.09f, (-0.06f, 0.06f), (0, 0.008f), 0.003f).In(palette.Porcelain).Slab(0.03f, (-0.025f, 0.025f), (0, 0.016f))
            .Build($"%?*switch {room.Name}"),
        new(x, 1.2f, z), yawDegrees);

    private void AddShade(
        string name, LevelNode fitting, Vector3 center, (float Bottom, float Top, float Height) size, float lumens, int group, bool isVeiled = true)
    {
        Light light =
            new() { Intensity = lumens, Unit = LightUnit.Lumens, TemperatureKelvin = Kelvin, RadiusMeters = size.Height / 10, Group = group };
        site.AddLight(name, light, center, fitting);
        site.MakeDynamic(site.Put(Cone(parchment).In(bulb).Ball(default, light.RadiusMeters).Build("%*glow@2-1"), center, parent: fitting));
        if (isVeiled)
        {
            site.Put(Cone(veil).Build("%>*shade"), center, parent: fitting);
        }

        Shape Cone(Material material) => new Shape(material).Sheet(24, 1, (around, up) =>
        {
            (float sin, float cos) = float.SinCosPi(2 * around);
            return new Vector3(sin, 0, cos) * float.Lerp(size.Bottom, size.Top, up) + Vector3.UnitY * (up - 0.5f) * size.Height;
        });
    }
}
