using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>The sizes on screen at which a member of a group of <see cref="LevelOfDetail"/>s shows, and what the last view made of them.</summary>
internal record struct DetailRange
{
    /// <summary>A band that every size is below, and one that none is.</summary>
    public static readonly Fade Always = new(float.PositiveInfinity, float.PositiveInfinity), Never = new(-1, -1);

    /// <summary>Around the group's finest level. All members go by it, so that one comes exactly as another goes.</summary>
    public WorldSphere Sphere;

    /// <summary>The sizes over which it takes over from the finer level, and those over which the coarser one does from it.</summary>
    public Fade In, Out;

    /// <summary>The index of its group among all groups.</summary>
    public int Group;

    /// <summary>Every other level dithers with the pixels that its neighbours leave.</summary>
    public bool DithersInReverse;

    /// <summary>Whether it belongs in the lamps' shadow maps for the last view, and whether it did when they last looked.</summary>
    public bool CastsShadows, HasCastShadows;
}

/// <summary>Marks an instance of a level coarser than the finest. It is lit and drawn, but no ray meets it.</summary>
/// <param name="Fit">Changes when the finest level moves or gets another mesh, since its texels are then out of date.</param>
internal readonly record struct CoarseDetail(int Fit);
