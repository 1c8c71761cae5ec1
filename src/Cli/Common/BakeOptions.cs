using System.CommandLine;
using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>The options of every command that bakes. Each overrides the level's settings file.</summary>
internal sealed class BakeOptions
{
    private const float MostNits = 1e9f;

    private static readonly BakeSettings Defaults = new();

    private readonly Option<float?> density = CreateDensity();
    private readonly Option<string?> sky =
        new("--sky") { Description = "A uniform radiance in nits, or an equirectangular .hdr or .exr file.", HelpName = "R,G,B|FILE" };
    private readonly Option<float?> skyIntensity = Arguments.Number("--sky-intensity", "Multiplies the sky.", 0, MostNits);
    private readonly Option<float?> skyRotation = Arguments.Number("--sky-rotation", "Turns the sky's picture about +Y, in degrees.", -360, 360);
    private readonly Option<int?> samples =
        Arguments.Whole("--samples", $"The most samples that a texel takes. {DefaultIs(Defaults.MaximumSamples)}", 1, 1 << 20);
    private readonly Option<float?> seconds = Arguments.Number("--seconds", "Stop after this long, as soon as every texel has some light.", 0, 2e6f);
    private readonly Option<float?> tolerance =
        Arguments.Number("--tolerance", $"The relative error to stop at; 0 takes every sample. {DefaultIs(Defaults.Tolerance)}", 0, 1);
    private readonly Option<bool> noDenoise = new("--no-denoise") { Description = "Leave the samples unfiltered." };

    public Option[] All => [density, sky, skyIntensity, skyRotation, samples, seconds, tolerance, noDenoise];

    public static Option<float?> CreateDensity() =>
        Arguments.Number("--texels-per-meter", $"The lightmap's density. {DefaultIs(Defaults.TexelsPerMeter)}", 1e-4f, 1e5f);

    public bool IsAnyGiven(ParseResult parsed) => Array.Exists(All, option => Arguments.IsGiven(parsed, option));

    public bool ChoosesSky(ParseResult parsed) => Arguments.IsGiven(parsed, sky);

    /// <summary>A bake of Kiln's no longer counts as finished once more is asked of it than it was baked to.</summary>
    public void Reopen(ParseResult parsed, SavedBake bake)
    {
        if (bake.TexelsPerMeter == 0 && Arguments.IsGiven(parsed, density))
        {
            throw new UsageException($"{density.Name} would discard lightmaps baked elsewhere. To replace them, bake the level file.");
        }

        BakeEntry saved = bake.Level.Settings.Bake;
        bool asksMore = parsed.GetValue(samples) > saved.MaximumSamples || parsed.GetValue(tolerance) < saved.Tolerance
            || (parsed.GetValue(noDenoise) && saved.Denoise == true);
        bake.IsConverged &= !asksMore || bake.TexelsPerMeter == 0;
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="engine">It has loaded the level.</param>
    /// <param name="resumes">Whether the engine's sky is a saved one, which these same options have multiplied already.</param>
    public void Apply(ParseResult parsed, Engine engine, bool resumes = false)
    {
        BakeSettings settings = engine.BakeSettings;
        settings.TexelsPerMeter = parsed.GetValue(density) ?? settings.TexelsPerMeter;
        settings.MaximumSamples = parsed.GetValue(samples) ?? settings.MaximumSamples;
        settings.Tolerance = parsed.GetValue(tolerance) ?? settings.Tolerance;
        settings.Denoise &= !parsed.GetValue(noDenoise);
        settings.CachesMeshes = true;

        Sky chosen = ChooseSky(parsed, engine.Sky, resumes);
        if (!AreAlike(chosen, engine.Sky))
        {
            engine.Sky = chosen;
        }
    }

    /// <summary>Whether they ask for another density or sky than a saved bake has.</summary>
    public bool ChangesLight(ParseResult parsed, SavedBake bake) => (parsed.GetValue(density) ?? bake.TexelsPerMeter) != bake.TexelsPerMeter
        || !AreAlike(ChooseSky(parsed, bake.Level.Sky ?? Sky.Black, resumes: true), bake.Level.Sky ?? Sky.Black);

    public TimeSpan? TimeLimitOf(ParseResult parsed) => parsed.GetValue(seconds) is { } limit ? TimeSpan.FromSeconds(limit) : null;

    /// <summary>The file that the sky option names, if it names one.</summary>
    public string? SkyFileOf(ParseResult parsed) => parsed.GetValue(sky) is { } text && ParseSky(text).Image is not null ? text : null;

    /// <summary>Those that were given, as arguments that mean the same to a process in any other folder.</summary>
    public IEnumerable<string> Repeat(ParseResult parsed, bool withTimeLimit) => All.Where(option => withTimeLimit || option != seconds)
        .SelectMany(option =>
            option == sky && SkyFileOf(parsed) is { } file ? [$"{sky.Name}={Path.GetFullPath(file)}"] : Arguments.Repeat(parsed, option));

    public void LimitTime(ParseResult parsed, CancellationTokenSource stop)
    {
        if (TimeLimitOf(parsed) is { } limit)
        {
            stop.CancelAfter(limit);
        }
    }

    private Sky ChooseSky(ParseResult parsed, Sky present, bool resumes)
    {
        Sky chosen = parsed.GetValue(sky) is { } text ? ParseSky(text) : present;
        return chosen with
        {
            RadianceNits = chosen.RadianceNits * (resumes && !ChoosesSky(parsed) ? 1 : parsed.GetValue(skyIntensity) ?? 1),
            RotationRadians = parsed.GetValue(skyRotation) is { } degrees ? float.DegreesToRadians(degrees) : chosen.RotationRadians,
        };
    }

    private static string DefaultIs(float value) => $"The default is the level's, or else {value}.";

    /// <summary>A new sky starts the bake over, so the one that a saved bake carries must not be replaced by its own original.</summary>
    private static bool AreAlike(Sky first, Sky second) =>
        Vector3.Distance(first.RadianceNits, second.RadianceNits) <= 1e-6f * first.RadianceNits.Length()
        && MathF.Abs(first.RotationRadians - second.RotationRadians) <= 1e-6f
        && (first.Image == second.Image || (first.Image is { } one && second.Image is { } other
            && one.Width == other.Width && one.Pixels.Span.SequenceEqual(other.Pixels.Span)));

    private static Sky ParseSky(string text) => Arguments.TryParse(text, 3) switch
    {
        { } nits when Array.TrueForAll(nits, static value => value is >= 0 and <= MostNits) => new Sky(new Vector3(nits)),
        null when File.Exists(text) || Path.GetExtension(text).Skip(1).Any(char.IsLetter) =>
            new Sky(Vector3.One) { Image = ImageFile.LoadFloat(text) },
        _ => throw new UsageException($"--sky takes three numbers from 0 to {MostNits:0}, as in 500,650,1000, or a file, not '{text}'."),
    };
}
