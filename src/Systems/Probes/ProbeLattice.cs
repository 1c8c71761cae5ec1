using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Creates the automatic probes: a lattice over the level. Where that has to be coarse, a finer one lies around the lamps and the
/// dynamic instances. It stays as it is until its spacing is changed or the level outgrows it.
/// </summary>
internal sealed class ProbeLattice(World world, Action<string> warn)
{
    private const float UsualSpacingMeters = 1, HeadroomMeters = 3, FocusMeters = 3;
    private const int UsualLimit = 4096, ChosenLimit = 32_768, MaxStopgaps = 1024, MaxFoci = 2048;

    private readonly List<Entity> probes = [];
    private Box covered = Box.Empty;
    private float? laidFor;
    private float coarseSpacing = UsualSpacingMeters;
    private int stopgaps;

    public bool IsLaid { get; private set; }

    public bool TakesStopgaps => IsLaid && laidFor != 0 && stopgaps < MaxStopgaps;

    /// <param name="level">Around the static instances.</param>
    /// <param name="spacing">As <see cref="LightProbes.SpacingMeters"/>.</param>
    public void Update(Box level, float? spacing)
    {
        // A game that empties its world for the next level destroys these too.
        bool areGone = probes.Count > 0 && !world.IsAlive(probes[0]) && !AnyIsAlive();
        if (IsLaid && spacing == laidFor && !areGone && (spacing == 0 || !IsOutgrown(level)))
        {
            return;
        }

        Clear();
        (IsLaid, laidFor) = (true, spacing);
        if (spacing != 0)
        {
            Lay(level, spacing);
        }
    }

    public void Clear()
    {
        probes.FindAll(world.IsAlive).ForEach(world.Destroy);
        probes.Clear();
        (covered, stopgaps, IsLaid) = (Box.Empty, 0, false);
    }

    /// <summary>Forgets the probes that went with a saved bake. If no others are left, there is no lattice until one is needed.</summary>
    public void ForgetDestroyed()
    {
        if (probes.RemoveAll(probe => !world.IsAlive(probe)) > 0)
        {
            (covered, stopgaps) = (Box.Empty, 0);
            foreach (Entity probe in probes)
            {
                Count(world.Read<WorldTransform>(probe).WorldFromLocal.Translation, world.Read<LightProbe>(probe));
            }

            if (covered.IsEmpty)
            {
                Clear();
            }
        }
    }

    /// <summary>Whether a point is further from the lattice than its corners are from its middle, so that its light says little there.</summary>
    public bool IsFarFrom(Vector3 point) => !covered.IsEmpty && MetersTo(point) > covered.Size.Length() / 2;

    /// <summary>
    /// Adds a probe for an object that can see no other, as in a cupboard, or that is far from them all. Light changes more slowly the
    /// further it is from the level, so a far probe reaches further, and a whole flight away from the level needs only a few.
    /// </summary>
    public void AddStopgap(Vector3 position) =>
        Add(position, IsFarFrom(position) ? MetersTo(position) / 2 : MathF.Min(coarseSpacing, UsualSpacingMeters), ProbeRank.Stopgap);

    /// <summary>Treats the probes added so far, such as a saved bake's, as the finished lattice for a spacing, so that none is laid again.</summary>
    public void Accept(float? spacing) => (IsLaid, laidFor) = (probes.Count > 0, spacing);

    public Entity Add(Vector3 position, float spacing, ProbeRank rank)
    {
        WorldTransform place = new() { WorldFromLocal = Matrix4x4.CreateTranslation(position) };
        probes.Add(world.Create(place, new LightProbe(spacing) { Rank = rank }, default(Generated)));
        Count(position, new LightProbe(spacing) { Rank = rank });
        return probes[^1];
    }

    private void Count(Vector3 position, LightProbe probe)
    {
        stopgaps += probe.Rank == ProbeRank.Stopgap ? 1 : 0;
        if (probe.Rank == ProbeRank.Coarse)
        {
            (covered, coarseSpacing) = (covered.Union(Around(position, probe.ReachMeters / 2)), probe.ReachMeters);
        }
    }

    private static Box Around(Vector3 point, float meters) => new(point - new Vector3(meters), point + new Vector3(meters));

    private float MetersTo(Vector3 point) => Vector3.Distance(point, Vector3.Clamp(point, covered.Min, covered.Max));

