namespace Kiln.Gpu;

/// <summary>
/// Decides what each tile needs next, and in what order: direct light before bounce, the camera's tiles before the
/// rest, and few samples everywhere before many anywhere.
/// </summary>
/// <remarks>
/// It is told only that the level changed, never how. An audit repeats one fixed sample of each texel: with the same
/// random numbers the answer differs only if the light does, so a tile that a change does not reach costs one sample
/// and keeps its light. Bounce light is audited again each time it settles, until a round finds nothing, which is how
/// a change reaches rooms that never see it.
/// </remarks>
internal sealed class Scheduler(List<BakePage> pages)
{
    /// <summary>The camera's tiles run two and a half doublings ahead of the others.</summary>
    private const int HiddenHandicap = 5, RankCount = 48;

    private readonly List<TileTask>[] ranks = [.. Enumerable.Range(0, RankCount).Select(static _ => new List<TileTask>())];
    private int version, cycleVersion, surveys;
    private Phase phase = Phase.Settled;

    private enum Phase
    {
        /// <summary>Bring all direct light up to the cycle's version.</summary>
        Direct,

        /// <summary>Have newly settled tiles note what they see, before any restart changes the light that they settled in.</summary>
        Witness,

        /// <summary>Find the tiles whose bounce light has changed.</summary>
        Audit,

        /// <summary>Give those their first samples, so that bounce light follows even a level that never holds still.</summary>
        Restart,
        Refine,
        Filter,
        Resolve,
        Publish,
        Settled,
    }

    /// <summary>Whether tiles are shown as they refine, and not only at the end.</summary>
    public bool ShowsPreview { get; set; } = true;

    /// <summary>Whether settled tiles take a witness. Without one, any change starts a tile's bounce light over.</summary>
    public bool KeepsWitnesses { get; set; } = true;

    public bool IsSettled => phase == Phase.Settled && cycleVersion == version;

    /// <summary>Whether every texel has had a sample of both kinds, so that stopping now leaves none black.</summary>
    public bool IsAllLit =>
        cycleVersion == version && pages.TrueForAll(static page => page.IsPaused || page.Sheets.TrueForAll(static sheet => sheet.IsAllLit));

    /// <summary>The share of tiles that have settled, with some credit for those on their way.</summary>
    public float Progress { get; private set; } = 1;

    /// <summary>The level as the GPU now has it.</summary>
    public int Version => version;

    /// <summary>The last survey's tasks, most urgent first.</summary>
    public ReadOnlySpan<List<TileTask>> Ranks => ranks;

    /// <summary>Every change after this version lies within the scene's changed boxes.</summary>
    public int LocalSinceVersion { get; private set; }

    public void NoteChange(bool isLocal)
    {
        version++;
        LocalSinceVersion = isLocal ? LocalSinceVersion : version;
    }

    /// <summary>Call when the scene's changed boxes are cleared.</summary>
    public void ForgetLocalChanges() => LocalSinceVersion = version;

    /// <summary>Some tile has been given more to do, though the level is the same.</summary>
    public void Wake() => phase = phase > Phase.Refine ? Phase.Refine : phase;

    /// <summary>Takes the level as it is for the one that all tiles were lit in.</summary>
    public void AcceptLevel() => (cycleVersion, phase) = (version, Phase.Refine);

    /// <summary>Lists what can be done now, moving through the phases until there is something or a report is due.</summary>
    public void Survey()
    {
        surveys++;
        while (true)
        {
            if (cycleVersion != version && phase >= Phase.Refine)
            {
                // With no bounce light yet there is nothing stale to keep out, and so no need to wait for all direct light.
                (cycleVersion, phase) = (version, AnyTile(static tile => tile.HasIndirect || tile.IsLoaded) ? Phase.Direct : Phase.Refine);
            }

            if (List() || phase == Phase.Settled)
            {
                return;
            }

            Advance();
        }
    }

    /// <summary>Lists only what it takes to show the light as it stands. Returns whether there is any.</summary>
    public bool SurveyForShow(Work work)
    {
        Array.ForEach(ranks, static rank => rank.Clear());
        foreach (BakePage page in pages)
        {
            foreach (Sheet sheet in page.Sheets)
            {
                foreach (int tile in page.Order)
                {
                    if (NeedsClosing(sheet, tile, work))
                    {
                        ranks[0].Add(new TileTask(sheet, tile, work));
                    }
                }
            }
        }

        return ranks[0].Count > 0;
    }

    private static bool NeedsClosing(Sheet sheet, int tile, Work work) => work switch
    {
        Work.Filter => sheet.Tiles[tile].NeedsFinalFilter && CanShow(sheet.Tiles[tile]) && !sheet.Page.Tiles[tile].Bounds.IsEmpty,
        Work.Resolve => sheet.Layer.Group == 0 && sheet.Page.Tiles[tile].NeedsResolve,
        _ => sheet.Layer.Group == 0 && sheet.Page.Tiles[tile].NeedsPublish,
    };

    /// <summary>A loaded tile keeps its saved light until it has bounce light of its own.</summary>
    private static bool CanShow(in TileState tile) => !tile.IsLoaded;

    /// <summary>While the level keeps changing, noisy light is the best that there will be.</summary>
    private bool CanPreview(in TileState tile) => ShowsPreview && CanShow(tile) && !(tile.IsWorseThanBefore && cycleVersion == version);

    private static int Doublings(int samples) => samples == 0 ? 0 : BitOperations.Log2((uint)samples) + 1;

