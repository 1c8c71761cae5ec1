using Kiln.Assets;

namespace Kiln.Sample;

/// <summary>What a node does in play goes by the first word of its name, so it works in any level and survives an export.</summary>
internal static class Roles
{
    /// <summary><c>hinge</c> or <c>hinge open</c>: it swings about its Y axis with all that is under it.</summary>
    public static bool IsHinge(LevelNode node) => After("hinge", node) is not null;

    /// <summary><c>portable lamp</c>: it can be carried, with all that is under it.</summary>
    public static bool IsPortable(LevelNode node) => After("portable", node) is not null;

    /// <summary><c>#drop</c>: where a portable object can stand.</summary>
    public static bool IsDropPoint(LevelNode node) => node.ParsedName.IsMarker && After("drop", node) is not null;

    /// <summary><c>glow</c>: its emission follows the light that has the same parent.</summary>
    public static bool IsGlow(LevelNode node) => node.Mesh is not null && After("glow", node) is not null;

    /// <summary><c>moon</c>: a sun light that shines at night, under the level's own sky.</summary>
    public static bool IsMoon(LevelNode node) => After("moon", node) is not null;

    /// <summary><c>#route</c>: a point on the floor, on the way that a film carries a lamp along.</summary>
    public static bool IsRoutePoint(LevelNode node) => node.ParsedName.IsMarker && After("route", node) is not null;

    /// <summary><c>walker</c>: a figure that a film leaves out, since its time-lapse has no time for walking.</summary>
    public static bool IsWalker(LevelNode node) => After("walker", node) is not null;

    /// <summary>The words that follow a role in a node's name, or null if it has another role.</summary>
    public static string? After(string role, LevelNode node)
    {
        ReadOnlySpan<char> name = node.Name.AsSpan().TrimStart("%!?>*+-#");
        if (!name.StartsWith(role, StringComparison.OrdinalIgnoreCase) || (name.Length > role.Length && char.IsLetter(name[role.Length])))
        {
            return null;
        }

        // A resolution, a fade or Blender's ".001" may follow.
        name = name[role.Length..];
        return (name.IndexOfAny("(@.") is >= 0 and int end ? name[..end] : name).Trim(" _").ToString();
    }

    /// <summary>The node itself, and then each one above it.</summary>
    public static IEnumerable<LevelNode> AndAncestors(this LevelNode node)
    {
        for (LevelNode? next = node; next is not null; next = next.Parent)
        {
            yield return next;
        }
    }
}
