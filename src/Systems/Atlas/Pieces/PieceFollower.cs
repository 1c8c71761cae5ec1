using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Gives surfaces that are cut into pieces finer texels where something has come to need them, such as a prop that was moved onto
/// empty ground. New pieces go into the surface's spare room. When that runs out, it is planned anew, without what is no longer needed.
/// </summary>
internal sealed class PieceFollower(
    World world, MeshLibrary meshes, Atlas atlas, EntityTable<AtlasEntry> entries, SurroundingsReader reader, BakeSettings settings,
    Action<string> warn)
{
    /// <summary>While a level keeps changing, it rests for one update after judging this many cells, which take about a millisecond.</summary>
    private const int CellsPerUpdate = 64;

    /// <summary>Uploading this many triangles takes about as long as judging a cell.</summary>
    private const int TrianglesPerCell = 32;

    /// <summary>A mesh with more would take over a frame to cut, so that is done on another thread while the game goes on.</summary>
    private const int MostTrianglesCutAtOnce = 4096;

    /// <summary>A loop that does nothing but update would outrun that thread, so after this many it waits.</summary>
    private const int MostUpdatesForCut = 240;

    private readonly OrderedDictionary<Entity, Followed> surfaces = [];
    private readonly LevelChanges changes = new(world, reader);
    private readonly List<AtlasEntry> updated = [];
    private bool isWatching;
    private int owedCells;

    /// <summary>Whether it has left work for a later update.</summary>
    public bool IsBehind { get; private set; }

    /// <summary>Call when an instance has been given new room.</summary>
    public void NotePlaced(AtlasEntry entry)
    {
        if (entry.Layout is { IsCut: true })
        {
            // A level that streams in was planned without the rest of the world.
            surfaces[entry.Entity] = new Followed(entry.Region)
            {
                IsNew = !updated.Contains(entry),
                NeedsWholeLook = entry.Region.IsStreamed,
                WasShort = entry.Layout.Pieces?.Surface.DeniedScore > 0,
            };
        }
    }

    /// <summary>
    /// Returns new entries, until the next call. One that keeps its region only adds to its layout. One with no layout is no longer
    /// worth cutting, and is to be placed as any instance is.
    /// </summary>
    /// <param name="since">The world's version at the last call.</param>
    /// <param name="mayWait">Whether a later update can do the work.</param>
    public List<AtlasEntry> Update(long since, bool mayWait)
    {
        updated.Clear();
        IsBehind = false;
        if (!ForgetDeparted())
        {
            return updated;
        }

        bool isChanging = changes.Collect(since), hasWork = !changes.IsEmpty, isCutting = false;
        owedCells = Math.Max(owedCells - CellsPerUpdate, 0);
        foreach (Followed surface in surfaces.Values)
        {
            mayWait &= !surface.IsNew;
            hasWork |= surface.IsNew || (surface.IsTooCoarse && IsBaking(atlas.Pages[surface.Region.Page]));
            isCutting |= surface.Cutting is not null;
        }

        // No quadtree may change while a mesh is being cut from it.
        if (hasWork && !(mayWait && (isCutting || (isChanging && owedCells > 0))))
        {
            Follow();
        }

        IsBehind = !changes.IsEmpty;
        foreach ((Entity entity, Followed surface) in surfaces)
        {
            IsBehind |= surface.Replaced.Count > 0 && !TryFinishCut(entries.Values[entries.RowOf(entity)], surface, mayWait);
        }

        return updated;
    }

    private static bool IsBaking(LightmapPage page) => page is { Baked: not null, IsRefining: true };

    /// <summary>Returns whether any surface is left.</summary>
    private bool ForgetDeparted()
    {
        for (int index = surfaces.Count - 1; index >= 0; index--)
        {
            (Entity entity, Followed surface) = surfaces.GetAt(index);
            if (entries.RowOf(entity) is var row && (row < 0 || entries.Values[row].Region != surface.Region))
            {
                surfaces.RemoveAt(index);
            }
        }

        if (surfaces.Count > 0 && !isWatching)
        {
            changes.Restart();
        }

        return isWatching = surfaces.Count > 0;
    }

    private void Follow()
    {
        List<Surroundings> news = changes.Describe(out Lazy<Surroundings> level);
        long freeTexels = Math.Max(settings.MaximumTexels - atlas.UsedTexels, 0);
        foreach ((Entity entity, Followed surface) in surfaces)
        {
            AtlasEntry entry = entries.Values[entries.RowOf(entity)];
            LightmapPage page = atlas.Pages[entry.Region.Page];
            surface.Cutting?.Wait();
            surface.Cutting = null;
            bool hasMoved = changes.HasMoved(entity) && !surface.IsNew;
            List<Surroundings> causes = hasMoved || surface.NeedsWholeLook ? [level.Value] : surface.IsNew ? [] : news;
            (surface.IsNew, surface.NeedsWholeLook) = (false, false);
            if (entry.Layout!.Pieces is { } pieces && IsBaking(page) && !surface.IsTooCoarse)
            {
                surface.IsTooCoarse = !TryRefine(entry.Entity, surface, pieces, causes, hasMoved);
            }
            else if ((page.Baked is not null || page.CanWake) && causes.Count > 0 && !surface.IsTooCoarse)
            {
                // Its page is only drawn for now, and the change itself wakes it.
                surface.Saved = hasMoved || surface.Saved is null ? MeasureSaved(entry) : surface.Saved;
                surface.IsTooCoarse = causes.Exists(surface.Saved.AreTooCoarseFor);
                owedCells += surface.Saved.Count;
            }

            if (surface.IsTooCoarse && IsBaking(page))
            {
                surface.IsTooCoarse = false;
                surface.Replaced.Clear();
                freeTexels -= PlanAnew(entry, level.Value, freeTexels);
            }
        }

        changes.Clear();
    }

    private SavedPieces MeasureSaved(AtlasEntry entry) => new(
        entry.Layout!.Entry.Charts, entry.Layout.Packing, entry.Layout.Entry.PlaceAt(world.Read<WorldTransform>(entry.Entity).WorldFromLocal),
        entry.Layout.TexelMeters);

    /// <summary>Returns false if the spare room is too small.</summary>
    private bool TryRefine(Entity entity, Followed surface, PieceLayout pieces, List<Surroundings> causes, bool hasMoved)
    {
        if (hasMoved)
        {
            pieces.Surface.Move(reader.ObstacleOf(entity));
        }

        bool fits = true;
        surface.FirstNewPiece = surface.Replaced.Count == 0 ? pieces.PieceCount : surface.FirstNewPiece;
        foreach (Surroundings cause in causes)
        {
            // The leaves may pass what a first plan gives them, since the rest was kept for this.
            pieces.Surface.MostTexels = long.MaxValue;
            CellRefiner refiner = new(cause, pieces.Surface.Sides * ((long)pieces.Width * pieces.Height - pieces.Surface.Texels));
            refiner.Refine([pieces.Surface]);
            surface.Replaced.AddRange(refiner.Replaced);
            (owedCells, fits) = (owedCells + refiner.JudgedCells, fits && refiner.DeniedScore == 0);
        }

        return fits && (surface.Replaced.Count == 0 || pieces.TryPlaceNewLeaves());
    }

    /// <summary>Cuts the mesh along the new pieces. Returns false if that is going on in the background.</summary>
    private bool TryFinishCut(AtlasEntry entry, Followed surface, bool mayWait)
    {
        MeshLayout old = entry.Layout!;
        bool isInBackground = mayWait && old.Source.Mesh.TriangleCount > MostTrianglesCutAtOnce;
        surface.UpdatesForCut = surface.Cutting is null ? 0 : surface.UpdatesForCut + 1;
        surface.Cutting ??= isInBackground ? Task.Run(Cut) : Task.FromResult(Cut());
        if (mayWait && !surface.Cutting.IsCompleted && surface.UpdatesForCut < MostUpdatesForCut)
        {
            return false;
        }

        Add(entry with { Layout = surface.Cutting.GetAwaiter().GetResult() });
        surface.Replaced.Clear();
        surface.Cutting = null;
        return true;

        MeshLayout Cut()
        {
            MeshLayout layout = old.Recut(surface.FirstNewPiece, [.. surface.Replaced]);
            _ = layout.Entry.Tree;
            return layout;
        }
    }

    /// <summary>Returns how many more texels it takes than before. It never passes the limit, and keeps its density.</summary>
    private long PlanAnew(AtlasEntry entry, Surroundings level, long freeTexels)
    {
        (MeshLayout old, long oldTexels) = (entry.Layout!, (long)entry.Region.Width * entry.Region.Height);
        float density = 1 / (old.TexelMeters * entry.Request.ResolutionScale);
        SurfaceDraft? draft = Draft(old.Pieces?.Surface.LeastChartTexels ?? SurfaceDraft.LargeChartTexels);
        draft = draft is null || draft.Texels > oldTexels + freeTexels || draft.Surface.Large.Length == 0
            ? Draft(SurfaceDraft.MediumChartTexels)
            : draft;
        if (draft is null)
        {
            updated.Add(entry with { Layout = null });
            return 0;
        }

        CellRefiner refiner = new(level, (long)(SurfaceDraft.FirstShare * (oldTexels + freeTexels - draft.Texels)));
        refiner.Refine([draft.Surface]);
        owedCells += refiner.JudgedCells;
        if (draft.Finish(oldTexels + freeTexels, settings.PageSize, new PackedBox(0, 0, old.Packing.Width, old.Packing.Height)) is not { } layout)
        {
            updated.Add(entry with { Layout = null });
            return 0;
        }

        bool isNewlyShort = draft.Surface.DeniedScore > 0 && !surfaces[entry.Entity].WasShort;
        PieceWarnings.Of(isNewlyShort ? [layout] : [], refiner.DeniedScore > 0 ? settings.MaximumTexels : null).ToList().ForEach(warn);
        AtlasRegion region = new(layout.Packing.Width, layout.Packing.Height, 0, entry.Request.HasBack);
        Add(entry with { Region = region, Layout = layout });
        return (long)region.Width * region.Height - oldTexels;

        SurfaceDraft? Draft(float leastTexels) =>
            SurfaceDraft.Find([(entry.Entity, entry.Request)], meshes, reader, settings.PageSize, density, leastTexels).FirstOrDefault();
    }

    private void Add(AtlasEntry entry)
    {
        updated.Add(entry);
        owedCells += entry.Layout!.Entry.Mesh.TriangleCount / TrianglesPerCell;
    }

    private sealed class Followed(AtlasRegion region)
    {
        public AtlasRegion Region => region;

        /// <summary>Whether it was planned or loaded along with the changes that have been collected.</summary>
        public bool IsNew { get; set; }

        public bool NeedsWholeLook { get; set; }

        /// <summary>Whether it is to be planned anew as soon as its page is being baked.</summary>
        public bool IsTooCoarse { get; set; }

        /// <summary>Whether its plan left out useful texels, which has then been warned of.</summary>
        public bool WasShort { get; init; }

        public SavedPieces? Saved { get; set; }

        /// <summary>Around the cells that have been split since its mesh was last cut.</summary>
        public List<Box> Replaced { get; } = [];

        /// <summary>The first of the pieces that take their place.</summary>
        public int FirstNewPiece { get; set; }

        public Task<MeshLayout>? Cutting { get; set; }

        public int UpdatesForCut { get; set; }
    }
}
