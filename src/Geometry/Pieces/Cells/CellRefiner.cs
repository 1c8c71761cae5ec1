namespace Kiln.Geometry;

/// <summary>
/// Splits the leaves of some large surfaces, the most useful first, until none would gain or the texels run out.
/// It works on all cores, and the result does not depend on how many there are.
/// </summary>
/// <param name="surroundings">The whole level, or what has changed in it.</param>
/// <param name="spareTexels">How many all the surfaces together may add.</param>
internal sealed class CellRefiner(Surroundings surroundings, long spareTexels)
{
    /// <summary>Cells that are split side by side. Their quarters wait for the next wave, however useful they are.</summary>
    private const int WaveCells = 64;

    private const int CellsPerThread = 4;

    private readonly PriorityQueue<Candidate, (float, int)> queue = new();
    private readonly HashSet<LargeSurface> full = [];

    /// <summary>The greatest <see cref="Usefulness"/> of a leaf that the spare texels did not reach to, or 0.</summary>
    public float DeniedScore { get; private set; }

    /// <summary>How many cells it has judged, which is a measure of its work.</summary>
    public int JudgedCells { get; private set; }

    /// <summary>Around each of the leaves that it began with and has split.</summary>
    public List<Box> Replaced { get; } = [];

    /// <summary>A surface that was denied texels before gets none for a cause that is no more useful.</summary>
    public void Refine(IEnumerable<LargeSurface> surfaces)
    {
        List<Candidate> cells =
            [.. from surface in surfaces from root in surface.Roots.OfType<ChartCell>() select new Candidate(surface, root, IsOld: true)];
        while (cells.Count > 0)
        {
            cells = Judge(cells);
        }

        List<(Candidate Candidate, float Score)> wave = [];
        while (queue.Count > 0)
        {
            wave.Clear();
            while (wave.Count < WaveCells && queue.TryDequeue(out Candidate candidate, out (float Negated, int) rank))
            {
                wave.AddRange(IsDenied(candidate.Surface, -rank.Negated) ? [] : [(candidate, -rank.Negated)]);
            }

            Judge(Split(wave));
        }
    }

    /// <summary>Queues the leaves that would gain. Returns the quarters of the other cells that would, where such leaves may be.</summary>
    private List<Candidate> Judge(List<Candidate> cells)
    {
        float[] scores = new float[cells.Count];
        ForEach(cells.Count, index => scores[index] = Usefulness.Of(cells[index].Cell, surroundings));
        List<Candidate> deeper = [];
        foreach ((Candidate candidate, float score) in cells.Zip(scores))
        {
            JudgedCells++;
            if (score > 0 && candidate.Cell.Children is { } children)
            {
                deeper.AddRange(children.OfType<ChartCell>().Select(child => candidate with { Cell = child }));
            }
            else if (score > (IsFull(candidate.Surface) ? 0 : candidate.Surface.DeniedScore))
            {
                queue.Enqueue(candidate, (-score, JudgedCells));
            }
        }

        return deeper;
    }

    private List<Candidate> Split(List<(Candidate Candidate, float Score)> wave)
    {
        var quarters = new ChartCell?[wave.Count][];
        ForEach(wave.Count, index => quarters[index] = wave[index].Candidate.Cell.Quarter());
        List<Candidate> born = [];
        foreach ((((LargeSurface surface, ChartCell cell, bool isOld), float score), ChartCell?[] children) in wave.Zip(quarters))
        {
            int added = children.Sum(static child => child?.Texels ?? 0) - cell.Texels;
            DeniedScore = DeniedScore == 0 && added * surface.Sides > spareTexels ? score : DeniedScore;
            if (surface.Texels + added > surface.MostTexels)
            {
                full.Add(surface);
            }

            if (!IsDenied(surface, score))
            {
                (cell.Children, surface.Texels, spareTexels) = (children, surface.Texels + added, spareTexels - added * surface.Sides);
                born.AddRange(children.OfType<ChartCell>().Select(child => new Candidate(surface, child, false)));
                Replaced.AddRange(isOld ? [cell.WorldBounds] : []);
            }
        }

        return born;
    }

    private bool IsFull(LargeSurface surface) => DeniedScore > 0 || full.Contains(surface);

    private bool IsDenied(LargeSurface surface, float score)
    {
        surface.DeniedScore = MathF.Max(surface.DeniedScore, IsFull(surface) ? score : 0);
        return IsFull(surface);
    }

    private static void ForEach(int count, Action<int> body) => Batches.For(count, CellsPerThread, (first, end) =>
    {
        for (int index = first; index < end; index++)
        {
            body(index);
        }
    });

    private readonly record struct Candidate(LargeSurface Surface, ChartCell Cell, bool IsOld);
}
