using System.CommandLine;
using Kiln.Assets;
using Kiln.Geometry;

namespace Kiln.Cli;

/// <summary>The option of the commands that save a bake.</summary>
internal sealed class FormatOption
{
    private static readonly string[] Formats = ["exr", "hdr", "bc6h", "rgbm", "rgbm-gamma", "rgbm-8", "double-ldr", "double-ldr-gamma"];

    public Option<string?> Option { get; } = Arguments.Choice("--format", "FORMAT", "How the pages are stored", Formats);

    public void Save(ParseResult parsed, SavedBake bake, string directory)
    {
        string? format = parsed.GetValue(Option);
        LightmapEncoding encoding = format switch
        {
            "rgbm" => LightmapEncoding.RgbmLinear,
            "rgbm-gamma" => LightmapEncoding.RgbmGamma,
            "rgbm-8" => LightmapEncoding.Rgbm8,
            "double-ldr" => LightmapEncoding.DoubleLdrLinear,
            "double-ldr-gamma" => LightmapEncoding.DoubleLdrGamma,
            _ => LightmapEncoding.Linear,
        };
        try
        {
            bake.Save(directory, encoding, format switch { "hdr" => LinearPageFormat.Hdr, "bc6h" => LinearPageFormat.Bc6h, _ => default });
        }
        catch (IOException error)
        {
            throw new IOException($"{directory}: the bake could not be saved, and what was there is unharmed. {error.Message}", error);
        }
    }
}
