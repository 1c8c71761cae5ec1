using System.Runtime.InteropServices;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Keeps the baker's copy of the static level in step with the world. An instance's slot there is its entity's id.
/// It names only the texels that moved and those that lie against a change; the baker's audits find the rest.
/// </summary>
/// <remarks>This is the only system that commits the baker's scene. Others that write to it, such as lights and decals, run before.</remarks>
internal sealed class InvalidationSystem(World world, MeshLibrary meshes, Atlas atlas, AtlasSystem placements, DetailSystem details, Baker baker)
{
    /// <summary>Past this many, one box around all changes is cheaper than testing each against every tile.</summary>
    private const int MaxDisturbances = 64;

    /// <summary>About how far outside a prop's bounds the points of its probe may lie.</summary>
    private const float ProbeReachMeters = 0.3f;

    private readonly QueryDescription statics = new QueryDescription().WithAll<Instance, WorldTransform, LightmapPlacement>();
    private readonly Dictionary<MeshHandle, TraceMesh> traceMeshes = [];
    private readonly Dictionary<int, HeapRange> lightmapUvs = [];

    /// <summary>By layout, for the instances that have a mesh of their own since they are cut into pieces.</summary>
    private readonly Dictionary<int, TraceMesh> cutMeshes = [];

    /// <summary>The instances that have gained pieces in the room that they had.</summary>
    private readonly List<AtlasEntry> recut = [];
    private readonly HashSet<AtlasRegion> staleRegions = [], newRegions = [];
    private readonly List<(Entity Entity, Box Bounds)> changes = [];
    private readonly HashSet<int> checkedProbes = [];
    private readonly List<Box> disturbances = [];

    /// <summary>Those of the disturbances that an instance has left all at once. What it hid there is black until it is lit.</summary>
    private readonly HashSet<Box> vacated = [];

    /// <summary>What each slot of the baker's scene was last given. A slot outlives its entity, until the next update empties it.</summary>
    private Tracked[] tracked = [];
    private long seenVersion, seenStructure;

    /// <summary>Where instances have come, gone, moved or been tinted, from <see cref="Follow()"/> until <see cref="Commit"/>.</summary>
    public ReadOnlySpan<(Entity Entity, Box Bounds)> Changes => CollectionsMarshal.AsSpan(changes);

    private SurfaceBacklog Backlog => field ??= new SurfaceBacklog(atlas, baker, WriteSurfaces);

    /// <summary>Gives the baker's scene the instances that changed.</summary>
    public void Follow()
    {
        if (tracked.Length < world.IdLimit)
        {
            Array.Resize(ref tracked, Math.Max(world.IdLimit, 2 * tracked.Length));
        }

        if (world.StructuralVersionOf(statics) is var structure && structure != seenStructure)
        {
            seenStructure = structure;
            RemoveDeparted();
        }

        foreach (Chunk chunk in world.Query(statics))
        {
            if (!chunk.Changed<LightmapPlacement>(seenVersion) && !chunk.Changed<WorldTransform>(seenVersion)
                && !chunk.Changed<MaterialOverride>(seenVersion) && !chunk.Changed<CoarseDetail>(seenVersion))
            {
                continue;
            }

            Follow(chunk, chunk.ChangedRows<LightmapPlacement>(seenVersion));
            Follow(chunk, chunk.ChangedRows<WorldTransform>(seenVersion));
            Follow(chunk, chunk.ChangedRows<MaterialOverride>(seenVersion));
            Follow(chunk, chunk.ChangedRows<CoarseDetail>(seenVersion));
        }

        seenVersion = world.AdvanceVersion();
    }

    /// <summary>Rewrites the surfaces under the texels that changed, and commits.</summary>
    /// <param name="streamingMilliseconds">How long to spend on the surfaces of a level that is streaming in.</param>
    public void Commit(double streamingMilliseconds)
    {
        changes.Clear();
        if (staleRegions.Count > 0 || disturbances.Count > 0)
        {
            Rewrite();
        }

        baker.Commit();
        Backlog.Write(streamingMilliseconds);
    }

    /// <summary>Whether an instance on a page has texels that the last <see cref="Follow()"/> found out of date.</summary>
    public bool HasStaleRegion(int page) => staleRegions.Count > 0 && staleRegions.Any(region => region.Page == page && IsInUse(region));

