using System.Runtime.InteropServices;

namespace Kiln.Geometry;

internal enum TexelKind : uint
{
    Empty,

    /// <summary>Reads reach it but no triangle does, so it copies its neighbours.</summary>
    Gutter,

    /// <summary>A piece of a chart, or a vertex.</summary>
    Surface,

    /// <summary>One normal of a probe, in the air.</summary>
    Probe,
}

/// <summary>
/// What lies under one texel, in the world. Lit vertices and probes are texels too, which is how one integrator
/// serves all three. <c>bake/texels/surface.wgsl</c> reads the same 32 bytes.
/// </summary>
[StructLayout(LayoutKind.Sequential, Size = 32)]
internal readonly partial struct TexelSurface
{
    public readonly Vector3 Position;
    private readonly uint normal;
    private readonly uint steps0, steps1, steps2;
    private readonly uint details;

    /// <param name="position">Where to sample.</param>
    /// <param name="normal">The unit shading normal.</param>
    /// <param name="columnStep">To the next column, in the triangle's plane.</param>
    /// <param name="rowStep">To the next row.</param>
    /// <param name="footprint">How the chart covers the texel.</param>
    /// <param name="bulgeTexels">How far the smooth surface that the normals imply lies above the triangle.</param>
    /// <param name="face">The triangle's own normal, on the lit side.</param>
    /// <param name="isCard">See <see cref="FoliageCard"/>.</param>
    public TexelSurface(
        Vector3 position, Vector3 normal, Vector3 columnStep, Vector3 rowStep, TexelFootprint footprint, float bulgeTexels, Vector3 face, bool isCard)
    {
        const uint IsFaceFlipped = 1, IsCard = 1 << 16;
        Position = position;
        this.normal = Packing.Octahedral(normal) & ~(IsFaceFlipped | IsCard)
            | (Vector3.Dot(Vector3.Cross(columnStep, rowStep), face) < 0 ? IsFaceFlipped : 0) | (isCard ? IsCard : 0);
        (steps0, steps1, steps2) = PackSteps(columnStep, rowStep);
        details = footprint.Bits | (uint)Math.Min(MathF.Sqrt(MathF.Max(bulgeTexels, 0)) * 7.5f + 0.5f, 15) << 14;
    }

    /// <summary>One normal of a probe, whose rays pass through one instance, or through none for -1.</summary>
    /// <remarks>It samples lamps at its position, and gathers bounce light at an offset from there.</remarks>
    public TexelSurface(Vector3 position, Vector3 normal, int ignoredInstance, Vector3 gatherOffset = default)
    {
        Position = position;
        this.normal = Packing.Octahedral(normal);
        steps0 = (uint)ignoredInstance;
        steps1 = Packing.Halves(gatherOffset.X, gatherOffset.Y);
        steps2 = Packing.Halves(gatherOffset.Z, 0);
        details = new TexelFootprint(TexelKind.Probe, 0, 1, Vector2.Zero).Bits;
    }

    private TexelSurface(in TexelSurface other, Vector3 position, Vector3 columnStep, Vector3 rowStep)
    {
        this = other;
        Position = position;
        (steps0, steps1, steps2) = PackSteps(columnStep, rowStep);
    }

    public TexelKind Kind => (TexelKind)(details & 3);

    /// <summary>The unit shading normal.</summary>
    public Vector3 Normal => Packing.FromOctahedral(normal);

    /// <summary>Whether its chart covers the next texel, in a direction counted in eighths of a turn from +X toward +Y.</summary>
    public bool HasNeighbor(int direction) => (details >> (2 + direction) & 1) != 0;

    /// <summary>The same texel on another face. Its steps are laid into that, unless it is so steep that they would collapse.</summary>
    public TexelSurface MovedTo(Vector3 position, Vector3 face)
    {
        const float LeastCosine = 0.3f;
        Vector2 middle = Packing.FromHalves(steps1), last = Packing.FromHalves(steps2);
        Vector3 column = new(Packing.FromHalves(steps0), middle.X), row = new(middle.Y, last.X, last.Y);
        Vector3 own = Vector3.Normalize(Vector3.Cross(column, row)) * ((normal & 1) == 0 ? 1 : -1);
        face = Vector3.Dot(own, face) > LeastCosine ? face : Vector3.Zero;
        return new TexelSurface(this, position, column - face * Vector3.Dot(column, face), row - face * Vector3.Dot(row, face));
    }

    /// <summary>How far around the position the baker looks for walls.</summary>
    public float ReachMeters => Kind == TexelKind.Probe
        ? 0
        : Packing.FromFourHalves(steps0 | (ulong)(ushort)steps1 << 32).Length()
            + Packing.FromFourHalves(steps1 >> 16 | (ulong)steps2 << 16).Length();

    private static (uint, uint, uint) PackSteps(Vector3 columnStep, Vector3 rowStep)
    {
        ulong first = Packing.FourHalves(new Vector4(columnStep, rowStep.X));
        return ((uint)first, (uint)(first >> 32), Packing.Halves(rowStep.Y, rowStep.Z));
    }
}

/// <summary>How a chart covers a texel, which is the same for every instance. The bits are those of a surface's details.</summary>
internal readonly struct TexelFootprint
{
    public readonly uint Bits;

    /// <param name="kind">What the texel is.</param>
    /// <param name="neighbors">A bit for each direction, in eighths of a turn from +X toward +Y, where the chart covers the next texel.</param>
    /// <param name="coverage">The share of the texel that the chart covers.</param>
    /// <param name="beyond">From the sampled point to one past the chart's edge, in texels.</param>
    /// <param name="room">How many of the chart's texels lie within the denoiser's reach.</param>
    public TexelFootprint(TexelKind kind, uint neighbors, float coverage, Vector2 beyond, int room = 1)
    {
        uint roomClass = room < 9 ? 0u : room < 27 ? 1u : room < 80 ? 2u : 3u;
        Vector2 sixteenths = Vector2.Round(Vector2.Clamp(beyond * 16, new Vector2(-31), new Vector2(31)));
        Bits = (uint)kind | neighbors << 2 | (uint)(coverage * 15 + 0.5f) << 10 | roomClass << 18
            | ((uint)(int)sixteenths.X & 63) << 20 | (uint)(int)sixteenths.Y << 26;
    }

    public TexelKind Kind => (TexelKind)(Bits & 3);
}
