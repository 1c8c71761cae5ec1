using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Works out the layouts and the sizes of the regions for a batch of instances, on all cores, at a density that fits.</summary>
internal sealed class AtlasPlanner(MeshLibrary meshes, BakeSettings settings, Action<string> warn)
{
    /// <summary>Gutters and gaps make a layout about this much larger than its charts.</summary>
    private const float PackingOverhead = 1.3f;

    private readonly Dictionary<(AtlasRequest Request, float Density), MeshLayout> layouts = [];

    public void Forget() => layouts.Clear();

    /// <summary>A layout keeps its mesh alive, and that its textures.</summary>
    public void ForgetUnused()
    {
        foreach (((AtlasRequest, float) key, MeshLayout layout) in layouts)
        {
            if (layout.Users == 0)
            {
                layouts.Remove(key);
            }
        }
    }

    public List<AtlasEntry> Plan(List<(Entity Entity, AtlasRequest Request)> batch, long usedTexels)
    {
        float density = FitDensity(batch, usedTexels);
        ForgetUnused();

        // Trees are built alongside, since the first update needs both and each leaves a core idle at times.
        MeshEntry[] batchMeshes = [.. batch.Select(item => meshes.EntryOf(item.Request.Mesh)).Distinct()];
        MeshCache? cache = settings.CachesMeshes ? MeshCache.OfUser() : null;
        Array.ForEach(batchMeshes, entry => entry.Cache = cache);
        Task trees = Task.Run(() => Parallel.ForEach(batchMeshes, static entry => _ = entry.Tree));

        List<AtlasEntry> entries = new(batch.Count);
        List<(Entity Entity, AtlasRequest Request)> singles = [];
        foreach (var group in batch.GroupBy(static item => item.Request.Group))
        {
            if (group.Key == 0 || !TryPlanGroup([.. group], density, entries))
            {
                singles.AddRange(group);
            }
        }

        PackNewLayouts(singles.Select(static item => item.Request), density);
        foreach ((Entity entity, AtlasRequest request) in singles)
        {
            MeshLayout? layout = request.Policy == LightingPolicy.Pixel ? layouts[(request, density)] : null;
            AtlasRegion region = layout is not null ? new(layout.Packing.Width, layout.Packing.Height, layout.Packing.Margin, request.HasBack)
                : request.IsUnlit ? new(0, 0, 0, hasBack: false) { Page = 0 }
                : request.Policy == LightingPolicy.Vertex ? AtlasRegion.ForCount(meshes[request.Mesh].VertexCount, request.HasBack)
                : new(ProbeBasis.Columns, ProbeBasis.Rows, 0, hasBack: false);
            entries.Add(new AtlasEntry(entity, request, region, layout));
        }

        trees.GetAwaiter().GetResult();
        return entries;
    }

    /// <summary>A two-sided layout is stored twice, so to fit one page its side is shorter by about the square root of 2.</summary>
    private int MaxSide(bool hasBack) => hasBack ? (int)(settings.PageSize * 0.7f) : settings.PageSize / 8 * 8;

    private float FitDensity(List<(Entity Entity, AtlasRequest Request)> batch, long usedTexels)
    {
        double area = batch.Where(static item => item.Request.Policy == LightingPolicy.Pixel)
            .Sum(item => (double)meshes.EntryOf(item.Request.Mesh).EstimateArea(item.Request.Stretch) * (item.Request.HasBack ? 2 : 1));
        double room = Math.Max(settings.MaximumTexels - usedTexels, settings.MaximumTexels / 16);
        float fitting = (float)Math.Sqrt(room / (PackingOverhead * area));
        string advice = "If the level is not that large, check that it is modelled in metres.";
        if (FitAuthored(batch, MathF.Min(fitting, settings.TexelsPerMeter), room) is { } lower)
        {
            (fitting, advice) = (lower, "Authored lightmap UVs with narrow gaps or much empty room take the most; 'kiln inspect' lists them.");
        }

        if (fitting >= settings.TexelsPerMeter)
        {
            return settings.TexelsPerMeter;
        }

        warn($"{area:N0} square metres at {settings.TexelsPerMeter:G3} texels a metre would pass the limit of {settings.MaximumTexels:N0} texels, "
            + $"so the density is lowered to {fitting:G3}. {advice}");
        return fitting;
    }