    /// <summary>Shows rays the texels of pages that the baker has just been given, and writes the surfaces under them.</summary>
    public void Attach(IReadOnlyList<LightmapPage> pages)
    {
        HashSet<AtlasRegion> regions = [];
        foreach (AtlasEntry entry in placements.Entries)
        {
            int id = entry.Entity.Id;
            if (id < tracked.Length && tracked[id].Region == entry.Region && pages.Contains(atlas.Pages[entry.Region.Page]))
            {
                regions.Add(entry.Region);
                baker.Scene.Set(id, tracked[id].Mesh is null ? default : WithTexels(baker.Scene[id], entry));
            }
        }

        baker.Scene.Commit();
        WriteWhole(regions);
    }

    /// <summary>Leads the rays that hit a region's instances to other texels than the atlas gives them.</summary>
    public void Redirect(AtlasRegion region, TraceTexels texels, TraceWindow window, TraceBackdrop backdrop)
    {
        foreach (Entity member in region.Members)
        {
            if (placements.TryGetEntry(member, out AtlasEntry entry) && entry.Layout is { } layout && tracked[member.Id].Mesh is { } mesh)
            {
                TraceInstance instance = baker.Scene[member.Id] with { LightmapUvs = LightmapUvsOf(layout, mesh), Texels = texels };
                baker.Scene.Set(member.Id, instance with { Window = window, Backdrop = backdrop });
            }
        }
    }

    /// <summary>Readies a mesh for rays ahead of its instances: a band each time that it is advanced, whose bytes it gives.</summary>
    public IEnumerable<int> Preload(MeshHandle handle)
    {
        TraceMesh mesh = TraceMeshOf(handle);
        while (!mesh.IsUploaded && baker.Scene.IsOnGpu && traceMeshes.ContainsKey(handle))
        {
            yield return mesh.UploadSome(baker.Scene.Materials);
        }
    }

    /// <summary>Frees what rays needed of a mesh that no instance uses any more.</summary>
    public void Forget(MeshHandle handle)
    {
        if (traceMeshes.Remove(handle, out TraceMesh? mesh))
        {
            baker.Scene.RemoveMesh(mesh);
        }
    }

    private void RemoveDeparted()
    {
        for (int id = 0; id < tracked.Length; id++)
        {
            if (tracked[id] is { Region: { } region } old && (!world.IsAlive(old.Entity) || !world.Has<LightmapPlacement>(old.Entity)))
            {
                // An emissive decal may have been given a destroyed entity's id, and so its slot, earlier in this update.
                if (baker.Scene[id].Mesh == old.Mesh)
                {
                    baker.Scene.Set(id, default);
                }

                disturbances.Add(old.SolidBounds);
                vacated.Add(old.SolidBounds);
                changes.Add((old.Entity, old.SolidBounds));
                staleRegions.Add(region);
                tracked[id] = default;
            }
        }
    }

    private void Follow(Chunk chunk, ChangedRows rows)
    {
        foreach (int row in rows)
        {
            // A placement that the game copied or wrote itself has no room behind it.
            Entity entity = chunk.Entities[row];
            if (!placements.TryGetEntry(entity, out AtlasEntry entry))
            {
                continue;
            }

            Matrix4x4 worldFromLocal = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal;
            bool isHidden = chunk.Has<Hidden>() || chunk.Has<CoarseDetail>();
            int fit = chunk.Has<CoarseDetail>() ? chunk.GetReadOnlySpan<CoarseDetail>()[row].Fit : 0;
            Tracked old = tracked[entity.Id];
            Box solidBounds = isHidden ? Box.Empty : meshes.BoundsOf(entry.Request.Mesh).Transform(worldFromLocal);
            TraceMesh? mesh = isHidden ? null : TraceMeshOf(entry);
            Tracked now = new(entity, entry.Region, worldFromLocal, solidBounds, mesh, fit, entry.Layout?.Id ?? 0);
            if (now.Region == old.Region && now.Layout != old.Layout)
            {
                tracked[entity.Id] = old = Recut(old, entry);
            }

            if (now != old)
            {
                disturbances.Add(old.Region is null ? Box.Empty : old.SolidBounds);
                disturbances.Add(now.SolidBounds);
                if (old.Region is not null && !now.SolidBounds.Overlaps(new Box(old.SolidBounds.Center, old.SolidBounds.Center)))
                {
                    vacated.Add(old.SolidBounds);
                }

                tracked[entity.Id] = now;
            }

            if (now.Region != old.Region || now.WorldFromLocal != old.WorldFromLocal || now.Fit != old.Fit)
            {
                staleRegions.Add(entry.Region);
                staleRegions.Add(old.Region ?? entry.Region);
            }

            // While the level has no light at all, a newcomer is no darker than the rest.
            if (now.Region != old.Region && baker.OutputVersion > 0)
            {
                newRegions.Add(entry.Region);
            }

            MaterialOverride overrides = chunk.Has<MaterialOverride>() ? chunk.GetReadOnlySpan<MaterialOverride>()[row] : new();
            Vector4 factors = new(overrides.Tint, overrides.EmissionScale);
            if (now != old || (now.Mesh is not null && factors != baker.Scene[entity.Id].TintAndEmissionScale))
            {
                changes.Add((entity, old.Region is null ? Box.Empty : old.SolidBounds));
                changes.Add((entity, now.SolidBounds));
            }

            baker.Scene.Set(
                entity.Id, now.Mesh is null ? default : WithTexels(new(now.Mesh, worldFromLocal, factors, default, TraceTexels.None), entry));
        }
    }

