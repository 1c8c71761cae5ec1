using System.Runtime.InteropServices;
using Kiln.Geometry;
using Kiln.Gpu.Dawn;
using Kiln.Systems;
using Kiln.Tests.Assets;

namespace Kiln.Tests.Unwrap;

public sealed class MeshCacheTests : ScratchFolder
{
    private MeshCache NewCache => new(new FileCache(Folder, 1 << 24));

    [Fact]
    public void AnEqualMeshInALaterRunGetsTheSameChartsAndTreeWithoutWorkingThemOut()
    {
        (Unwrapping charts, WideTree tree) = (NewCache.Unwrap(Vase()), NewCache.TreeOf(Vase()).Tree);
        MeshCache later = NewCache;
        (Unwrapping reusedCharts, WideTree reusedTree) = (later.Unwrap(Vase()), later.TreeOf(Vase()).Tree);

        Assert.Equal(2, later.Hits);
        Assert.Equivalent(charts.Charts.Select(Flatten), reusedCharts.Charts.Select(Flatten), strict: true);
        Assert.Equal(charts.ChartOfTriangle, reusedCharts.ChartOfTriangle);
        Assert.Equal(charts.Indices, reusedCharts.Indices);
        Assert.Equal(charts.Vertices, reusedCharts.Vertices);
        Assert.Equal(MemoryMarshal.AsBytes<WideNode>(tree.Nodes), MemoryMarshal.AsBytes<WideNode>(reusedTree.Nodes));
        Assert.Equal(tree.Order, reusedTree.Order);
        Assert.Equal(tree.Bounds, reusedTree.Bounds);

        static string Flatten(Chart chart) =>
            $"{string.Join(',', chart.Triangles)} {string.Join(',', chart.VertexOfCorner)} {string.Join(',', chart.Uvs)} {chart.Shape}";
    }

    [Fact]
    public void ATexelMapIsReusedAtTheSameDensityAlone()
    {
        MeshCharts charts = MeshCharts.Build(Vase());
        (LightmapLayout coarse, LightmapLayout fine) = (charts.Pack(new Vector3(8), 512), charts.Pack(new Vector3(12), 512));
        NewCache.MapOf(charts, coarse);
        MeshCache later = NewCache;

        Assert.All([coarse, fine], layout => Assert.Equal(
            MemoryMarshal.AsBytes<TexelMap.Texel>(TexelMap.Of(charts, layout).Texels),
            MemoryMarshal.AsBytes<TexelMap.Texel>(later.MapOf(charts, layout).Texels)));
        Assert.Equal(1, later.Hits);
    }

    [Theory]
    [InlineData("position", 0)]
    [InlineData("index", 0)]
    [InlineData("normal", 1)]
    [InlineData("intangible", 1)]
    [InlineData("colour", 2)]
    public void OnlyWhatAChangeCannotAffectIsReused(string change, int hits)
    {
        NewCache.Unwrap(Vase());
        NewCache.TreeOf(Vase());
        Mesh same = Vase();
        (Vector3[] positions, Vector3[] normals, int[] indices) = (same.Positions.ToArray(), same.Normals.ToArray(), same.Indices.ToArray());
        positions[7].X += change == "position" ? 1e-3f : 0;
        normals[7] *= change == "normal" ? -1 : 1;
        indices.AsSpan(0, change == "index" ? 3 : 0).Reverse();
        Material material = same.Parts[0].Material;
        (material.Visible, material.CastsShadows) = (change != "intangible", change != "intangible");
        material.BaseColor *= change == "colour" ? 0.5f : 1;
        Mesh changed = new() { Positions = positions, Normals = normals, Indices = indices, Parts = same.Parts };

        MeshCache later = NewCache;
        later.Unwrap(changed);
        later.TreeOf(changed);

        Assert.Equal(hits, later.Hits);
    }

    private static Mesh Vase() => new MeshBuilder().AddSphere(Vector3.Zero, 1, 24).AddTorus(Vector3.UnitY, 0.5f, 0.1f).Build();
}
