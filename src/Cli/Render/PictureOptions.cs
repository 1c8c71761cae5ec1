using System.CommandLine;
using Kiln.Gpu;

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

    public PictureOptions() => view = Arguments.Choice("--view", "VIEW", "What to show", views.Keys);

    public Option[] All => [view, exposure, brighten, noToneMapping, supersample];

    public void Apply(ParseResult parsed, RenderSettings settings)
    {
        settings.View = parsed.GetValue(view) is { } name ? views[name] : settings.View;
        settings.ExposureCompensationStops = parsed.GetValue(brighten) ?? 0;
        settings.ExposureEv100 = (parsed.GetValue(exposure) ?? settings.ExposureEv100) is { } ev100
            ? Math.Clamp(ev100 - settings.ExposureCompensationStops, -20, 30)
            : null;
        settings.ToneMapping = !parsed.GetValue(noToneMapping);
        settings.RenderScale = parsed.GetValue(supersample) ? 2 : 1;
    }
}