    /// <summary>Its shape is the same, so the only change that rays see is to the texels that they land on.</summary>
    private Tracked Recut(Tracked old, AtlasEntry entry)
    {
        // A game that runs the systems itself may have let a layout go by.
        if (entry.Layout!.LastId != old.Layout)
        {
            staleRegions.Add(entry.Region);
        }

        recut.Add(entry);
        disturbances.AddRange(entry.Layout.ReplacedBounds);
        old = old with { Layout = entry.Layout.Id, Mesh = old.Mesh is null ? null : TraceMeshOf(entry) };
        if (old.Mesh is not null)
        {
            baker.Scene.Reshape(entry.Entity.Id, WithTexels(baker.Scene[entry.Entity.Id] with { Mesh = old.Mesh }, entry));
            Array.ForEach(entry.Layout.ReplacedBounds, baker.Scene.Changes.Add);
        }

        return old;
    }

    private TraceMesh TraceMeshOf(AtlasEntry entry) => entry.Layout is not { Pieces: not null } layout ? TraceMeshOf(entry.Request.Mesh)
        : cutMeshes.TryGetValue(layout.Id, out TraceMesh? mesh) ? mesh
        : cutMeshes[layout.Id] = baker.Scene.AddMesh(layout.Entry.Tree);

    private TraceMesh TraceMeshOf(MeshHandle handle) =>
        traceMeshes.TryGetValue(handle, out TraceMesh? mesh) ? mesh : traceMeshes[handle] = baker.Scene.AddMesh(meshes.EntryOf(handle).Tree);

    private TraceInstance WithTexels(TraceInstance instance, AtlasEntry entry)
    {
        instance = instance with { IsSolid = entry.IsSolid };
        if (entry.Layout is not { } layout || atlas.Pages[entry.Region.Page].Baked is not { } page)
        {
            return instance;
        }

        HeapRange uvs = LightmapUvsOf(layout, instance.Mesh!);
        TexelRectangle front = entry.Region.Front;
        int first = page.FirstTexel + front.Y * page.Width + front.X, back = entry.Region.HasBack ? first + entry.Region.SideWidth : -1;
        return instance with { LightmapUvs = uvs, Texels = new TraceTexels(first, back, page.Width, (ushort)front.Width, (ushort)front.Height) };
    }

    private HeapRange LightmapUvsOf(MeshLayout layout, TraceMesh mesh) => lightmapUvs.TryGetValue(layout.Id, out HeapRange uvs)
        ? uvs
        : lightmapUvs[layout.Id] = mesh.AddLightmapUvs(layout.Entry.Charts.SplitMesh.Indices.Span, layout.Packing.Uvs);

