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

        // Taking turns, and the best of each, keeps other work on the machine out of the ratios. The first round fills the shader caches.
        using ReferenceBake bake = new(levelPath);
        string density = bake.Level.BakeArguments[1], cache = Path.Combine(bake.Scratch, "cache");
        (Score theirs, Score ours) = (bake.Run(Kept.Shaders, baseline).Score, bake.Run(Kept.Shaders).Score);
        Func<double>[] runs =
        [
            () => bake.Run(Kept.Shaders, baseline).Seconds, () => bake.Run(Kept.Shaders).Seconds,
            () => SetUpTime.Run(baseline, levelPath, density, "off"), () => SetUpTime.Run(Repository.Root, levelPath, density, "off"),
            () => SetUpTime.Run(Repository.Root, levelPath, density, cache),
        ];
        double[] best = new double[runs.Length];
        Array.Fill(best, double.MaxValue);
        for (int turn = 0; turn < Rounds * runs.Length; turn++)
        {
            best[turn % runs.Length] = Math.Min(best[turn % runs.Length], runs[turn % runs.Length]());
        }

        return
        [
            new($"{bake.Name}: the baseline's bake", best[0], "s"),
            new($"{bake.Name}: this bake, over that", best[1] / best[0], AtMost: 1),
            new($"{bake.Name}: the baseline's mean error", 100 * theirs.MeanError, "%"),
            new($"{bake.Name}: this bake's", 100 * ours.MeanError, "%"),
            new($"{bake.Name}: the baseline's CPU time before the first ray", best[2], "s"),
            new($"{bake.Name}: this one's, over that", best[3] / best[2], AtMost: 0.5),
            new($"{bake.Name}: the same with its meshes cached", best[4] / best[2], AtMost: 0.5),
        ];
    }
}
