namespace Kiln.Ecs;

/// <summary>Names an animation of a level that an engine has loaded. The default value names none.</summary>
/// <param name="Id">Counts from 1.</param>
public readonly record struct AnimationHandle(int Id);

/// <summary>Plays an animation: each update advances its time, and writes the transforms of the nodes that it moves.</summary>
/// <param name="Animation">What plays.</param>
public record struct AnimationPlayer(AnimationHandle Animation)
{
    /// <summary>How far it has come. Set it to seek.</summary>
    public float TimeSeconds;

    /// <summary>Multiplies the elapsed time. 0 pauses, and a negative speed plays backward.</summary>
    public float Speed = 1;

    /// <summary>Whether it starts again at its end. Otherwise it holds its last pose.</summary>
    public bool Loops = true;
}
