using System.CommandLine;
using System.Globalization;

namespace Kiln.Cli;

/// <summary>Options that take numbers, read the same way under every locale and checked against their range.</summary>
internal static class Arguments
{
    public static Option<float?> Number(string name, string description, float least, float most) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            if (TryParse(result.Tokens[0].Value, 1) is not [float value] || value < least || value > most)
            {
                result.AddError($"{name} takes a number from {least} to {most}, not '{result.Tokens[0].Value}'.");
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
            if (values is null)
            {
                result.AddError($"{name} takes {helpName}, not '{result.Tokens[0].Value}'.");
            }

            return values;
        },
    };

    /// <summary>A given count of finite numbers between commas, or null.</summary>
    public static float[]? TryParse(string text, int count)
    {
        float[] values = [.. text.Split(',').Select(static part => float.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out float value) ? value : float.NaN)];
        return values.Length == count && values.All(float.IsFinite) ? values : null;
    }
}
