using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>A mesh, and what is worked out from it once for all its instances. Each part is made when first needed, on any thread.</summary>
internal sealed class MeshEntry
{
    private readonly Lazy<MeshTree> tree;
    private readonly Lazy<MeshEdges> edges;

    /// <summary>Whether each part was intangible when the charts were made, and so has none.</summary>
    private readonly bool[] isLeftOut;
    private Lazy<Vector3> areaByAxis;
    private Lazy<MeshCharts> charts;
    private MeshCharts? replacedCharts;
    private bool isTreeStale, isTrusted;
    private Lazy<bool> isSolid;
    private (int Parts, Box Bounds) emissive = (0, Box.Empty);
    private MaterialTraits? followedTraits;

    public MeshEntry(Mesh mesh)
    {
        (Mesh, Bounds) = (mesh, mesh.ComputeBounds());
        tree = new(() => Cache?.TreeOf(mesh) ?? new MeshTree(mesh));
        edges = new(() => new MeshEdges(mesh));
        isLeftOut = new bool[mesh.Parts.Count];
        charts = new(BuildCharts);
        areaByAxis = new(MeasureArea);
        isSolid = new(() => mesh.Joints.IsEmpty && SolidMesh.IsClosed(mesh) && SolidMesh.HidesEveryBack(Tree));
    }

    public Mesh Mesh { get; }

    public Box Bounds { get; private set; }

    /// <summary>Where to look for its BVH and its charts before working them out.</summary>
    public MeshCache? Cache { get; set; }

    /// <summary>With room for what its materials' deformations do to it.</summary>
    public Box DrawnBounds
    {
        get
        {
            float reach = 0;
            for (int part = 0; part < Mesh.Parts.Count; part++)
            {
                reach = MathF.Max(reach, Mesh.Parts[part].Material.Deformation?.ReachMeters ?? 0);
            }

            return new Box(Bounds.Min - new Vector3(reach), Bounds.Max + new Vector3(reach));
        }
    }

    public MeshTree Tree
    {
        get
        {
            if (isTreeStale)
            {
                tree.Value.Refit();
                isTreeStale = false;
            }

            return tree.Value;
        }
    }

    public MeshCharts Charts => charts.Value;

    /// <summary>Kiln's own charts, even if it has a layout. A surface can be cut into pieces only along those.</summary>
    public MeshCharts UnwrappedCharts => !Charts.IsAuthored
        ? Charts
        : replacedCharts ??= MeshCharts.Unwrap(Mesh, Mesh.IsUnwrapped ? null : "they would need more than a page for the density");

    /// <summary>Whether its layout is that of a cut surface in a saved bake, which suits only the place where that stood.</summary>
    public bool HasSavedPieces => Mesh.IsCut && isTrusted;

    /// <summary>The mesh as it is drawn when lit per pixel. That of a saved bake needs no charts for it.</summary>
    public Mesh SplitMesh => isTrusted ? Mesh : Charts.SplitMesh;

    /// <summary>Grows when the charts are dropped.</summary>
    public int ChartVersion { get; private set; }

    public bool HasTwoSidedPart => new MaterialTraits(Mesh).HasTwoSidedPart;

    /// <summary>Whether it has backs that could be lit, but shuts them all in and gives them no light of its own.</summary>
    public bool IsTwoSidedSolid => new MaterialTraits(Mesh) is { HasTwoSidedPart: true, IsOpaque: true, EmissiveParts: 0 } && isSolid.Value;

    /// <summary>Around the parts that emit.</summary>
    public Box EmissiveBounds =>
        (new MaterialTraits(Mesh).EmissiveParts is var parts && parts == emissive.Parts ? emissive : emissive = (parts, MeasureEmitters())).Bounds;

    public Obstacle PlaceAt(in Matrix4x4 worldFromLocal) => new(new PlacedTree(Tree, worldFromLocal), edges);

    /// <summary>Says that a skinned mesh has a new pose. Its tree follows when it is next asked for.</summary>
    public void NotePose(Box bounds) => (Bounds, isTreeStale) = (bounds, tree.IsValueCreated);

