using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Estimates the texels that some instances take when none is cut into pieces.</summary>
internal sealed class EvenDensity(List<(Entity Entity, AtlasRequest Request)> batch, MeshLibrary meshes, int pageSize)
{
    /// <summary>Gutters and gaps make a layout about this much larger than its charts.</summary>
    private const float PackingOverhead = 1.3f;

    private readonly KeyValuePair<AtlasRequest, int>[] authored =
    [
        .. batch.Select(static item => item.Request)
            .Where(request => request is { Policy: LightingPolicy.Pixel, Group: 0 } && !meshes[request.Mesh].SecondUvs.IsEmpty)
            .CountBy(static request => request),
    ];

    /// <summary>Of both sides, where there are two.</summary>
    public double SquareMeters { get; } = batch.Where(static item => item.Request.Policy == LightingPolicy.Pixel)
        .Sum(item => (double)meshes.EntryOf(item.Request.Mesh).EstimateArea(item.Request.Stretch) * (item.Request.HasBack ? 2 : 1));

    public double TexelsAt(float density) => Math.Max(PackingOverhead * SquareMeters * density * density, AuthoredTexelsAt(density));

    /// <summary>The greatest density, up to a given one, at which they fit some room.</summary>
    /// <param name="density">That which was asked for.</param>
    /// <param name="room">In texels.</param>
    /// <param name="isForAuthored">Whether it was lowered for authored layouts, which can take many times their area.</param>
    public float Fit(float density, double room, out bool isForAuthored)
    {
        const int MostRounds = 12;
        (density, isForAuthored) = (MathF.Min((float)Math.Sqrt(room / (PackingOverhead * SquareMeters)), density), false);
        for (int round = 0; round < MostRounds && AuthoredTexelsAt(density) is var texels && texels > room; round++)
        {
            (density, isForAuthored) = (density * (0.95f * (float)Math.Sqrt(room / texels)), true);
        }

        return density;
    }

    private double AuthoredTexelsAt(float density)
    {
        double[] texels = new double[authored.Length];
        ParallelWork.For(authored.Length, index =>
        {
            (AtlasRequest request, int count) = authored[index];
            LightmapLayout? packing = meshes.EntryOf(request.Mesh).Charts.Authored?.Pack(request.Stretch * density, request.MaxSide(pageSize));
            texels[index] = packing is null ? 0 : (double)count * (packing.Width - 2) * (packing.Height - 2) * (request.HasBack ? 2 : 1);
        });
        return texels.Sum();
    }
}
