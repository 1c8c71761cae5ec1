using System.Diagnostics;
using System.Runtime.InteropServices;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>
/// Gives each static instance room in the atlas for its lighting policy, and writes its <see cref="LightmapPlacement"/>.
/// An instance keeps its room while it moves, turns or hides, and no other instance's change ever repacks it.
/// The exception is a surface that is cut into pieces, which gains texels where they come to be needed.
/// </summary>
internal sealed class AtlasSystem(World world, MeshLibrary meshes, Atlas atlas, SurroundingsReader reader, BakeSettings settings, Action<string> warn)
{
    private readonly QueryDescription statics = new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic>();
    private readonly AtlasPlanner planner = new(meshes, reader, settings, warn);
    private readonly SolidOpener opener = new(world, meshes);
    private readonly EntitySet changed = new();
    private readonly HashSet<int> brokenGroups = [];
    private readonly List<Entity> adopted = [];
    private readonly EntityTable<AtlasEntry> entries = new(world);
    private readonly Dictionary<Entity, AtlasEntry> offers = [];
    private bool isLaidOutAnew;
    private (float TexelsPerMeter, int PageSize, int MaximumTexels) laidOutFor;
    private long seenVersion, seenStructure;

    /// <summary>Raised for an instance that is about to be given new room, while it still has any that it had.</summary>
    public event Action<Entity>? Placing;

    /// <summary>Raised while other threads unwrap meshes, which can take a while.</summary>
    public event Action? Planning;

    /// <summary>Of every instance that had room at the last update, in no order.</summary>
    public ReadOnlySpan<AtlasEntry> Entries => entries.Values;

    /// <summary>Whether a large surface may be about to gain pieces, in a later update.</summary>
    public bool AwaitsPieces => Pieces.IsBehind;

    private PieceFollower Pieces => field ??= new PieceFollower(world, meshes, atlas, entries, reader, settings, warn);

    /// <summary>Finds the room that an entity had at the last update. False if it had none.</summary>
    public bool TryGetEntry(Entity entity, out AtlasEntry entry)
    {
        int row = entries.RowOf(entity);
        entry = row >= 0 ? entries.Values[row] : default;
        return row >= 0;
    }

    public void Update(Frame frame)
    {
        MeasureAdopted();
        FollowSettings();
        bool checksAll = FollowMaterials() | isLaidOutAnew, hasDepartures = false;
        if (world.StructuralVersionOf(statics) is var structure && structure != seenStructure)
        {
            (seenStructure, hasDepartures) = (structure, true);
            ReleaseDeparted();
        }

        long since = checksAll ? 0 : seenVersion;
        opener.Update(since);
        foreach (Entity opened in opener.Opened)
        {
            Check(opened, entries.RowOf(opened));
        }

        foreach (Chunk chunk in world.Query(statics))
        {
            Check(chunk, chunk.ChangedRows<Instance>(since));
            Check(chunk, chunk.ChangedRows<WorldTransform>(seenVersion));
            Check(chunk, chunk.ChangedRows<Lighting>(seenVersion));
            Check(chunk, chunk.ChangedRows<LightmapGroup>(seenVersion));
        }

        if (changed.Count > 0)
        {
            PlaceChanged();
        }

        offers.Clear();
        FollowPieces(mayWait: !frame.IsStill);
        if (hasDepartures)
        {
            planner.ForgetUnused();
        }

        offers.Clear();
        atlas.Sweep();
        (seenVersion, isLaidOutAnew) = (world.AdvanceVersion(), false);
    }

    /// <summary>Empties the atlas if it was laid out with other settings. The next update then places every instance again.</summary>
    public void FollowSettings()
    {
        if (laidOutFor == (settings.TexelsPerMeter, settings.PageSize, settings.MaximumTexels))
        {
            return;
        }

        (laidOutFor, isLaidOutAnew) = ((settings.TexelsPerMeter, settings.PageSize, settings.MaximumTexels), true);
        foreach (AtlasEntry entry in entries.Values)
        {
            if (entry.Layout is not null)
            {
                meshes.Release(entry.Layout);
                entry.Layout.Source.ForgetSavedLayout();
            }
        }

        entries.Clear();
        planner.Forget();
        atlas.Clear();
    }

