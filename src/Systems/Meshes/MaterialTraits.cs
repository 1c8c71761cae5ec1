using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>What a mesh's materials, as they are now, say about where its backs need texels.</summary>
internal readonly record struct MaterialTraits
{
    public MaterialTraits(Mesh mesh)
    {
        IsOpaque = true;
        for (int part = 0; part < mesh.Parts.Count; part++)
        {
            Material material = mesh.Parts[part].Material;
            HasTwoSidedPart |= material is { TwoSided: true, IsIntangible: false };
            IsOpaque &= material is { IsSolid: true, CastsShadows: true };
            EmissiveParts = material.EmissionNits == Vector3.Zero ? EmissiveParts : HashCode.Combine(EmissiveParts, part) | 1;
        }
    }

    public bool HasTwoSidedPart { get; }

    /// <summary>Whether no light gets through any part.</summary>
    public bool IsOpaque { get; }

    /// <summary>A hash of which parts emit. It is 0 if none does.</summary>
    public int EmissiveParts { get; }
}
