using Kiln.Tests.Following;

namespace Kiln.Bench;

internal sealed class FollowedChanges : IMeasurement
{
    private const float TexelsPerMeter = 6;

    public string Description => "The rays and the error of following each kind of change in a furnished flat. Baseline: a fresh bake.";

    public IEnumerable<Figure> Measure()
    {
        Change[] changes =
        [
            Change.Crate, Change.Lamp, Change.Door, Change.WallAdded, Change.WallRemoved, Change.Sun, Change.CarriedLamp, Change.RunningSun,
            .. OtherChanges.All,
        ];
        Trial[] trials = [.. changes.Select(static change => Trial.Run(SharedDevice.Device, TexelsPerMeter, change))];
        Table.Print(
            ["Change", "Rays", "Of a fresh bake", "Until within 10%", "Error", "Black", "Not followed in view", "Anywhere"],
            changes.Zip(trials, static (change, trial) => (string[])
            [
                change.Name, $"{trial.Bakes:P0}", $"{trial.FreshBakes:P0}", $"{trial.BakesUntilClose:P0}", $"{trial.Error:P1}",
                $"{trial.BlackShare:P1}",
                change.Frames > 1 ? $"{trial.MissedInView:P0}" : "", change.Frames > 1 ? $"{trial.MissedAnywhere:P0}" : "",
            ]));
        return
        [
            new("The rays for a crate", 100 * trials[0].Bakes, "%", AtMost: 15),
            new("The most rays for any change, of a bake of its result", 100 * trials.Max(static trial => trial.FreshBakes), "%", AtMost: 100),
        ];
    }
}
