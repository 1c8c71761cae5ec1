using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Where a spawner cuts its decals. Both give the same triangles.</summary>
public enum DecalMode
{
    /// <summary>In compute, straight into the pool's buffer. Decals on skinned receivers fall back to the CPU.</summary>
    Gpu,

    /// <summary>On the calling thread.</summary>
    Cpu,
}

/// <summary>When in a picture a spawner's decals are drawn.</summary>
public enum DecalDrawPass
{
    /// <summary>Right after the opaque surfaces, so that glass and smoke lie over them.</summary>
    AfterOpaque,

    /// <summary>After the blended surfaces too, as marks on glass need.</summary>
    AfterBlended,
}

/// <summary>What a spawner's decals have in common. Equal settings give the same spawner.</summary>
/// <param name="Material">What they look like. Its emission is drawn, but lights nothing.</param>
public sealed record DecalSettings(Material Material)
{
    private const int MostInPool = 500_000, MostInDecal = 32_768;

    /// <summary>Where they are cut.</summary>
    public DecalMode Mode { get; init; }

    /// <summary>When they are drawn.</summary>
    public DecalDrawPass Pass { get; init; }

    /// <summary>The most triangles in one pool, up to 500,000. The oldest whole decals make way for more.</summary>
    public int MaxTrisTotal { get; init; } = 4096;

    /// <summary>
    /// The most triangles in one decal, up to 32,768 and never more than its pool holds. One that needs more is cut short and counted.
    /// </summary>
    public int MaxTrisInDecal { get; init; } = 512;

    /// <summary>Triangles turned further than this from the projector are dropped. From 0 to 180.</summary>
    public float AngleClipDegrees { get; init; } = 80;

    /// <summary>Whether alpha falls to 0 toward the angle clip.</summary>
    public bool AngleFade { get; init; }

    /// <summary>A bit for each <see cref="Ecs.DecalLayer"/> that may receive them.</summary>
    public uint LayerMask { get; init; } = uint.MaxValue;

    /// <summary>Whether they have tangents, when drawn and when read back.</summary>
    public bool Tangents { get; init; }

    /// <summary>Whether each takes the tint and the emission scale of its receiver's <see cref="Ecs.MaterialOverride"/>.</summary>
    public bool InheritsOverrides { get; init; }

    /// <summary>Whether their shader takes in the <see cref="Material.Deformation"/> of the surface under them, unless they have their own.</summary>
    public bool FollowsDeformation { get; init; } = true;

    /// <summary>
    /// Given the material of the surface under a decal, returns the one that the decal has there, or null for <see cref="Material"/>.
    /// </summary>
    public Func<Material, Material?>? ReplaceMaterial { get; init; }

    internal int TrianglesInDecal => Math.Min(MaxTrisInDecal, MaxTrisTotal);

    internal string? Problem => Material is null ? "it has no material"
        : !Enum.IsDefined(Mode) || !Enum.IsDefined(Pass) ? $"its mode ({Mode}) or its pass ({Pass}) is unknown"
        : MaxTrisTotal is < 1 or > MostInPool ? $"MaxTrisTotal is {MaxTrisTotal}, but must be from 1 to {MostInPool}"
        : MaxTrisInDecal is < 1 or > MostInDecal ? $"MaxTrisInDecal is {MaxTrisInDecal}, but must be from 1 to {MostInDecal}"
        : DecalChecks.OfAngle(AngleClipDegrees);
}
