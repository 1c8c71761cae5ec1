using Kiln.Geometry;

namespace Kiln.Sample;

internal enum OpeningKind
{
    Window,
    Arch,
    OpenDoor,
    ClosedDoor,
}

/// <summary>A hole in a wall, about a point on the wall's middle line. Its yaw faces the room that a door opens away from.</summary>
internal sealed record Opening(OpeningKind Kind, float X, float Z, float YawDegrees, float Width, float Bottom = 0, float Top = 2.15f)
{
    public Vector3 Foot => new(X, 0, Z);
}

/// <summary>The inner faces of a room's walls.</summary>
internal sealed record Room(string Name, float West, float North, float East, float South)
{
    public Box Box => new(new(West, 0, North), new(East, Plan.Height, South));

    /// <summary>Clockwise from the north-west as seen from above, so that each wall runs left to right as seen from inside.</summary>
    public Vector3[] Corners => [new(West, 0, North), new(East, 0, North), new(East, 0, South), new(West, 0, South)];
}

/// <summary>Where the rooms, doors and windows are.</summary>
internal static class Plan
{
    public const float Height = 2.8f, WallThickness = 0.2f, Ground = -0.16f;

    public static Room Living { get; } = new("living room", -6.9f, -0.9f, 0.4f, 3.9f);

    public static Room Hall { get; } = new("hall", 0.6f, -4.9f, 2.6f, 3.9f);

    public static Room Kitchen { get; } = new("kitchen", 2.8f, -0.9f, 6.9f, 3.9f);

    public static Room Study { get; } = new("study", 2.8f, -4.9f, 6.9f, -1.1f);

    public static Room Bedroom { get; } = new("bedroom", -4.4f, -4.9f, 0.4f, -1.1f);

    public static Room Bathroom { get; } = new("bathroom", -6.9f, -4.9f, -4.6f, -1.1f);

    public static IReadOnlyList<Room> Rooms { get; } = [Living, Hall, Kitchen, Study, Bedroom, Bathroom];

    public static Room Outside { get; } = new("outside walls", -7.1f, -5.1f, 7.1f, 4.1f);

    public static IReadOnlyList<Opening> Openings { get; } =
    [
        new(OpeningKind.Arch, 0.5f, 2.2f, Site.East, 1.8f, Top: 2.3f),
        new(OpeningKind.Arch, 2.7f, 2.2f, Site.West, 1.8f, Top: 2.3f),
        new(OpeningKind.ClosedDoor, 1.6f, 4, Site.North, 1),
        new(OpeningKind.OpenDoor, 0.5f, -1.8f, Site.West, 0.9f),
        new(OpeningKind.OpenDoor, 2.7f, -1.8f, Site.East, 0.9f),
        new(OpeningKind.OpenDoor, -4.5f, -1.8f, Site.West, 0.8f),
        new(OpeningKind.Window, -4.7f, 4, Site.South, 1.6f, 0.6f, 2.3f),
        new(OpeningKind.Window, -1.9f, 4, Site.South, 1.6f, 0.6f, 2.3f),
        new(OpeningKind.Window, 5, 4, Site.South, 1.6f, 0.6f, 2.3f),
        new(OpeningKind.Window, 7, 2.2f, Site.East, 1.6f, 0.6f, 2.3f),
        new(OpeningKind.Window, 7, -2.8f, Site.East, 1.2f, 0.9f, 2.3f),
        new(OpeningKind.Window, -3.7f, -5, Site.North, 0.8f, 0.9f, 2.3f),
        new(OpeningKind.Window, -7, -4, Site.West, 0.8f, 1.2f, 2.3f),
    ];
}