    /// <summary>Takes the second UVs for the lightmap layout without checking them, because light has been baked for them.</summary>
    public void TrustSecondUvs()
    {
        NoteLeftOut();
        charts = charts.IsValueCreated && charts.Value.IsAuthored ? charts : new(() => MeshCharts.Adopt(Mesh));
        isTrusted = true;
    }

    /// <summary>Unwraps the mesh, although its second UVs are a valid layout.</summary>
    public void RejectSecondUvs(string problem)
    {
        (charts, isTrusted) = (new(() => MeshCharts.Unwrap(Mesh, problem)), false);
        ChartVersion++;
    }

    /// <summary>Lets go of a layout that Kiln packed for a saved bake, whose gaps suit no other density.</summary>
    public void ForgetSavedLayout()
    {
        if (Mesh.IsUnwrapped && (!charts.IsValueCreated || Charts.IsAuthored))
        {
            (charts, isTrusted) = (new(BuildCharts), false);
            ChartVersion++;
        }
    }

    /// <summary>Takes its shape for a solid without checking, because a saved bake says that it is one.</summary>
    public void TrustSolid() => isSolid = new(static () => true);

    /// <summary>Whether its materials have changed, since this was last asked, in a way that decides which backs need texels.</summary>
    public bool FollowSides()
    {
        (MaterialTraits? before, followedTraits) = (followedTraits, new MaterialTraits(Mesh));
        return before is not null && before != followedTraits;
    }

    /// <summary>Drops the charts if a part that they leave out has come to need light, and says whether it did.</summary>
    public bool FollowMaterials()
    {
        for (int part = 0; part < isLeftOut.Length; part++)
        {
            if (isLeftOut[part] && !Mesh.Parts[part].Material.IsIntangible)
            {
                Array.Clear(isLeftOut);
                (charts, replacedCharts, areaByAxis, isTrusted) = (new(BuildCharts), null, new(MeasureArea), false);
                ChartVersion++;
                return true;
            }
        }

        return false;
    }

    /// <summary>The surface area after a stretch. It is exact for faces along the axes, and close for the rest.</summary>
    public float EstimateArea(Vector3 stretch) =>
        Vector3.Dot(areaByAxis.Value, new Vector3(stretch.Y * stretch.Z, stretch.X * stretch.Z, stretch.X * stretch.Y));

    private MeshCharts BuildCharts()
    {
        NoteLeftOut();
        return MeshCharts.Build(Mesh, Cache is null ? null : Cache.Unwrap);
    }

    private void NoteLeftOut()
    {
        for (int part = 0; part < isLeftOut.Length; part++)
        {
            isLeftOut[part] = Mesh.Parts[part].Material.IsIntangible;
        }
    }

    private Box MeasureEmitters()
    {
        Box bounds = Box.Empty;
        foreach (MeshPart part in Mesh.Parts.Where(static part => part.Material.EmissionNits != Vector3.Zero))
        {
            foreach (int vertex in Mesh.Indices.Span.Slice(3 * part.FirstTriangle, 3 * part.TriangleCount))
            {
                bounds = bounds.Union(Mesh.Positions.Span[vertex]);
            }
        }

        return bounds;
    }

    private Vector3 MeasureArea()
    {
        ReadOnlySpan<Vector3> positions = Mesh.Positions.Span;
        ReadOnlySpan<int> indices = Mesh.Indices.Span;
        Vector3 sum = Vector3.Zero;
        foreach (MeshPart part in Mesh.Parts.Where(static part => !part.Material.IsIntangible))
        {
            for (int corner = 3 * part.FirstTriangle; corner < 3 * (part.FirstTriangle + part.TriangleCount); corner += 3)
            {
                Vector3 first = positions[indices[corner]];
                Vector3 normal = Vector3.Cross(positions[indices[corner + 1]] - first, positions[indices[corner + 2]] - first);
                sum += normal * normal / MathF.Max(2 * normal.Length(), 1e-30f);
            }
        }

        return sum;
    }
}
