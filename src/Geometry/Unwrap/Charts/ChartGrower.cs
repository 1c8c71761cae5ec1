using System.Runtime.InteropServices;

namespace Kiln.Geometry;

/// <summary>
/// Turns patches into charts. The largest free patch is flattened, and its neighbours are unfolded onto it, each whole or not at all,
/// so that a cylinder becomes one strip and a board takes its bevels along. One serves one thread.
/// </summary>
internal sealed class ChartGrower
{
    // Limits on stretch: for a patch to count as unrolled, to join a chart, and to join if it is a mere scrap beside that chart.
    private const float UnrolledStretch = 1.15f;
    private const float JoinedStretch = 1.75f;
    private const float ScrapStretch = 4;
    private const float ScrapShare = 1f / 64;

    private readonly WeldedSurface surface;
    private readonly SurfaceLinks links;
    private readonly PatchFinder.Labels labels;
    private readonly PatchFinder finder;
    private readonly ChartSheet sheet;
    private readonly SheetInspector inspector;
    private readonly float detailWidth;
    private readonly List<(Patch Patch, int FirstPlace)> joined = [];
    private readonly List<Patch> refused = [];
    private int attempt;

    public ChartGrower(WeldedSurface surface, SurfaceLinks links, PatchFinder.Labels labels)
    {
        (this.surface, this.links, this.labels) = (surface, links, labels);
        finder = new PatchFinder(surface, links, labels);
        sheet = new ChartSheet(surface, links, labels);

        // The density is not known yet. Detail is what would be under a texel wide if the mesh alone filled a page of 2048 texels,
        // or on a prop, which never does, what is under both 5 mm and a texel of a 256-texel layout.
        float side = MathF.Sqrt(surface.Area);
        detailWidth = MathF.Max(side / 2048, MathF.Min(side / 256, 0.005f));
        inspector = new SheetInspector(surface, sheet, detailWidth);
    }

    /// <summary>Adds the charts of one connected piece.</summary>
    public void Grow(ReadOnlySpan<int> piece, List<Chart> charts)
    {
        List<Patch> patches = finder.Find(piece);
        for (int index = 0; index < patches.Count; index++)
        {
            Patch seed = patches[index];
            if (!seed.IsTaken)
            {
                seed.IsTaken = true;
                Flatten(seed, patches);
                JoinNeighbours(seed);
                charts.Add(Chart.From(surface, sheet));
            }
        }
    }

    // Lays as much of a patch as is sound, and returns the rest to the list as new patches.
    private void Flatten(Patch patch, List<Patch> patches)
    {
        if (!patch.IsFlat)
        {
            sheet.Project(patch.Triangles.AsSpan(0, 1), surface.Normals[patch.Triangles[0]]);
            if (TryUnfoldRest(patch, 0, UnrolledStretch, float.PositiveInfinity) && !inspector.FindFaults(isFlat: false))
            {
                return;
            }
        }

        sheet.Project(patch.Triangles, patch.Axis);
        if (sheet.Count == 1 || !inspector.FindFaults(patch.IsFlat))
        {
            return;
        }

        List<int> kept = [], rest = [];
        if (patch.IsFlat)
        {
            inspector.MarkAllOverlaps();
            for (int place = 0; place < sheet.Count; place++)
            {
                (inspector.Faulty[place] ? rest : kept).Add(patch.Triangles[place]);
            }

            sheet.Project(CollectionsMarshal.AsSpan(kept), patch.Axis);
        }
        else
        {
            do
            {
                sheet.Truncate(Math.Max(1, inspector.Faulty.IndexOf(true)));
            }
            while (sheet.Count > 1 && inspector.FindFaults(isFlat: false));
            rest.AddRange(patch.Triangles.AsSpan(sheet.Count));
        }

        // The rest of a long spiral would fail again at each turn, so it is cut to size at once.
        finder.Regroup(CollectionsMarshal.AsSpan(rest), patch.Axis, patch.IsFlat ? int.MaxValue : sheet.Count * 2 + 16, patches);
    }

