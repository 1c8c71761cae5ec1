using System.Text.RegularExpressions;
using Kiln.Tests.Support;

namespace Kiln.Tests.Cli;

/// <summary>Keeps the manual true to the code.</summary>
public sealed partial class ManualTests() : CommandTests(null)
{
    [Fact]
    public void TheEmbeddingPageShowsTheExamplesOwnCode()
    {
        IEnumerable<string> shown = Directory.GetDirectories(Path.Combine(Repository.Root, "examples")).SelectMany(Directory.GetFiles)
            .SelectMany(static file => ShownCode().Matches(Read(file)))
            .Select(static match => ("\n" + match.Groups["code"].Value).Replace("\n" + match.Groups["indent"].Value, "\n")[1..]);
        string[] blocks = [.. CodeBlock().Matches(Read("docs/embedding.md")).Select(static match => match.Groups[1].Value)];
        Assert.NotEmpty(blocks);
        Assert.Equal(shown.Order(), blocks.Order());
    }

    [Fact]
    public void TheCommandLinePageHasEveryOptionAndNoOther()
    {
        string help = string.Concat(
            "bake merge sample render inspect verify export doctor".Split(' ').Select(command => Run(command, "--help").AssertDone().Output));
        Assert.Equal(OptionsIn(help), OptionsIn(Read("docs/command-line.md").Split("\n## Installing")[0]));

        static string[] OptionsIn(string text) => [.. OptionName().Matches(text).Select(static match => match.Value).Distinct().Order()];
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(Repository.Root, path)).ReplaceLineEndings("\n");

    [GeneratedRegex(@"(?<indent> *)// <shown>\n(?<code>.*?) *// </shown>", RegexOptions.Singleline)]
    private static partial Regex ShownCode();

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex("--[a-z][a-z-]*")]
    private static partial Regex OptionName();
}
