using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Works out the layouts and the sizes of the regions for a batch of instances, on all cores, at a density that fits.</summary>
internal sealed class AtlasPlanner(MeshLibrary meshes, SurroundingsReader reader, BakeSettings settings, Action<string> warn)
{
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

    /// <param name="batch">The instances.</param>
    /// <param name="usedTexels">What others have taken of the limit.</param>
    /// <param name="meanwhile">Work for this thread while others build the meshes' trees and charts.</param>
    public List<AtlasEntry> Plan(List<(Entity Entity, AtlasRequest Request)> batch, long usedTexels, Action? meanwhile = null)
    {
        ForgetUnused();

        // Trees are built alongside, since the first update needs both and each leaves a core idle at times.
        MeshEntry[] batchMeshes = [.. batch.Select(item => meshes.EntryOf(item.Request.Mesh)).Distinct()];
        MeshCache? cache = settings.CachesMeshes ? MeshCache.OfUser() : null;
        Array.ForEach(batchMeshes, entry => entry.Cache = cache);
        Task trees = Task.Run(() => Parallel.ForEach(batchMeshes, static entry => _ = entry.Tree));
        MeshEntry[] perPixel =
            [.. batch.Where(static item => item.Request.Policy == LightingPolicy.Pixel).Select(item => meshes.EntryOf(item.Request.Mesh)).Distinct()];
        Task charts = Task.Run(() => ParallelWork.For(perPixel.Length, index => _ = perPixel[index].Charts));
        meanwhile?.Invoke();
        charts.GetAwaiter().GetResult();

        (float density, Dictionary<Entity, MeshLayout> cut) = FitDensity(batch, usedTexels);
        List<AtlasEntry> entries = new(batch.Count);
        List<(Entity Entity, AtlasRequest Request)> singles = [];
        foreach (var group in batch.GroupBy(static item => item.Request.Group))
        {
            if (group.Key == 0 || !TryPlanGroup([.. group], density, entries))
            {
                singles.AddRange(group);
            }
        }

        PackNewLayouts(singles.Where(item => !cut.ContainsKey(item.Entity)).Select(static item => item.Request), density);
        foreach ((Entity entity, AtlasRequest request) in singles)
        {
            MeshLayout? layout = request.Policy == LightingPolicy.Pixel ? cut.GetValueOrDefault(entity) ?? layouts[(request, density)] : null;
            AtlasRegion region = layout is not null ? new(layout.Packing.Width, layout.Packing.Height, layout.Packing.Margin, request.HasBack)
                : request.IsUnlit ? new(0, 0, 0, hasBack: false) { Page = 0 }
                : request.Policy == LightingPolicy.Vertex ? AtlasRegion.ForCount(meshes[request.Mesh].VertexCount, request.HasBack)
                : new(ProbeBasis.Columns, ProbeBasis.Rows, 0, hasBack: false);
            entries.Add(new AtlasEntry(entity, request, region, layout));
        }

        trees.GetAwaiter().GetResult();
        return entries;
    }

    /// <summary>Also lays out the instances whose density varies.</summary>
    private (float Density, Dictionary<Entity, MeshLayout> Cut) FitDensity(List<(Entity Entity, AtlasRequest Request)> batch, long usedTexels)
    {
        double room = Math.Max(settings.MaximumTexels - usedTexels, settings.MaximumTexels / 16);
        EvenDensity even = new(batch, meshes, settings.PageSize);
        var plan = DensityPlan.Fit(batch, room, even.Fit(settings.TexelsPerMeter, room, out bool isForAuthored), meshes, reader, settings);
        if (plan.Density < settings.TexelsPerMeter)
        {
            warn($"{even.SquareMeters:N0} square metres at {settings.TexelsPerMeter:G3} texels a metre would pass the limit of "
                + $"{settings.MaximumTexels:N0} texels, so the density is lowered to {plan.Density:G3}. " + (isForAuthored
                    ? "Authored lightmap UVs with narrow gaps or much empty room take the most; 'kiln inspect' lists them."
                    : "If the level is not that large, check that it is modelled in metres."));
        }

        if (!plan.CutsAny)
        {
            return (plan.Density, []);
        }

        Dictionary<Entity, MeshLayout> cut = plan.Cut(settings.PageSize);
        PieceWarnings.Of(cut.Values, plan.IsShort ? settings.MaximumTexels : null).ToList().ForEach(warn);
        return (plan.Density, cut);
    }

    private void PackNewLayouts(IEnumerable<AtlasRequest> requests, float density)
    {
        AtlasRequest[] missing =
            [.. requests.Where(request => request.Policy == LightingPolicy.Pixel && !layouts.ContainsKey((request, density))).Distinct()];
        MeshLayout[] packed = new MeshLayout[missing.Length];
        ParallelWork.For(missing.Length, index =>
        {
            MeshEntry entry = meshes.EntryOf(missing[index].Mesh);
            LightmapLayout packing = entry.Charts.Pack(missing[index].Stretch * density, missing[index].MaxSide(settings.PageSize));
            packed[index] = new MeshLayout(entry, packing, 1 / (density * missing[index].ResolutionScale * packing.DensityScale));
            _ = packed[index].Map;
        });

        for (int index = 0; index < missing.Length; index++)
        {
            MeshLayout layout = layouts[(missing[index], density)] = packed[index];
            if (layout.Packing.IsShrunk)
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
        if (!MeshCharts.TryShareLayout(charts, members.Min(member => member.Request.MaxSide(settings.PageSize)) - 2, out int width, out int height))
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