    private bool AnyIsAlive()
    {
        foreach (Entity probe in probes)
        {
            if (world.IsAlive(probe))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsOutgrown(Box level) => !level.IsEmpty && (covered.IsEmpty
        || Vector3.GreaterThanAny(covered.Union(level).Size - covered.Size, Vector3.Max(0.1f * covered.Size, new Vector3(coarseSpacing))));

    private void Lay(Box level, float? chosen)
    {
        List<Vector3> foci = FindFoci();
        Box volume = level.IsEmpty ? foci.Aggregate(level, static (all, focus) => all.Union(Around(focus, FocusMeters))) : level;
        if (volume.IsEmpty)
        {
            return;
        }

        float width = MathF.Max(volume.Size.X, volume.Size.Z);
        float wanted = chosen ?? Math.Clamp(MathF.Max(width, volume.Size.Y) / 4, 1e-3f, UsualSpacingMeters);
        int limit = chosen is null ? UsualLimit : ChosenLimit;

        // Things move above the highest surface too, most of all where that is the ground.
        volume = volume with { Max = volume.Max with { Y = MathF.Max(volume.Max.Y + wanted, volume.Min.Y + MathF.Min(HeadroomMeters, width)) } };
        Grid coarse = new(volume, wanted);
        for (int room = coarse.Count <= limit || foci.Count == 0 ? limit : limit / 2; coarse.Count > room;)
        {
            coarse = new Grid(volume, coarse.Spacing * 1.1f);
        }

        if (coarse.Spacing > chosen)
        {
            warn($"Light probes {chosen:G3} m apart would be more than {limit:N0}, so over most of the level they are {coarse.Spacing:G3} m apart.");
        }

        Add(coarse, coarse.CellsIn(Around(Vector3.Zero, float.PositiveInfinity)), ProbeRank.Coarse);
        for (Grid fine = new(volume, wanted); fine.Spacing < 0.7f * coarse.Spacing; fine = new Grid(volume, fine.Spacing * 1.25f))
        {
            int room = limit - probes.Count;
            Vector3[] cells = [.. foci.SelectMany(focus => fine.CellsIn(Around(focus, FocusMeters))).Distinct().Take(room + 1)];
            if (cells.Length <= room)
            {
                Add(fine, cells, ProbeRank.Fine);
                break;
            }
        }
    }

    private void Add(Grid grid, IEnumerable<Vector3> cells, ProbeRank rank)
    {
        foreach (Vector3 cell in cells)
        {
            Add(grid.CenterOf(cell), grid.Spacing, rank);
        }
    }

    private List<Vector3> FindFoci()
    {
        List<Vector3> foci = [];
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<WorldTransform>().WithAny<Light, Dynamic>()))
        {
            for (int row = 0; row < chunk.Count && foci.Count < MaxFoci; row++)
            {
                if (!chunk.Has<Light>() || chunk.GetReadOnlySpan<Light>()[row].Type != LightType.Sun)
                {
                    foci.Add(chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation);
                }
            }
        }

        return foci;
    }

    /// <summary>Cubes that stand on a volume's floor and are centred over it, so that their middles keep clear of its walls.</summary>
    private readonly record struct Grid(Box Volume, float Spacing)
    {
        public double Count => (double)Size.X * Size.Y * Size.Z;

        private Vector3 Size { get; } = Vector3.Max(Vector3.Round(Volume.Size / Spacing), Vector3.One);

        private Vector3 Corner => (Volume.Center - Size * (Spacing / 2)) with { Y = Volume.Min.Y };

        public Vector3 CenterOf(Vector3 cell) => Corner + (cell + new Vector3(0.5f)) * Spacing;

        public IEnumerable<Vector3> CellsIn(Box box)
        {
            Vector3 first = Vector3.Max(Vector3.Truncate((box.Min - Corner) / Spacing), Vector3.Zero);
            Vector3 count = Vector3.Min((box.Max - Corner) / Spacing, Size) - first;
            for (int y = 0; y < count.Y; y++)
            {
                for (int z = 0; z < count.Z; z++)
                {
                    for (int x = 0; x < count.X; x++)
                    {
                        yield return first + new Vector3(x, y, z);
                    }
                }
            }
        }
    }
}
