namespace Kiln.Geometry;

/// <summary>
/// Finds what stands near enough to a cell to shade it or to bounce light onto it unevenly: steep faces, and the open edges of level ones.
/// The middle of a ceiling or of a sheet of water does neither, however near it is.
/// </summary>
internal struct NearbySearch : ITriangleSearch
{
    private readonly CellSide side;
    private readonly Surroundings surroundings;
    private Usefulness usefulness;
    private ConvexRegion region;

    private NearbySearch(in Usefulness usefulness, in CellSide side, Surroundings surroundings) =>
        (this.usefulness, this.side, this.surroundings) = (usefulness, side, surroundings);

    public static Usefulness Run(in Usefulness soFar, in CellSide side, Surroundings surroundings)
    {
        NearbySearch search = new(soFar, side, surroundings);
        Vector3 reach = soFar.Cell.Half + new Vector3(Usefulness.TexelsPerDistance * soFar.Cell.TexelMeters);
        search.region.Add(Vector3.UnitZ, side.Floor);
        search.region.Add(-Vector3.UnitZ, -reach.Z);
        search.region.Add(Vector3.UnitX, -reach.X);
        search.region.Add(-Vector3.UnitX, -reach.X);
        search.region.Add(Vector3.UnitY, -reach.Y);
        search.region.Add(-Vector3.UnitY, -reach.Y);
        side.Search(surroundings, ref search);
        return search.usefulness;
    }

    public readonly bool MayMatter(Box box) => box.Max.Z > side.Floor && usefulness.CouldRise(AllowedBy(box));

    public void Visit(in Obstacle obstacle, int triangle, in Matrix4x4 fromLocal)
    {
        PlacedTriangle corners = PlacedTriangle.Of(obstacle.Placed.Tree.Mesh, triangle, fromLocal);
        Box bounds = Box.Empty.Union(corners.A).Union(corners.B).Union(corners.C);
        if (!MayMatter(bounds) || obstacle.Placed.Tree.MaterialOf(triangle).IsIntangible || corners.AreaNormal == Vector3.Zero)
        {
            return;
        }

        if (!CellSide.IsGentle(corners))
        {
            if (region.Clip(corners) is { IsEmpty: false } near)
            {
                usefulness.Note(AllowedBy(near), bounds.Size.Length());
            }

            return;
        }

        for (int corner = 0; corner < 3; corner++)
        {
            (Vector3 from, Vector3 to) = (corners[corner], corners[corner + 1]);
            if (obstacle.Edges.Value.VertexAcross(3 * triangle + corner) < 0 && region.Clip(ref from, ref to)
                && side.Overhangs(from, to, -Vector3.UnitZ, surroundings))
            {
                usefulness.Note(AllowedBy(Box.Empty.Union(from).Union(to)), Vector3.Distance(corners[corner], corners[corner + 1]));
            }
        }
    }

    private readonly float AllowedBy(Box box) => side.MetersTo(box) / Usefulness.TexelsPerDistance;
}
