namespace Kiln.Sample;

/// <summary>What the user asks for in one frame, whatever the keys.</summary>
internal readonly record struct Controls
{
    /// <summary>Right, up and forward, each from -1 to 1.</summary>
    public Vector3 Move { get; init; }

    /// <summary>Radians to turn right and down in this frame.</summary>
    public Vector2 Look { get; init; }

    /// <summary>A steady turn right and down, each from -1 to 1.</summary>
    public Vector2 Turn { get; init; }

    public float Wheel { get; init; }

    public bool Runs { get; init; }

    /// <summary>The cursor, right and up from the middle of the picture in halves of its height. Null while it is over a panel.</summary>
    public Vector2? Pointer { get; init; }

    /// <summary>The tool's button went down.</summary>
    public bool Clicks { get; init; }

    /// <summary>The tool's button is down.</summary>
    public bool Drags { get; init; }

    public bool Uses { get; init; }

    public bool Grabs { get; init; }
}
