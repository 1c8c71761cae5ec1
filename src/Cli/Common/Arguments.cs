using System.CommandLine;
using System.Globalization;
using System.Text.Json;

namespace Kiln.Cli;

/// <summary>Kinds of option, read the same way under every locale and checked against their range.</summary>
internal static class Arguments
{
    private const float MostMeters = 1e9f;

    public static Option<float?> Number(string name, string description, float least, float most) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            if (TryParse(result.Tokens[0].Value, 1) is not [float value] || value < least || value > most)
            {
                result.AddError($"{name} takes a number from {least:0.####} to {most:0}, not '{result.Tokens[0].Value}'.");
                return null;
            }

            return value;
        },
    };

    public static Option<int?> Whole(string name, string description, int least, int most) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            if (!int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out int value) || value < least || value > most)
            {
                result.AddError($"{name} takes a whole number from {least} to {most}, not '{result.Tokens[0].Value}'.");
            }

            return value;
        },
    };

    /// <summary>Takes as many numbers, between commas, as its help name has parts.</summary>
    public static Option<float[]?> Numbers(string name, string helpName, string description) => new(name)
    {
        Description = description,
        HelpName = helpName,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            float[]? values = TryParse(result.Tokens[0].Value, helpName.Split(',').Length);
            if (values is null || Array.Exists(values, static value => MathF.Abs(value) > MostMeters))
            {
                result.AddError($"{name} takes {helpName}, each within {MostMeters:0} of 0, not '{result.Tokens[0].Value}'.");
            }

            return values;
        },
    };

    /// <summary>Takes a width and a height, as in 1920x1080.</summary>
    public static Option<int[]?> Size(string name, string description, int most) => new(name)
    {
        Description = description,
        HelpName = "WxH",
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            int[] sides =
                [.. text.Split('x', 'X', ',').Select(static part => int.TryParse(part, CultureInfo.InvariantCulture, out int side) ? side : 0)];
            if (sides.Length != 2 || sides.Min() < 1 || sides.Max() > most)
            {
                result.AddError($"{name} takes a width and a height from 1 to {most}, as in 1920x1080, not '{text}'.");
            }

            return sides;
        },
    };

    /// <summary>Takes one of some words, in any letter case. The first is the default.</summary>
    public static Option<string?> Choice(string name, string helpName, string description, ICollection<string> words) => new(name)
    {
        Description = $"{description}: {words.First()} (the default), {string.Join(", ", words.Skip(1))}.",
        HelpName = helpName,
        CustomParser = result =>
        {
            string word = result.Tokens[0].Value.ToLowerInvariant();
            if (!words.Contains(word))
            {
                result.AddError($"{name} takes one of {string.Join(", ", words)}, not '{result.Tokens[0].Value}'.");
            }

            return word;
        },
    };

    /// <summary>How the command line spells a member of an enum, as in texel-density.</summary>
    public static string WordFor(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static bool IsGiven(ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>An option as it was given, in one argument, or nothing if it was not.</summary>
    public static string[] Repeat(ParseResult parsed, Option option) =>
        parsed.GetResult(option) is not { Implicit: false } given ? [] : [given.Tokens is [var value] ? $"{option.Name}={value.Value}" : option.Name];

    public static void AddAll(Command command, Option[] options) => Array.ForEach(options, command.Options.Add);

    /// <summary>A given count of finite numbers between commas, or null.</summary>
    public static float[]? TryParse(string text, int count)
    {
        float[] values = Array.ConvertAll(
            text.Split(','),
            static part => float.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out float value) ? value : float.NaN);
        return values.Length == count && Array.TrueForAll(values, float.IsFinite) ? values : null;
    }
}
