using System.CommandLine;
using System.CommandLine.Parsing;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>The options that choose what the picture shows, and how brightly.</summary>
internal sealed class PictureOptions
{
    private readonly Dictionary<string, RenderView> views = Enum.GetValues<RenderView>().ToDictionary(static view => Arguments.WordFor(view));
    private readonly Option<string?> view;
    private readonly Option<float?> exposure = Arguments.Number("--exposure", "A fixed EV100. The default is the level's, or else metered.", -20, 30);
    private readonly Option<float?> brighten =
        Arguments.Number("--brighten", "Stops to add to the exposure, or if negative to take from it.", -20, 20);
    private readonly Option<bool> noToneMapping = new("--no-tone-mapping") { Description = "Clip the highlights." };
    private readonly Option<bool> supersample = new("--supersample") { Description = "Draw at twice the size, and scale down." };
    private readonly Option<DebugOverlays> overlay = new("--overlay")
    {
        Description = "What to draw over the picture: any of probes, bounds and markers, between commas.",
        HelpName = "LIST",
        CustomParser = ParseOverlays,
    };

    public PictureOptions() => view = Arguments.Choice("--view", "VIEW", "What to show", views.Keys);

    public Option[] All => [view, overlay, exposure, brighten, noToneMapping, supersample];

    public void Apply(ParseResult parsed, Engine engine)
    {
        engine.DebugOverlays = parsed.GetValue(overlay);
        if (engine.DebugOverlays.HasFlag(DebugOverlays.Probes))
        {
            engine.LightProbes.Prepare();
        }

        RenderSettings settings = engine.RenderSettings;
        settings.View = parsed.GetValue(view) is { } name ? views[name] : settings.View;
        settings.ExposureCompensationStops = parsed.GetValue(brighten) ?? 0;
        settings.ExposureEv100 = (parsed.GetValue(exposure) ?? settings.ExposureEv100) is { } ev100
            ? Math.Clamp(ev100 - settings.ExposureCompensationStops, -20, 30)
            : null;
        settings.ToneMapping = !parsed.GetValue(noToneMapping);
        settings.RenderScale = parsed.GetValue(supersample) ? 2 : 1;
    }

    private static DebugOverlays ParseOverlays(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        if (text.Any(char.IsDigit) || !Enum.TryParse(text, ignoreCase: true, out DebugOverlays overlays))
        {
            result.AddError($"--overlay takes any of probes, bounds and markers, between commas, not '{text}'.");
            return DebugOverlays.None;
        }

        return overlays;
    }
}
