using Kiln.Tests.Reference;
using Kiln.Tests.Support;

namespace Kiln.Bench;

internal sealed class Release : ILevelMeasurement
{
    private const string Variable = "KILN_BASELINE";
    private const int Rounds = 5;

    public string Description => $"A first bake of the reference house, or each glTF LEVEL. Baseline: the checkout that {Variable} names.";

    public IEnumerable<Figure> Measure() => Measure(ReferenceLevel.FileOf(Repository.Root, "house"));

    public IEnumerable<Figure> Measure(string levelPath)
    {
        if (Environment.GetEnvironmentVariable(Variable) is not { Length: > 0 } baseline)
        {
            Console.WriteLine($"Skipped. Make a checkout to compare with, as by 'git worktree add ../release COMMIT', and name it in {Variable}.");
            return [];
        }

        // A machine's speed drifts, so each ratio is taken within one round, and the median counts. The first bakes fill the shader caches.
        using ReferenceBake bake = new(levelPath);
        string density = bake.Level.BakeArguments[1], cache = Path.Combine(bake.Scratch, "set-up cache");
        (Score theirs, Score ours) = (bake.Run(Kept.Shaders, baseline).Score, bake.Run(Kept.Shaders).Score);
        Array.ForEach([baseline, Repository.Root], SetUpTime.Build);
        string native = SetUpTime.BuildNative(Repository.Root, Path.Combine(Repository.Root, "artifacts", "run", "set-up-time"));
        Func<double>[] runs =
        [
            () => bake.Run(Kept.Shaders, baseline).Seconds, () => bake.Run(Kept.Shaders).Seconds,
            () => SetUpTime.Run(baseline, levelPath, density, "off"), () => SetUpTime.RunNative(native, levelPath, density, "off"),
            () => SetUpTime.RunNative(native, levelPath, density, cache), () => SetUpTime.Run(Repository.Root, levelPath, density, "off"),
        ];
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(runs, static run => run()))];
        return
        [
            new($"{bake.Name}: the baseline's bake", Median(static round => round[0]), "s"),
            new($"{bake.Name}: this bake, over that", Median(static round => round[1] / round[0]), AtMost: 1),
            new($"{bake.Name}: the baseline's mean error", 100 * theirs.MeanError, "%"),
            new($"{bake.Name}: this bake's", 100 * ours.MeanError, "%"),
            new($"{bake.Name}: the baseline's CPU time before the first ray", Median(static round => round[2]), "s"),
            new($"{bake.Name}: this one's, over that", Median(static round => round[3] / round[2]), AtMost: 0.5),
            new($"{bake.Name}: the same with its meshes cached", Median(static round => round[4] / round[2]), AtMost: 0.5),
            new($"{bake.Name}: with no cache, and not as native code", Median(static round => round[5] / round[2])),
        ];

        double Median(Func<double[], double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
    }
}
