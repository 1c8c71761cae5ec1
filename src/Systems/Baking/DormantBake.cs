using Kiln.Assets;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A saved bake that is only drawn. The baker has its meshes and lamps, and nothing for its texels.</summary>
internal sealed class DormantBake
{
    /// <summary>A low sun throws a shadow a few times as long as what casts it, and bounce light fades sooner.</summary>
    private const float ReachInSizes = 2;

    /// <summary>A lamp that adds less than this share of the mean light, with nothing in its way, does not count.</summary>
    private const float FaintShare = 0.01f;

    public required LoadedLevel Level { get; init; }

    public required LightmapPage[] Pages { get; init; }

    /// <summary>Around its static instances and its probes, in the world.</summary>
    public required Box Bounds { get; init; }

    public required float MeanLux { get; init; }

    public required bool IsConverged { get; init; }

    public required bool WakesAtOnce { get; init; }

    /// <summary>The tint that each of its light groups is shown at.</summary>
    public required (int Group, Vector3 Tint)[] Tints { get; init; }

    /// <summary>Whether the world is just what was baked. Only then do its samples fit, and then any change is a change to it.</summary>
    public bool IsAlone { get; set; }

    public SavedState? State { get; set; }

    /// <summary>The engine's baked lamps in the update that it came in. Null until that update.</summary>
    public RuntimeLamp[]? Lamps { get; set; }

    /// <summary>The engine's quality in that update.</summary>
    public BakeQuality Quality { get; set; }

    public bool CanWake => Pages[0].CanWake;

    public void Freeze()
    {
        Array.ForEach(Pages, static page => page.CanWake = false);
        (IsAlone, State) = (false, null);
    }

    public bool IsReachedBy(Box change) => !change.IsEmpty && (IsAlone || MetersTo(change) <= ReachInSizes * change.Size.Length());

    public bool IsReachedBy(in LightRecord lamp)
    {
        float meters = MathF.Max(MetersTo(new Box(lamp.Position, lamp.Position)) - lamp.Extent.Length(), 0), squared = meters * meters;
        return IsAlone || lamp.Shape == LightShape.Sun
            || (squared * lamp.InverseRangeSquared < 1 && Photometry.Luminance(lamp.Intensity) > FaintShare * MeanLux * squared);
    }

    private float MetersTo(Box box) => Vector3.Max(Vector3.Max(box.Min - Bounds.Max, Bounds.Min - box.Max), Vector3.Zero).Length();
}