    private void Rewrite()
    {
        foreach (int layout in lightmapUvs.Keys.Where(layout => !meshes.HasLayout(layout)).ToList())
        {
            lightmapUvs.Remove(layout, out HeapRange uvs);
            baker.Scene.Heap.Free(uvs);
        }

        foreach (int layout in cutMeshes.Keys.Where(layout => !meshes.HasLayout(layout)).ToList())
        {
            cutMeshes.Remove(layout, out TraceMesh? mesh);
            baker.Scene.RemoveMesh(mesh!);
        }

        // Probes look for air in the level as it now is, so the scene goes first. The baker's own commit then finds it up to date.
        baker.Scene.Commit();
        disturbances.RemoveAll(static box => box.IsEmpty);
        CheckProbesNearChanges();
        foreach (AtlasRegion region in staleRegions)
        {
            Backlog.Remove(region);
        }

        staleRegions.RemoveWhere(region => !IsInUse(region) || atlas.Pages[region.Page].Baked is null);
        foreach (AtlasRegion region in staleRegions)
        {
            if (region.IsStreamed)
            {
                region.IsStreamed = false;
                staleRegions.Remove(region);
                Backlog.Add(region);
            }
            else if (newRegions.Contains(region))
            {
                atlas.Pages[region.Page].Baked!.NoteNew(region.X, region.Y, region.Width, region.Height);
            }
        }

        WriteWhole(staleRegions);
        foreach (AtlasEntry entry in recut.Where(entry => !staleRegions.Contains(entry.Region)))
        {
            Entity entity = entry.Entity;
            SurfaceWriter.WriteAdded(entry, tracked[entity.Id].WorldFromLocal, atlas.Pages[entry.Region.Page].Baked!, details.FinestOf(entity));
        }

        foreach (Box box in disturbances.Count <= MaxDisturbances ? disturbances : [disturbances.Aggregate(static (all, box) => all.Union(box))])
        {
            baker.Disturb(box, uncovers: vacated.Contains(box));
        }

        recut.Clear();
        vacated.Clear();
        disturbances.Clear();
        staleRegions.Clear();
        newRegions.Clear();
    }

    private bool IsInUse(AtlasRegion region) =>
        region.Members.Count > 0 && placements.TryGetEntry(region.Members[0], out AtlasEntry first) && first.Region == region;

    private void WriteWhole(IEnumerable<AtlasRegion> regions)
    {
        (AtlasRegion Region, BakePage Page)[] work = [.. regions.Select(region => (region, atlas.Erase(region)!))];
        ParallelWork.For(work.Length, index => WriteSurfaces(work[index].Region, work[index].Page, 0, int.MaxValue));
    }

    public void WriteSurfaces(AtlasRegion region, ISurfaceRows page, int top, int bottom)
    {
        foreach (Entity member in region.Members)
        {
            // Between two updates the game may have given an instance another mesh, and removed the one that it has room for.
            if (placements.TryGetEntry(member, out AtlasEntry entry) && meshes.Find(entry.Request.Mesh) is { } mesh)
            {
                PlacedTree placed = new(mesh.Tree, tracked[member.Id].WorldFromLocal);
                SurfaceWriter.Write(entry, placed, page, baker.Scene.Tree, details.FinestOf(member), top, bottom);
            }
        }
    }

    /// <summary>A change beside a probe-lit instance may have buried a point of its probe, or freed the place where that belongs.</summary>
    private void CheckProbesNearChanges()
    {
        ProbeChecker checker = new(this);
        foreach (Box box in atlas.Pages.Any(static page => page.HasRuns) ? disturbances : [])
        {
            baker.Scene.Tree.Tree.Overlap(new Box(box.Min - new Vector3(ProbeReachMeters), box.Max + new Vector3(ProbeReachMeters)), ref checker);
        }

        checkedProbes.Clear();
    }

    private void CheckProbe(int id)
    {
        if (id >= tracked.Length || !placements.TryGetEntry(tracked[id].Entity, out AtlasEntry entry)
            || entry is not { Request: { Policy: LightingPolicy.Probe, IsUnlit: false }, Region: { } region }
            || staleRegions.Contains(region) || !checkedProbes.Add(id) || atlas.Pages[region.Page].Baked is not { } page)
        {
            return;
        }

        foreach ((int index, TexelSurface wanted) in new InstanceProbe(baker.Scene.Tree.Instances[id], id, baker.Scene.Tree).Sample().Index())
        {
            if (page.SurfaceRow(region.X + index % ProbeBasis.Columns, region.Y + index / ProbeBasis.Columns, 1)[0].Position != wanted.Position)
            {
                staleRegions.Add(region);
            }
        }
    }

    private readonly struct ProbeChecker(InvalidationSystem owner) : IOverlapVisitor
    {
        public void Visit(int primitive) => owner.CheckProbe(primitive);
    }

    /// <summary>
    /// An instance as the baker last heard of it. A hidden one has no mesh and no bounds, but its texels are still lit, ready for its return.
    /// A coarse level of detail is the same, and has the <see cref="CoarseDetail.Fit"/> that its texels were written for.
    /// </summary>
    private readonly record struct Tracked(
        Entity Entity, AtlasRegion? Region, Matrix4x4 WorldFromLocal, Box SolidBounds, TraceMesh? Mesh, int Fit, int Layout);
}