    /// <summary>Gives the next update the room that was planned for a new instance ahead of time. It is used if it still fits.</summary>
    public void Offer(Entity entity, AtlasEntry planned) => offers[entity] = planned;

    /// <summary>Drops every page of a world that has no static instance left.</summary>
    public void ClearAtlas()
    {
        if (atlas.Pages.Count > 0)
        {
            ReleaseDeparted();
            atlas.Clear();
        }
    }

    /// <summary>Gives an instance room that was laid out before, as by a saved bake. It suits whatever scale the next update finds.</summary>
    public void Adopt(Entity entity, AtlasRegion region, MeshLayout? layout, LightmapPlacement placement)
    {
        // A back that has texels keeps them. So no mesh has to be traced to find out whether it is a solid.
        if (placement.IsSolid)
        {
            meshes.EntryOf(world.Read<Instance>(entity).Mesh).TrustSolid();
        }
        else if (region.HasBack)
        {
            world.Add(entity, default(LitInside));
        }

        Assign(new AtlasEntry(entity, AtlasRequest.For(world, entity, meshes), region, layout), placement);
        adopted.Add(entity);
    }

    /// <summary>A new entity has no world transform until the transform system has run, so its request is completed here.</summary>
    private void MeasureAdopted()
    {
        foreach (Entity entity in adopted)
        {
            if (entries.RowOf(entity) is >= 0 and int row && world.Has<Instance>(entity))
            {
                entries.Values[row] = entries.Values[row] with { Request = AtlasRequest.For(world, entity, meshes) };
            }
        }

        adopted.Clear();
    }

    /// <summary>A material can come to need texels for its back, or charts if it stops being intangible.</summary>
    private bool FollowMaterials()
    {
        bool anyChanged = false;
        foreach (MeshEntry mesh in meshes.Entries)
        {
            anyChanged |= mesh.FollowMaterials() | mesh.FollowSides();
        }

        return anyChanged;
    }

    private void ReleaseDeparted()
    {
        for (int row = entries.Count - 1; row >= 0; row--)
        {
            Entity entity = entries.Entities[row];
            if (!world.IsAlive(entity) || !world.Has<Instance>(entity) || !world.Has<WorldTransform>(entity) || world.Has<Dynamic>(entity))
            {
                Release(row);
                if (world.IsAlive(entity))
                {
                    world.Remove<LightmapPlacement>(entity);
                }
            }
        }
    }

    private void Check(Chunk chunk, ChangedRows rows)
    {
        foreach (int row in rows)
        {
            Check(chunk.Entities[row], entries.RowOf(chunk.Entities[row], chunk.GetReadOnlySpan<TableRow<AtlasEntry>>()[row]));
        }
    }

    private void Check(Entity entity, int known)
    {
        if (!changed.Contains(entity) && (known < 0 || entries.Values[known].Request != AtlasRequest.For(world, entity, meshes)))
        {
            changed.Add(entity);
        }
    }

    private void FollowPieces(bool mayWait)
    {
        foreach (AtlasEntry entry in Pieces.Update(seenVersion, mayWait))
        {
            ref AtlasEntry known = ref entries.Values[entries.RowOf(entry.Entity)];
            if (known.Region != entry.Region)
            {
                offers[entry.Entity] = entry;
            }

            if (known.Region != entry.Region || entry.Layout is null)
            {
                changed.Add(entry.Entity);
                continue;
            }

            Placing?.Invoke(entry.Entity);
            meshes.Release(known.Layout!);
            meshes.Retain(entry.Layout);
            known = entry;
            world.Get<LightmapPlacement>(entry.Entity).Layout = entry.Layout.Id;
        }

        if (changed.Count > 0)
        {
            PlaceChanged();
        }
    }