    private void Advance()
    {
        switch (phase)
        {
            case Phase.Direct:
                BeginAudit();
                break;
            case Phase.Refine when KeepsWitnesses && AnyTile(static tile => tile.IndirectSamples > 0 && !tile.HasWitness):
                BeginAudit();
                break;
            default:
                phase++;
                break;
        }
    }

    private void BeginAudit()
    {
        foreach (BakePage page in pages)
        {
            foreach (Sheet sheet in page.Sheets)
            {
                foreach (ref TileState tile in sheet.Tiles.AsSpan())
                {
                    if (tile.IndirectSamples > 0 && !tile.HasWitness && tile.IndirectVersion < cycleVersion)
                    {
                        tile.RestartIndirect();
                    }

                    tile.NeedsAudit = tile.IndirectSamples > 0 && (tile.HasWitness || (KeepsWitnesses && tile.IsIndirectSettled));
                }
            }
        }

        phase = Phase.Witness;
    }

    private bool AnyTile(Func<TileState, bool> test)
    {
        foreach (BakePage page in pages)
        {
            foreach (Sheet sheet in page.Sheets)
            {
                if (!page.IsPaused && sheet.Tiles.Any(test))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Fills the ranks, and says whether the phase has anything left, listed or awaited.</summary>
    private bool List()
    {
        if (phase >= Phase.Filter)
        {
            Progress = 1;
            return SurveyForShow(phase switch { Phase.Filter => Work.Filter, Phase.Resolve => Work.Resolve, _ => Work.Publish });
        }

        Array.ForEach(ranks, static rank => rank.Clear());
        (bool hasMore, float progress, int count) = (false, 0, 0);
        foreach (BakePage page in pages)
        {
            for (int layer = 0; layer < page.Sheets.Count && !page.IsPaused; layer++)
            {
                Sheet sheet = page.Sheets[layer];
                foreach (int index in page.Order)
                {
                    ref readonly PageTile place = ref page.Tiles[index];
                    ref TileState tile = ref sheet.Tiles[index];
                    if (place.Bounds.IsEmpty)
                    {
                        tile = new TileState { Epoch = tile.Epoch };
                        continue;
                    }

                    (Work work, int rank, bool isOwed) = Choose(place, ref tile);
                    hasMore |= isOwed;
                    if (work != Work.None && !(place.NeedsPlace && layer > 0))
                    {
                        ranks[Math.Min(rank + (place.IsVisible ? 0 : HiddenHandicap), RankCount - 1)].Add(new TileTask(sheet, index, work));
                    }

                    count++;
                    progress += tile.IsDirectSettled && tile.IsIndirectSettled ? 1 : MathF.Min(0.08f * Doublings(tile.IndirectSamples), 0.9f);
                }
            }
        }

        Progress = MathF.Min(progress / Math.Max(count, 1), 0.99f);
        return hasMore;
    }

    /// <summary>A tile's next work, its rank, and whether the phase must wait for it.</summary>
    private (Work Work, int Rank, bool IsOwed) Choose(in PageTile place, ref TileState tile)
    {
        if (tile.IsLoaded && tile.IsDirectSettled && tile.DirectSamples == 0)
        {
            if (tile.DirectVersion >= cycleVersion)
            {
                return (Work.None, 0, false);
            }

            tile.RestartDirect();
            tile.RestartIndirect();
        }

        // Every other step ignores changes newer than the cycle. Otherwise a swinging door would starve all but the camera's direct light.
        bool isOwed = tile.DirectVersion < cycleVersion || (phase != Phase.Direct && cycleVersion == version);
        bool isUrgent = isOwed || surveys % 2 == 0 || phase == Phase.Refine;
        if (tile.IsAwaitingReport)
        {
            return (Work.None, 0, isOwed || phase != Phase.Direct);
        }

        if (tile.DirectSamples == 0)
        {
            return (isUrgent ? Work.Begin : Work.None, 1, isOwed);
        }

        if (tile.NeedsShow && place.IsVisible && CanPreview(tile))
        {
            return (Work.Show, 0, true);
        }

        if (tile.NeedsCache || place.NeedsPlace)
        {
            return (Work.Cache, 0, true);
        }

        if (tile.DirectVersion < (isUrgent ? version : cycleVersion))
        {
            return (Work.AuditDirect, 2, isOwed);
        }

        return phase switch
        {
            Phase.Witness when tile.NeedsAudit && !tile.HasWitness => (Work.AuditIndirect, 3, true),
            Phase.Audit when tile.NeedsAudit => (Work.AuditIndirect, 3, true),
            Phase.Restart or Phase.Refine when tile.IndirectSamples == 0 => (Work.FirstGather, 3, true),
            Phase.Refine => ChooseRefinement(tile),
            _ => (Work.None, 0, false),
        };
    }

    private (Work Work, int Rank, bool IsOwed) ChooseRefinement(in TileState tile)
    {
        // Tiles out of sight are shown too, but only once they have something to show.
        if (tile.NeedsShow && CanPreview(tile) && tile.IndirectSamples >= BakeQuality.FirstSamples)
        {
            return (Work.Show, 2 + 2 * Doublings(tile.IndirectSamples), true);
        }

        if (!tile.IsDirectSettled && (tile.IsIndirectSettled || tile.DirectSamples <= tile.IndirectSamples))
        {
            return (Work.Direct, 2 + 2 * Doublings(tile.DirectSamples), true);
        }

        return tile.IsIndirectSettled ? (Work.None, 0, false) : (Work.Gather, 3 + 2 * Doublings(tile.IndirectSamples), true);
    }
}
