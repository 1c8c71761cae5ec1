namespace Kiln.Geometry;

/// <summary>
/// A mesh's lightmap charts, found once and then packed for each size of instance.
/// <para>
/// Every chart costs rays and gutter, and the denoiser works within charts, so the aim is few charts rather than the least distortion.
/// The surface is cut into patches that project well, and neighbouring patches are unfolded onto each other. There is no solver,
/// which keeps the work near linear; the price is that a doubly curved surface takes several charts, about eight for a sphere.
/// A chart stops at hard edges, except to take in detail too narrow for a texel of its own.
/// </para>
/// </summary>
internal sealed class MeshCharts
{
    private MeshCharts(Mesh mesh, AuthoredLayout authored)
    {
        Authored = authored;
        SplitMesh = mesh;
        SourceVertex = [.. Enumerable.Range(0, mesh.VertexCount)];
        (ChartOfTriangle, ChartCount) = (authored.ChartOfTriangle, authored.ChartCount);
    }

    private MeshCharts(Mesh mesh, Unwrapping unwrapping)
    {
        Unwrapping = unwrapping;
        SourceVertex = Array.ConvertAll(unwrapping.Vertices, vertex => vertex.Source);
        (ChartOfTriangle, ChartCount) = (unwrapping.ChartOfTriangle, unwrapping.Charts.Length);
        SplitMesh = new Mesh
        {
            Name = mesh.Name,
            Parts = mesh.Parts,
            Indices = unwrapping.Indices,
            Positions = Gather(mesh.Positions.Span),
            Normals = Gather(mesh.Normals.Span),
            Uvs = Gather(mesh.Uvs.Span),
            SecondUvs = mesh.IsUnwrapped ? default : Gather(mesh.SecondUvs.Span),
            MaterialSecondUvs = Gather(mesh.MaterialSecondUvs.Span),
            Colors = Gather(mesh.Colors.Span),
            Tangents = Gather(mesh.Tangents.Span),
            Joints = Gather(mesh.Joints.Span),
        };
    }

    /// <summary>Whether the layout is the mesh's own <see cref="Mesh.SecondUvs"/>.</summary>
    public bool IsAuthored => Authored is not null;

    /// <summary>Null if the mesh was unwrapped.</summary>
    public AuthoredLayout? Authored { get; }

    /// <summary>Null if the layout is authored.</summary>
    public Unwrapping? Unwrapping { get; }

    /// <summary>Why the mesh's second UVs were not kept, if it has any.</summary>
    public string? AuthoredProblem { get; private init; }

    /// <summary>The same triangles and parts, with vertices split at the charts' borders.</summary>
    public Mesh SplitMesh { get; }

    /// <summary>For each split vertex, the vertex that it copies.</summary>
    public int[] SourceVertex { get; }

    public int[] ChartOfTriangle { get; }

    public int ChartCount { get; }

    /// <summary>Keeps the mesh's second UVs if they are a valid layout, and otherwise unwraps it.</summary>
    /// <param name="mesh">Any mesh.</param>
    /// <param name="unwrap">Stands in for <see cref="Unwrapper.Unwrap"/>, as a cache does.</param>
    public static MeshCharts Build(Mesh mesh, Func<Mesh, Unwrapping>? unwrap = null) =>
        mesh.SecondUvs.IsEmpty || mesh.IsUnwrapped ? Unwrap(mesh, null, unwrap)
        : AuthoredLayout.FindProblem([mesh]) is { } problem ? Unwrap(mesh, problem, unwrap)
        : Adopt(mesh);

    /// <summary>Unwraps the mesh whatever UVs it has.</summary>
    public static MeshCharts Unwrap(Mesh mesh, string? authoredProblem, Func<Mesh, Unwrapping>? unwrap = null) =>
        new(mesh, (unwrap ?? Unwrapper.Unwrap)(mesh)) { AuthoredProblem = authoredProblem };

    /// <summary>Takes the mesh's second UVs on trust, as from a saved bake.</summary>
    public static MeshCharts Adopt(Mesh mesh) => mesh.SecondUvs.Length == mesh.VertexCount
        ? new MeshCharts(mesh, new AuthoredLayout(mesh))
        : throw new ArgumentException($"Mesh '{mesh.Name}' has no second UVs to adopt.", nameof(mesh));

    /// <summary>
    /// Whether several meshes' authored UVs make one valid layout together, and its size. The size leaves room within
    /// <paramref name="maxSize"/> for the largest <see cref="LightmapLayout.Margin"/>, which is 1.
    /// </summary>
    public static bool TryShareLayout(ReadOnlySpan<(MeshCharts Charts, Vector3 TexelsPerUnit)> members, int maxSize, out int width, out int height)
    {
        (width, height) = (0, 0);
        var layouts = new (AuthoredLayout Layout, Vector3 TexelsPerUnit)[members.Length];
        for (int index = 0; index < members.Length; index++)
        {
            if (members[index].Charts.Authored is not { } layout)
            {
                return false;
            }

            layouts[index] = (layout, members[index].TexelsPerUnit);
        }

        if (members.IsEmpty || AuthoredLayout.FindProblem(Array.ConvertAll(layouts, member => member.Layout.Mesh)) is not null)
        {
            return false;
        }

        (width, height) = AuthoredLayout.ChooseSharedSize(layouts, maxSize);
        return true;
    }

    /// <summary>Lays the charts out for an instance. It is safe to call from several threads at once.</summary>
    /// <param name="texelsPerUnit">For each of the mesh's axes, the instance's scale times the density.</param>
    /// <param name="maxSize">The most texels on a side, margin included. The density is lowered to fit.</param>
    /// <exception cref="InvalidOperationException">The charts do not fit even at 2 by 2 texels each.</exception>
    public LightmapLayout Pack(Vector3 texelsPerUnit, int maxSize)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(maxSize, 4);
        if (!float.IsFinite(texelsPerUnit.LengthSquared()))
        {
            throw new ArgumentOutOfRangeException(nameof(texelsPerUnit), $"Mesh '{SplitMesh.Name}' cannot have {texelsPerUnit} texels per unit.");
        }

        return Authored?.Pack(texelsPerUnit, maxSize) ?? ChartPacker.Pack(Unwrapping!, texelsPerUnit, maxSize) ?? throw new InvalidOperationException(
            $"Mesh '{SplitMesh.Name}' has {ChartCount} lightmap charts, too many for {maxSize} by {maxSize} texels. "
            + "Use larger pages, split the mesh, or light it by vertex.");
    }

    private T[] Gather<T>(ReadOnlySpan<T> values)
    {
        T[] gathered = values.IsEmpty ? [] : GC.AllocateUninitializedArray<T>(SourceVertex.Length);
        for (int vertex = 0; vertex < gathered.Length; vertex++)
        {
            gathered[vertex] = values[SourceVertex[vertex]];
        }

        return gathered;
    }
}