    private void PlaceChanged()
    {
        List<(Entity Entity, AtlasRequest Request)> batch = [];
        for (int index = 0; index < changed.Count; index++)
        {
            if (world.IsAlive(changed[index]))
            {
                batch.Add((changed[index], AtlasRequest.For(world, changed[index], meshes)));
                brokenGroups.Add(batch[^1].Request.Group);
                Placing?.Invoke(changed[index]);
                Release(entries.RowOf(changed[index]));
            }
        }

        // A group's region is laid out for all its members together.
        brokenGroups.Remove(0);
        int firstMember = batch.Count;
        for (int row = brokenGroups.Count > 0 ? entries.Count - 1 : -1; row >= 0; row--)
        {
            if (entries.Values[row] is var entry && brokenGroups.Contains(entry.Request.Group))
            {
                batch.Add((entry.Entity, entry.Request));
                Placing?.Invoke(entry.Entity);
                Release(row);
            }
        }

        // The order of the rows depends on what has come and gone, and the layout must not.
        CollectionsMarshal.AsSpan(batch)[firstMember..].Sort(static (first, second) => first.Entity.Id.CompareTo(second.Entity.Id));
        List<AtlasEntry> planned = TakeOffers(batch);
        if (batch.Count > 0)
        {
            planned.AddRange(planner.Plan(batch, atlas.UsedTexels, Planning));
        }

        atlas.Place([.. planned.Select(static entry => entry.Region).Distinct()], settings.PageSize);
        planned.ForEach(entry => Assign(entry, PlacementOf(entry)));
        changed.Clear();
        brokenGroups.Clear();
    }

    /// <summary>Takes the instances whose offers fit out of a batch. Members of a group share a region, so it is all of theirs or none.</summary>
    private List<AtlasEntry> TakeOffers(List<(Entity Entity, AtlasRequest Request)> batch)
    {
        List<AtlasEntry> taken = [];
        HashSet<int> refusedGroups = [];
        foreach ((Entity entity, AtlasRequest request) in offers.Count > 0 ? batch : [])
        {
            if (offers.TryGetValue(entity, out AtlasEntry offer) && offer.Request with { Mesh = request.Mesh, Group = request.Group } == request
                && (offer.Layout is null || offer.Layout.Source == meshes.EntryOf(request.Mesh)))
            {
                taken.Add(offer with { Entity = entity, Request = request });
            }
            else if (request.Group != 0)
            {
                refusedGroups.Add(request.Group);
            }
        }

        taken.RemoveAll(entry => refusedGroups.Contains(entry.Request.Group));
        HashSet<Entity> placed = [.. taken.Select(static entry => entry.Entity)];
        batch.RemoveAll(item => placed.Contains(item.Entity));
        return taken;
    }

    private LightmapPlacement PlacementOf(AtlasEntry entry)
    {
        TexelRectangle front = entry.Region.Front;
        Vector2 size = new(atlas.Pages[entry.Region.Page].Width, atlas.Pages[entry.Region.Page].Height);
        return new LightmapPlacement
        {
            Policy = entry.Request.Policy,
            Page = entry.Region.Page,
            Rectangle = front,
            ScaleOffset = new Vector4(front.Width / size.X, front.Height / size.Y, front.X / size.X, front.Y / size.Y),
            BackOffset = new Vector2(entry.Region.HasBack ? entry.Region.SideWidth / size.X : 0, 0),
            IsSolid = entry.IsSolid,
        };
    }

    private void Assign(AtlasEntry entry, LightmapPlacement placement)
    {
        if (entry.Layout is not null)
        {
            meshes.Retain(entry.Layout);
        }

        entries.Add(entry.Entity, entry);
        entry.Region.Members.Add(entry.Entity);
        Pieces.NotePlaced(entry);
        atlas.Pages[entry.Region.Page].HasRuns |= placement.Policy != LightingPolicy.Pixel;
        world.Add(entry.Entity, placement with { Layout = entry.Layout?.Id ?? 0 });
    }

    private void Release(int row)
    {
        if (row < 0)
        {
            return;
        }

        AtlasEntry entry = entries.Values[row];
        Debug.Assert(entry.Region.Members.Contains(entry.Entity), "A region must list every instance that has room in it.");
        if (entry.Layout is not null)
        {
            meshes.Release(entry.Layout);
        }

        entries.RemoveAt(row);
        entry.Region.Members.Remove(entry.Entity);
        if (entry.Region.Members.Count == 0)
        {
            atlas.Free(entry.Region);
        }
    }
}
