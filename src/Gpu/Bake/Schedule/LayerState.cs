namespace Kiln.Gpu;

/// <summary>How the level has changed for one layer since its last round.</summary>
[Flags]
internal enum LevelChange
{
    None = 0,

    /// <summary>Instances have come, gone or moved within the changed boxes.</summary>
    Boxes = 1,

    /// <summary>A few lamps have, and are listed.</summary>
    Lamps = 2,

    /// <summary>Direct light may have changed anywhere, in a way that an audit cannot check.</summary>
    AllDirectLight = 4,

    /// <summary>Any link may bring other light, as when the sky or a material changes.</summary>
    AllLinks = 8,

    /// <summary>Tiles have arrived on which earlier links could not end.</summary>
    LateTiles = 16,

    Everything = AllDirectLight | AllLinks,
}

/// <summary>What the scheduler knows of one light group as a whole. The sums are kept up with each report, so nothing scans the tiles.</summary>
internal sealed class LayerState(int index)
{
    private readonly int[] stageCounts = new int[Enum.GetValues<TileStage>().Length];
    private double texels, lux, depthMeters, squaredDepthMeters;

    /// <summary>Among the baker's layers. The base layer is 0, and one that has been removed is -1.</summary>
    public int Index { get; set; } = index;

    /// <summary>About how many rays a direct sample takes.</summary>
    public int RaysPerSample { get; set; } = 1;

    /// <summary>Whether one direct sample has no noise.</summary>
    public bool IsSharp { get; set; }

    /// <summary>What the current round follows.</summary>
    public LevelChange Change { get; set; }

    /// <summary>Whether the changes last followed went beyond boxes: to a lamp, the sky or a material, which any path may meet.</summary>
    public bool HasWideChange { get; set; }

    /// <summary>Whether the coarse layer has further to go.</summary>
    public bool IsDrifting { get; set; }

    /// <summary>How many tiles have taken samples since the last sweep.</summary>
    public int UnsweptTiles { get; set; }

    public int TilesWithSamples => CountOf(TileStage.Refining) + CountOf(TileStage.Settled) + CountOf(TileStage.Exhausted);

    /// <summary>Whether all that are refining have had a turn since then, and they are enough to repay a sweep.</summary>
    public bool IsWorthSweeping => UnsweptTiles >= Math.Max(CountOf(TileStage.Refining), BakeConstants.SweptShare * CountOf(TileStage.Settled));

    /// <summary>Over all its lit texels, as of the last <see cref="Freeze"/>.</summary>
    public float MeanLux { get; private set; }

    /// <summary>How far its texels can see, with each weighted by that, so that the insides of solids hardly count.</summary>
    public float UsualDepthMeters { get; private set; }

    /// <summary>The most that is given for that. Texels that are far coarser than the level's would take its rooms for nooks.</summary>
    public float MostDepthMeters { get; set; } = float.PositiveInfinity;

    /// <summary>Whether the means stay as they are, since they are the whole level's and the tiles are only one region of it.</summary>
    public bool KeepsMeans { get; set; }

    /// <summary>Whether the current round follows any of these.</summary>
    public bool Follows(LevelChange changes) => (Change & changes) != 0;

    public int CountOf(TileStage stage) => stageCounts[(int)stage];

    /// <summary>Adds a tile to the sums, or with a sign of -1 takes it out.</summary>
    public void Count(in TileState tile, int litCount, int sign)
    {
        stageCounts[(int)tile.Stage] += tile.Stage == TileStage.Empty ? 0 : sign;
        double weight = tile.DepthMeters + tile.DirectLux + tile.BounceLux > 0 ? sign * litCount : 0;
        texels += weight;
        lux += weight * ((double)tile.DirectLux + tile.BounceLux);
        depthMeters += weight * tile.DepthMeters;
        squaredDepthMeters += weight * tile.DepthMeters * tile.DepthMeters;
    }

    /// <summary>Updates the means. They hold still between two waits, so that no result depends on how work was cut into steps.</summary>
    public void Freeze() =>
        (MeanLux, UsualDepthMeters) = KeepsMeans ? (MeanLux, UsualDepthMeters) : ((float)Math.Max(lux / Math.Max(texels, 1), 0),
            (float)Math.Clamp(squaredDepthMeters / Math.Max(depthMeters, 1e-9), 0, MostDepthMeters));

    public void Clear()
    {
        Array.Clear(stageCounts);
        (texels, lux, depthMeters, squaredDepthMeters, IsDrifting, HasWideChange, UnsweptTiles) = (0, 0, 0, 0, false, false, 0);
        Freeze();
    }
}
