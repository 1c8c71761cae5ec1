using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>An instance that is about to be cut into pieces.</summary>
/// <param name="Entity">The instance.</param>
/// <param name="Request">What it asks for.</param>
/// <param name="Source">Its mesh.</param>
/// <param name="Surface">Its large charts.</param>
/// <param name="SmallCharts">The others, at the full density, or null if it has none.</param>
internal sealed record SurfaceDraft(Entity Entity, AtlasRequest Request, MeshEntry Source, LargeSurface Surface, LightmapLayout? SmallCharts)
{
    /// <summary>A chart of this many texels, 45 m a side at the default density, is always cut.</summary>
    public const float LargeChartTexels = 1 << 19;

    /// <summary>One of this many is cut where texels are short. At its coarsest it takes a fourteenth of them.</summary>
    public const float MediumChartTexels = 1 << 12;

    /// <summary>The share of some room that leaves are given at first. The rest is for gaps, and for what is moved there later.</summary>
    public const float FirstShare = 0.8f;

    /// <summary>Each cut instance needs a mesh of its own, and a triangle of that costs about as much as this many texels.</summary>
    private const int TexelsPerTriangle = 4;

    /// <summary>About what the quadtree of a kilometre of ground adds for two lone props.</summary>
    private const int TexelsForProps = 1 << 16;

    /// <summary>Of both sides.</summary>
    public long Texels => Surface.Sides * (Surface.Texels + (SmallCharts?.Width * SmallCharts?.Height ?? 0));

    /// <summary>The room that it would like to keep free on each side.</summary>
    private long WantedSpare =>
        Surface.Texels / 4 + (long)MathF.Min(Surface.Large.Sum(static chart => chart.Size.X * chart.Size.Y) / 16, TexelsForProps);

    /// <summary>Drafts those of a batch that have charts of some size, and any that would not fit a page with smaller ones left whole.</summary>
    public static List<SurfaceDraft> Find(
        List<(Entity Entity, AtlasRequest Request)> batch, MeshLibrary meshes, SurroundingsReader reader, int pageSize, float density,
        float leastTexels)
    {
        List<(Entity Entity, AtlasRequest Request)> candidates =
            batch.FindAll(item => item.Request is { Policy: LightingPolicy.Pixel, Group: 0 } && MayBeCut(item.Request));
        if (candidates.Count == 0)
        {
            return [];
        }

        (Entity Entity, AtlasRequest Request)[][] alike = [.. candidates.GroupBy(static item => item.Request, static (_, items) => items.ToArray())];
        var drafts = new SurfaceDraft[alike.Length][];
        ParallelWork.For(alike.Length, index =>
        {
            AtlasRequest request = alike[index][0].Request;
            drafts[index] = DraftAll(alike[index], meshes.EntryOf(request.Mesh), reader, request.MaxSide(pageSize), density, LeastTexelsOf(request));
        });
        return [.. drafts.SelectMany(static some => some)];

        float TexelsOf(AtlasRequest request) => meshes.EntryOf(request.Mesh).EstimateArea(request.Stretch) * density * density;

        float LeastTexelsOf(AtlasRequest request) =>
            TexelsOf(request) > MathF.Pow(request.MaxSide(pageSize), 2) ? MediumChartTexels : leastTexels;

        // A chart's rectangle can be twice its area.
        bool MayBeCut(AtlasRequest request) =>
            meshes[request.Mesh] is { Joints.IsEmpty: true } mesh && (mesh.IsCut || 2 * TexelsOf(request) >= LeastTexelsOf(request));
    }

    /// <summary>Null if it does not fit a page, or if all of it has come to the full density and so is better left whole.</summary>
    /// <param name="mostTexels">Its share of the atlas, for both sides.</param>
    /// <param name="pageSize">The settings'.</param>
    /// <param name="earlier">The size of its last rectangle, if it had one.</param>
    public MeshLayout? Finish(long mostTexels, int pageSize, PackedBox earlier = default) =>
        (Source.HasSavedPieces || Surface.FindLeaves().Exists(static leaf => leaf.Address.Level > 0))
        && PieceLayout.Create(Surface, SmallCharts, new(WantedSpare, mostTexels / Surface.Sides, Request.MaxSide(pageSize), earlier)) is { } pieces
            ? MeshLayout.Cut(Source, pieces)
            : null;

    private static SurfaceDraft[] DraftAll(
        (Entity Entity, AtlasRequest Request)[] instances, MeshEntry source, SurroundingsReader reader, int maxSide, float density, float leastTexels)
    {
        // An artist's layout is kept unless it fails to give a large chart its density.
        AtlasRequest request = instances[0].Request;
        Vector3 texelsPerUnit = request.Stretch * density;
        bool isArtists = source.Charts.IsAuthored && !source.Mesh.IsUnwrapped;
        if (isArtists && !source.Charts.Pack(texelsPerUnit, maxSide).IsShrunk)
        {
            return [];
        }

        MeshCharts charts = source.UnwrappedCharts;
        LargeChart[] large = LargeChart.Find(charts.Unwrapping!, texelsPerUnit, isArtists ? LargeChartTexels : leastTexels);
        float largeTexels = large.Sum(chart => chart.Size.X * chart.Size.Y * charts.Unwrapping!.Charts[chart.Index].Shape.Fill);
        if (!source.HasSavedPieces && largeTexels <= TexelsPerTriangle * source.Mesh.TriangleCount)
        {
            return [];
        }

        // On a crowded page, the small charts keep at least the share that they would have had of a mesh that was left whole.
        float smallShare = Math.Clamp(1 - largeTexels / source.EstimateArea(texelsPerUnit), FirstShare * FirstShare, 1);
        LightmapLayout? small = PieceLayout.PackSmallCharts(charts.Unwrapping!, large, texelsPerUnit, (int)(maxSide * MathF.Sqrt(smallShare)));
        return small is null && large.Length < charts.ChartCount ? [] : Array.ConvertAll(instances, instance => new SurfaceDraft(
            instance.Entity, request, source,
            new LargeSurface(charts, large, reader.ObstacleOf(instance.Entity), 1 / (density * request.ResolutionScale))
            {
                LeastChartTexels = leastTexels,
                MostTexels = (long)(FirstShare * (maxSide * maxSide - (small?.Width * small?.Height ?? 0))),
                Sides = request.HasBack ? 2 : 1,
            },
            small));
    }
}
