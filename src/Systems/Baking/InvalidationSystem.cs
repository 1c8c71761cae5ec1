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
    private readonly HashSet<AtlasRegion> staleRegions = [];
    private readonly HashSet<int> checkedProbes = [];
    private readonly List<Box> disturbances = [];

    /// <summary>Those of the disturbances that an instance has left all at once. What it hid there is black until it is lit.</summary>
    private readonly HashSet<Box> vacated = [];

    /// <summary>What each slot of the baker's scene was last given. A slot outlives its entity, until the next update empties it.</summary>
    private Tracked[] tracked = [];
    private long seenVersion, seenStructure;

    public void Update()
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
            Follow(chunk, chunk.ChangedRows<LightmapPlacement>(seenVersion));
            Follow(chunk, chunk.ChangedRows<WorldTransform>(seenVersion));
            Follow(chunk, chunk.ChangedRows<MaterialOverride>(seenVersion));
            Follow(chunk, chunk.ChangedRows<CoarseDetail>(seenVersion));
        }

        seenVersion = world.AdvanceVersion();
        if (staleRegions.Count > 0 || disturbances.Count > 0)
        {
            Rewrite();
        }

        baker.Commit();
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
            Tracked now = new(entity, entry.Region, worldFromLocal, solidBounds, isHidden ? null : TraceMeshOf(entry.Request.Mesh), fit);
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
                atlas.Pages[entry.Region.Page].Baked?.NoteNew(entry.Region.X, entry.Region.Y, entry.Region.Width, entry.Region.Height);
            }

            MaterialOverride overrides = chunk.Has<MaterialOverride>() ? chunk.GetReadOnlySpan<MaterialOverride>()[row] : new();
            baker.Scene.Set(entity.Id, now.Mesh is null ? default : Describe(entry, now.Mesh, worldFromLocal, overrides));
        }
    }

    private TraceMesh TraceMeshOf(MeshHandle handle) =>
        traceMeshes.TryGetValue(handle, out TraceMesh? mesh) ? mesh : traceMeshes[handle] = baker.Scene.AddMesh(meshes.EntryOf(handle).Tree);

    private TraceInstance Describe(AtlasEntry entry, TraceMesh mesh, Matrix4x4 worldFromLocal, MaterialOverride overrides)
    {
        TraceInstance instance = new(mesh, worldFromLocal, new Vector4(overrides.Tint, overrides.EmissionScale), default, TraceTexels.None);
        if (entry.Layout is not { } layout || atlas.Pages[entry.Region.Page].Baked is not { } page)
        {
            return instance;
        }

        if (!lightmapUvs.TryGetValue(layout.Id, out HeapRange uvs))
        {
            lightmapUvs[layout.Id] = uvs = mesh.AddLightmapUvs(layout.Entry.Charts.SplitMesh.Indices.Span, layout.Packing.Uvs);
        }

        TexelRectangle front = entry.Region.Front;
        int first = page.FirstTexel + front.Y * page.Width + front.X, back = entry.Region.HasBack ? first + entry.Region.SideWidth : -1;
        return instance with { LightmapUvs = uvs, Texels = new TraceTexels(first, back, page.Width, (ushort)front.Width, (ushort)front.Height) };
    }

    private void Rewrite()
    {
        foreach (int layout in lightmapUvs.Keys.Where(layout => !meshes.HasLayout(layout)).ToList())
        {
            lightmapUvs.Remove(layout, out HeapRange uvs);
            baker.Scene.Heap.Free(uvs);
        }

        // Probes look for air in the level as it now is, so the scene goes first. The baker's own commit then finds it up to date.
        baker.Scene.Commit();
        disturbances.RemoveAll(static box => box.IsEmpty);
        CheckProbesNearChanges();
        List<(AtlasRegion Region, BakePage Page)> work = [];
        foreach (AtlasRegion region in staleRegions.Where(region =>
            region.Members.Count > 0 && placements.TryGetEntry(region.Members[0], out AtlasEntry first) && first.Region == region))
        {
            if (atlas.Erase(region) is { } page)
            {
                work.Add((region, page));
            }
        }

        ParallelWork.For(work.Count, index => work[index].Region.Members.ForEach(member =>
        {
            if (placements.TryGetEntry(member, out AtlasEntry entry))
            {
                PlacedTree placed = new(meshes.EntryOf(entry.Request.Mesh).Tree, tracked[member.Id].WorldFromLocal);
                SurfaceWriter.Write(entry, placed, work[index].Page, baker.Scene.Tree, details.FinestOf(member));
            }
        }));

        foreach (Box box in disturbances.Count <= MaxDisturbances ? disturbances : [disturbances.Aggregate(static (all, box) => all.Union(box))])
        {
            baker.Disturb(box, uncovers: vacated.Contains(box));
        }

        vacated.Clear();
        disturbances.Clear();
        staleRegions.Clear();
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
    private readonly record struct Tracked(Entity Entity, AtlasRegion? Region, Matrix4x4 WorldFromLocal, Box SolidBounds, TraceMesh? Mesh, int Fit);
}
