using System.CommandLine;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>The options of every command that bakes. Each overrides the level's settings file.</summary>
internal sealed class BakeOptions
{
    private readonly Option<float?> density = Arguments.Number("--texels-per-meter", "The lightmap's density. The default is 16.", 1e-4f, 1e5f);
    private readonly Option<string?> sky = new("--sky") { Description = "A uniform radiance in nits, or an equirectangular .hdr or .exr file.", HelpName = "R,G,B|FILE" };
    private readonly Option<float?> skyIntensity = Arguments.Number("--sky-intensity", "Multiplies the sky.", 0, 1e9f);
    private readonly Option<float?> skyRotation = Arguments.Number("--sky-rotation", "Turns the sky's picture about +Y, in degrees.", -360, 360);
    private readonly Option<int?> samples = Arguments.Whole("--samples", "Stop each texel after this many samples at most. The default is 512.", 1, 1 << 20);
    private readonly Option<float?> seconds = Arguments.Number("--seconds", "Stop after this long, as soon as every texel has some light.", 0, 2e6f);
    private readonly Option<float?> tolerance = Arguments.Number("--tolerance", "The relative error to stop at. The default is 0.02; 0 takes every sample.", 0, 1);
    private readonly Option<bool> noDenoise = new("--no-denoise") { Description = "Leave the samples unfiltered." };

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[density, sky, skyIntensity, skyRotation, samples, seconds, tolerance, noDenoise])
        {
            command.Options.Add(option);
        }
    }

    public void Apply(ParseResult parsed, Engine engine)
    {
        BakeSettings settings = engine.BakeSettings;
        settings.PreparesForChanges = false;
        settings.TexelsPerMeter = parsed.GetValue(density) ?? settings.TexelsPerMeter;
        settings.MaximumSamples = parsed.GetValue(samples) ?? settings.MaximumSamples;
        settings.Tolerance = parsed.GetValue(tolerance) ?? settings.Tolerance;
        settings.Denoise &= !parsed.GetValue(noDenoise);

        Sky chosen = parsed.GetValue(sky) is { } text ? ParseSky(text) : engine.Sky;
        engine.Sky = chosen with
        {
            RadianceNits = chosen.RadianceNits * (parsed.GetValue(skyIntensity) ?? 1),
            RotationRadians = parsed.GetValue(skyRotation) is { } degrees ? float.DegreesToRadians(degrees) : chosen.RotationRadians,
        };
    }

    public void LimitTime(ParseResult parsed, CancellationTokenSource stop)
    {
        if (parsed.GetValue(seconds) is { } limit)
        {
            stop.CancelAfter(TimeSpan.FromSeconds(limit));
        }
    }

    private static Sky ParseSky(string text) => Arguments.TryParse(text, 3) switch
    {
        { } nits when nits.All(static value => value is >= 0 and <= 1e9f) => new Sky(new Vector3(nits)),
        _ when File.Exists(text) || Path.GetExtension(text).Skip(1).Any(char.IsLetter) => new Sky(Vector3.One) { Image = ImageFile.LoadFloat(text) },
        _ => throw new UsageException($"--sky takes three numbers that are not negative, as in 500,650,1000, or a file, not '{text}'."),
    };
}