    // Inspecting once for many patches keeps the work linear. Those at fault are refused, and the others laid again.
    private void JoinNeighbours(Patch seed)
    {
        const int OpenRounds = 2, MaxRounds = 5;
        int seedCount = sheet.Count;
        refused.Clear();
        for (int round = 0; round < MaxRounds; round++)
        {
            attempt++;
            foreach (Patch patch in refused)
            {
                patch.TriedBy = attempt;
            }

            // Later rounds try no new patches, which would bring new faults.
            Spread(seed, round < OpenRounds ? null : attempt - 1);
            if (joined.Count == 0 || !inspector.FindFaults(isFlat: false))
            {
                return;
            }

            int firstFault = inspector.Faulty.IndexOf(true);
            for (int index = 0; index < joined.Count; index++)
            {
                (Patch patch, int start) = joined[index];
                patch.IsTaken = false;
                if (inspector.Faulty.Slice(start, patch.Triangles.Length).Contains(true))
                {
                    refused.Add(patch);
                }
            }

            sheet.Truncate(seedCount);
            if (firstFault < seedCount)
            {
                return;
            }
        }
    }

    private void Spread(Patch seed, int? onlyTriedBy)
    {
        joined.Clear();
        for (int place = 0; place < sheet.Count; place++)
        {
            foreach (SurfaceLink link in links[sheet.Triangles[place]])
            {
                Patch patch = labels.Patches[link.Neighbour]!;
                if (!patch.IsTaken && patch.TriedBy != attempt && (link.IsSmooth || IsDetail(patch))
                    && (onlyTriedBy ?? patch.TriedBy) == patch.TriedBy)
                {
                    int start = sheet.Count;
                    patch.TriedBy = attempt;
                    patch.IsTaken = TryJoin(patch, seed);
                    if (patch.IsTaken)
                    {
                        joined.Add((patch, start));
                    }
                    else
                    {
                        sheet.Truncate(start);
                    }
                }
            }
        }
    }

    // Twice the area over the perimeter is a strip's width.
    private bool IsDetail(Patch patch, float widths = 1) => 2 * patch.Area < widths * detailWidth * patch.Perimeter;

    private bool TryJoin(Patch patch, Patch seed)
    {
        bool isDetail = IsDetail(patch);
        SurfaceLink hinge = default;
        float contact = 0, arc = 0, bend = 0;
        foreach (int triangle in patch.Triangles)
        {
            foreach (SurfaceLink link in links[triangle])
            {
                if ((link.IsSmooth || isDetail) && sheet.Holds(link.Neighbour))
                {
                    contact += link.Length;
                    arc += link.Length * MathF.Min(surface.Height(link.Edge), surface.Height(link.OtherEdge));
                    bend += link.Length * Vector3.Distance(surface.Normals[triangle], surface.Normals[link.Neighbour]);
                    hinge = link.Length > hinge.Length ? link with { Edge = link.OtherEdge, OtherEdge = link.Edge } : hinge;
                }
            }
        }

        // A long strip that hangs by its end would only swell the chart's box.
        if (contact == 0 || (contact < patch.Perimeter / 32 && patch.Perimeter > detailWidth * 8))
        {
            return false;
        }

        // To a texel, a tightly rounded edge between two broad faces is as hard as any.
        if (arc < bend * detailWidth * 2 && !IsDetail(patch, widths: 4))
        {
            return false;
        }

        // A cut is a seam. Detail may have them anywhere; other patches only where a ring has to open.
        float maxStretch = isDetail || patch.Area < seed.Area * ScrapShare ? ScrapStretch : JoinedStretch;
        float minCut = isDetail ? surface.Tolerance * 4 : MathF.Sqrt(patch.Area);
        int start = sheet.Count;
        return sheet.TryUnfold(hinge, maxStretch, minCut) && TryUnfoldRest(patch, start, maxStretch, minCut);
    }

    private bool TryUnfoldRest(Patch patch, int start, float maxStretch, float minCut)
    {
        for (int place = start; place < sheet.Count; place++)
        {
            foreach (SurfaceLink link in links[sheet.Triangles[place]])
            {
                if (link.IsSmooth && labels.Patches[link.Neighbour] == patch && !sheet.Holds(link.Neighbour)
                    && !sheet.TryUnfold(link, maxStretch, minCut))
                {
                    return false;
                }
            }
        }

        return sheet.Count - start == patch.Triangles.Length;
    }
}
