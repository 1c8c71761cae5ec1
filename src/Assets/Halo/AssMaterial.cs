using System.Text.RegularExpressions;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Makes a material from the symbols in an ASS material's name and from its strings. The file has no colours, so all are grey.</summary>
internal static partial class AssMaterial
{
    private const float Grey = 0.5f, GreatestReflectance = 0.9f, TransparentAlpha = 0.5f;

    /// <summary>The symbol that each position of BM_FLAGS stands for.</summary>
    private const string FlagSymbols = "%#?!@*$^-&=.;)><|~{}[0";

    private const string AllSymbols = "%#?!@*$^-&=.;)><|~{}['](";

    public static Material Create(string name, string[] strings)
    {
        // "(damaged door)" and Blender's ".001" are made of symbols too.
        string plain = CopyNumber().Replace(InstanceName.ReadPermutation(name) is null ? name : name[(name.IndexOf(')') + 1)..], "");
        string[] words = plain.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string symbols = string.Concat(words.Where(word => !IsProperty(word)).Select(SymbolsAround)) + string.Concat(
            Values(strings, "BM_FLAGS").Take(1).SelectMany(flags => flags.Zip(FlagSymbols))
                .Where(flag => flag.First == '1').Select(flag => flag.Second));

        // Every reserved name is a sky opening, a portal, a seam, a volume or a barrier.
        bool absent = words.Any(word => word.TrimStart([.. AllSymbols]).StartsWith('+')) || Has("@*$;<|~");
        float[] emission = [.. Values(strings, "BM_LIGHTING_BASIC").Take(4).Select(value => Number(value) ?? 0)];
        return new Material
        {
            Name = name,
            BaseColor = new Vector4(new Vector3(MathF.Min(Grey * (Property("ds:") ?? 1), GreatestReflectance)), Has("#?") ? TransparentAlpha : 1),
            AlphaMode = Has("#?") ? AlphaMode.Blend : AlphaMode.Opaque,
            TwoSided = Has("%?-"),
            Visible = !absent && !Has("."),
            CastsShadows = !absent && !Has("{("),
            EmissionNits = emission is [var power, var red, var green, var blue]
                ? Vector3.Min(new Vector3(red, green, blue) * power * (Property("lp:") ?? 1) * AssScene.LightPerUnit, new Vector3(Limits.Coordinate))
                : Vector3.Zero,
        };

        bool Has(string any) => symbols.AsSpan().ContainsAny(any);
        float? Property(string key) =>
            Array.Find(words, word => word.StartsWith(key, StringComparison.OrdinalIgnoreCase)) is { } found ? Number(found[key.Length..]) : null;
    }

    private static bool IsProperty(string word) => word is [not '+', _, ':', ..];

    /// <summary>Inside a word, a dash or a point is only part of the name. The slip symbol, 0, may follow others.</summary>
    private static string SymbolsAround(string word)
    {
        ReadOnlySpan<char> text = word is [.., not ('.' or '-'), '0'] ? word.AsSpan(..^1) : word, rest = text.TrimStart(AllSymbols);
        return string.Concat(text[..^rest.Length], rest[rest.TrimEnd(AllSymbols).Length..]);
    }

    private static IEnumerable<string> Values(string[] strings, string keyword) => strings
        .Select(text => text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
        .FirstOrDefault(words => words.Length > 0 && words[0].Equals(keyword, StringComparison.OrdinalIgnoreCase))?.Skip(1) ?? [];

    private static float? Number(string text) => TextNumber.TryParse(text, out double value) ? Math.Clamp((float)value, 0, Limits.Coordinate) : null;

    [GeneratedRegex(@"\.\d{3}$")]
    private static partial Regex CopyNumber();
}
