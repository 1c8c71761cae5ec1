using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Kiln.Assets;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>The options of <c>kiln bake</c> for a level that is too much for one machine's memory, or for its time.</summary>
internal sealed class FarmOptions
{
    /// <summary>The folder, in a bake's own, that has its parts until they are merged.</summary>
    public const string WorkFolder = ".kiln-parts";

    private const string SlurmName = "--slurm";

    private static readonly int DefaultTexels = new BakeSettings().MaximumTexels;

    public Option<int?> MaxTexels { get; } =
        Arguments.Whole("--max-texels", $"Lower the density where the lightmap would be larger. The default is {DefaultTexels}.", 1024, 1 << 28);

    public Option<int?> RegionTexels { get; } = Arguments.Whole(
        "--region-texels", $"Bake a larger lightmap in regions of this size. The default is {RegionBake.DefaultRegionTexels}.", 1024, 1 << 23);

    public Option<int[]?> Part { get; } = new("--part")
    {
        Description = "Bake only share K of N, counted from 1, for 'kiln merge' to join.",
        HelpName = "K/N",
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = ParsePart,
    };

    public Option<int?> Slurm { get; } = Arguments.Whole(SlurmName, "Bake in this many parts, as Slurm jobs, and merge them.", 1, BakeParts.MaxCount);

    public Option<string[]> Sbatch { get; } =
        new("--sbatch") { Description = "One option for sbatch, with its value after an equals sign. It may be repeated.", HelpName = "OPTION" };

    public Option[] All => [MaxTexels, RegionTexels, Part, Slurm, Sbatch];

    public static bool SubmitsJobs(ParseResult parsed) =>
        parsed.CommandResult.Children.Any(static given => given is OptionResult { Implicit: false, Option.Name: SlurmName });

    public int RegionTexelsOf(ParseResult parsed) => parsed.GetValue(RegionTexels) ?? RegionBake.DefaultRegionTexels;

    /// <summary>A level within the default limit is baked whole, and so keeps its samples.</summary>
    public bool AllowsRegions(ParseResult parsed) => Arguments.IsGiven(parsed, RegionTexels) || parsed.GetValue(MaxTexels) > DefaultTexels;

    /// <summary>Those that each part needs to be given again.</summary>
    public string[] Repeat(ParseResult parsed) => [.. Arguments.Repeat(parsed, MaxTexels), .. Arguments.Repeat(parsed, RegionTexels)];

    /// <exception cref="UsageException">They do not go together, or not with the level.</exception>
    public void Check(ParseResult parsed, string level, Option format)
    {
        (bool isPart, bool isSlurm) = (Arguments.IsGiven(parsed, Part), Arguments.IsGiven(parsed, Slurm));
        string? problem = isPart && isSlurm ? $"{Slurm.Name} bakes all the parts, so it does not go with {Part.Name}."
            : !isSlurm && Arguments.IsGiven(parsed, Sbatch) ? $"{Sbatch.Name} needs {Slurm.Name}."
            : isPart && Arguments.IsGiven(parsed, format) ? $"A part has only one format. Give {format.Name} to 'kiln merge'."
            : (isPart || isSlurm || Arguments.IsGiven(parsed, RegionTexels)) && SavedBake.IsBake(level)
                ? $"{level} is a folder or a saved bake. Parts and regions are baked from a level file."
            : Array.Find(parsed.GetValue(Sbatch) ?? [], static option => !option.StartsWith('-') || option.Split('=')[0].Any(char.IsWhiteSpace))
                is { } odd ? $"{Sbatch.Name} takes one option, as in {Sbatch.Name}=--partition=gpu, not '{odd}'."
            : null;
        if (problem is not null)
        {
            throw new UsageException(problem);
        }
    }

    private static int[]? ParsePart(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        int[] numbers = [.. text.Split('/').Select(static part => int.TryParse(part, CultureInfo.InvariantCulture, out int number) ? number : 0)];
        if (numbers is not [>= 1, <= BakeParts.MaxCount] || numbers[0] > numbers[1])
        {
            result.AddError($"--part takes K/N, as in 2/4, with K from 1 to N and N at most {BakeParts.MaxCount}, not '{text}'.");
        }

        return numbers;
    }
}