    /// <summary>An authored layout can take many times its area. Returns a density at which they all fit, or null if they fit at this one.</summary>
    private float? FitAuthored(List<(Entity Entity, AtlasRequest Request)> batch, float density, double room)
    {
        const int MostRounds = 12;
        KeyValuePair<AtlasRequest, int>[] counts =
        [
            .. batch.Select(static item => item.Request)
                .Where(request => request is { Policy: LightingPolicy.Pixel, Group: 0 } && !meshes[request.Mesh].SecondUvs.IsEmpty)
                .CountBy(static request => request),
        ];
        double[] texels = new double[counts.Length];
        float? lowered = null;
        for (int round = 0; counts.Length > 0 && round < MostRounds; round++)
        {
            ParallelWork.For(counts.Length, index =>
            {
                (AtlasRequest request, int count) = counts[index];
                LightmapLayout? packing = meshes.EntryOf(request.Mesh).Charts.Authored?.Pack(request.Stretch * density, MaxSide(request.HasBack));
                texels[index] = packing is null ? 0 : (double)count * (packing.Width - 2) * (packing.Height - 2) * (request.HasBack ? 2 : 1);
            });
            if (texels.Sum() <= room)
            {
                break;
            }

            lowered = density *= 0.95f * (float)Math.Sqrt(room / texels.Sum());
        }

        return lowered;
    }

    private void PackNewLayouts(IEnumerable<AtlasRequest> requests, float density)
    {
        AtlasRequest[] missing =
            [.. requests.Where(request => request.Policy == LightingPolicy.Pixel && !layouts.ContainsKey((request, density))).Distinct()];
        MeshLayout[] packed = new MeshLayout[missing.Length];
        ParallelWork.For(missing.Length, index =>
        {
            MeshEntry entry = meshes.EntryOf(missing[index].Mesh);
            LightmapLayout packing = entry.Charts.Pack(missing[index].Stretch * density, MaxSide(missing[index].HasBack));
            packed[index] = new MeshLayout(entry, packing, 1 / (density * missing[index].ResolutionScale * packing.DensityScale));
            _ = packed[index].Map;
        });

        for (int index = 0; index < missing.Length; index++)
        {
            MeshLayout layout = layouts[(missing[index], density)] = packed[index];
            if (layout.Packing.DensityScale < 0.9f)
            {
                warn($"Mesh \"{layout.Entry.Mesh.Name}\" is too large for one page, "
                    + $"so its density is lowered to {1 / layout.TexelMeters:G3} texels a metre. Split it to keep the density.");
            }

            if (layout.Packing.HasNarrowGaps)
            {
                warn($"The lightmap UVs of mesh \"{layout.Entry.Mesh.Name}\" leave under 2 texels between charts, so light may bleed between them.");
            }
        }
    }

    private bool TryPlanGroup((Entity Entity, AtlasRequest Request)[] members, float density, List<AtlasEntry> entries)
    {
        bool hasBack = members.Any(static member => member.Request.HasBack);
        (MeshCharts, Vector3)[] charts =
            [.. members.Select(member => (meshes.EntryOf(member.Request.Mesh).Charts, member.Request.Stretch * density))];
        if (!MeshCharts.TryShareLayout(charts, MaxSide(hasBack) - 2, out int width, out int height))
        {
            warn($"The lightmap group of mesh \"{meshes[members[0].Request.Mesh].Name}\" has missing or overlapping UVs, "
                + "so each member gets its own room.");
            return false;
        }

        AtlasRegion region = new(width, height, 1, hasBack);
        foreach ((Entity entity, AtlasRequest request) in members)
        {
            MeshLayout layout = MeshLayout.Authored(meshes.EntryOf(request.Mesh), width, height, 1, 1 / (density * request.ResolutionScale));
            entries.Add(new AtlasEntry(entity, request, region, layout));
        }

        return true;
    }
}
