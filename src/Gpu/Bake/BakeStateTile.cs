using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>
/// What a <c>state.bin</c> keeps of a <see cref="TileState"/>. This layout is a stored format, so that the other is free to change.
/// </summary>
/// <remarks>Epochs and versions are left out, since they mean nothing to another engine.</remarks>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct BakeStateTile(
    int StageCode, int DirectSamples, int DirectGoal, int BounceSamples, int BounceGoal, int InheritedSamples, int LeastBounceSamples, int Restarts,
    float AlteredShare, float DirectLux, float BounceLux, float DirectError, float BounceError, float DepthMeters, float Exposure, ulong Resting)
{
    public const int Size = 68;

    /// <summary>A tile that is halfway through arriving is saved with no samples, and starts again.</summary>
    private const int NoSamples = 0, Refining = 1, Settled = 2, Exhausted = 3;

    /// <summary>Four times what the settings allow. More could only be damage, and would keep the GPU busy for ever.</summary>
    private const uint MostSamples = 1 << 22;

    /// <summary>Whether it has samples, and numbers that a bake can go on from.</summary>
    public bool IsUsable => StageCode is Refining or Settled or Exhausted
        && (uint)(DirectSamples | DirectGoal | BounceSamples | BounceGoal | InheritedSamples | LeastBounceSamples) < MostSamples
        && float.IsFinite(AlteredShare + DirectLux + BounceLux + DepthMeters + Exposure);

    public static BakeStateTile Of(TileState tile) => !tile.HasSamples ? new() { StageCode = NoSamples } : new(
        tile.Stage switch { TileStage.Refining => Refining, TileStage.Settled => Settled, _ => Exhausted },
        tile.DirectSamples, tile.DirectGoal, tile.BounceSamples, tile.BounceGoal, tile.InheritedSamples, tile.LeastBounceSamples, tile.Restarts,
        tile.AlteredShare, tile.DirectLux, tile.BounceLux, tile.DirectError, tile.BounceError, tile.DepthMeters, tile.Exposure, tile.Resting);

    public TileState ToState(int epoch) => new()
    {
        Stage = StageCode switch { Refining => TileStage.Refining, Settled => TileStage.Settled, _ => TileStage.Exhausted },
        Epoch = epoch,
        DirectSamples = DirectSamples,
        DirectGoal = DirectGoal,
        BounceSamples = BounceSamples,
        BounceGoal = BounceGoal,
        InheritedSamples = InheritedSamples,
        LeastBounceSamples = LeastBounceSamples,
        Restarts = Restarts,
        AlteredShare = AlteredShare,
        DirectLux = DirectLux,
        BounceLux = BounceLux,
        DirectError = DirectError,
        BounceError = BounceError,
        DepthMeters = DepthMeters,
        Exposure = Exposure,
        Resting = Resting,
    };
}
