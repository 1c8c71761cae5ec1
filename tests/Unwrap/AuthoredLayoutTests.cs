using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

public class AuthoredLayoutTests
{
    [Fact]
    public void AValidLayoutIsKeptAndSizedForTheDensity()
    {
        Mesh mesh = Squares((0.125f, 0.125f, 0.25f), (0.625f, 0.125f, 0.25f));
        MeshCharts charts = MeshCharts.Build(mesh);
        LightmapLayout layout = charts.Pack(new Vector3(16, 8, 1), 1024);
        Assert.Equal((true, null, 2), (charts.IsAuthored, charts.AuthoredProblem, charts.ChartCount));
        Assert.Same(mesh, charts.SplitMesh);
        Assert.Equal(mesh.SecondUvs.ToArray(), layout.Uvs);
        Assert.Equal((64, 32, 0, false), (layout.Width, layout.Height, layout.Margin, layout.HasNarrowGaps));
    }

    [Theory]
    [InlineData(0.25f, 0.25f, "overlap")]
    [InlineData(0, 0.5f, "2 triangles overlap")]
    [InlineData(0.75f, 0.5f, "2 triangles lie outside")]
    [InlineData(float.NaN, 0.5f, "2 triangles lie outside")]
    [InlineData(0.75f, 0, "2 triangles have no area")]
    public void AnInvalidLayoutIsReplacedWithAReason(float corner, float size, string reason)
    {
        MeshCharts charts = MeshCharts.Build(Squares((0, 0, 0.5f), (corner, corner, size)));
        Assert.False(charts.IsAuthored);
        Assert.Contains(reason, charts.AuthoredProblem);
        Assert.Equal(0, new LayoutAudit(charts, charts.Pack(new Vector3(8), 256), new Vector3(8)).Overlaps);
    }

    [Theory]
    [InlineData(1f / 32, 64, false)]
    [InlineData(1f / 512, 128, true)]
    [InlineData(0, 32, true)]
    public void NarrowGapsRaiseTheSizeUpToFourTimes(float gap, int width, bool stillNarrow)
    {
        LightmapLayout layout = MeshCharts.Build(Squares((0, 0, 0.25f), (0.25f + gap, 0, 0.25f))).Pack(new Vector3(8), 1024);
        Assert.Equal((width, stillNarrow), (layout.Width, layout.HasNarrowGaps));
    }

    [Fact]
    public void ALayoutThatReachesTheEdgeFitsWithItsMargin()
    {
        LightmapLayout layout = MeshCharts.Adopt(Squares((0, 0, 1))).Pack(new Vector3(508), 256);
        Assert.Equal((254, 1), (layout.Width, layout.Margin));
        Assert.Equal(0.5f, layout.DensityScale, 0.001f);
    }

    [Fact]
    public void MeshesShareALayoutOnlyIfTheyDoNotOverlap()
    {
        (MeshCharts, Vector3) left = (MeshCharts.Build(Squares((0, 0, 0.25f))), new Vector3(8));
        (MeshCharts, Vector3) right = (MeshCharts.Build(Squares((0.25f + 1f / 32, 0, 0.25f))), new Vector3(8));
        (MeshCharts, Vector3) unwrapped = (MeshCharts.Build(TestMeshes.Ramp(0.5f)), new Vector3(8));
        Assert.True(MeshCharts.TryShareLayout([left, right], 1024, out int width, out int height));
        Assert.Equal((64, 64), (width, height));
        Assert.False(MeshCharts.TryShareLayout([left, right, left], 1024, out _, out _));
        Assert.False(MeshCharts.TryShareLayout([left, unwrapped], 1024, out _, out _));
    }

    [Fact]
    public void OverlapsAgreeWithBruteForce()
    {
        var random = new Random(3);
        int valid = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            (float X, float Y, float Size)[] squares =
                [.. Enumerable.Range(0, 20).Select(_ => (random.Next(120) / 128f, random.Next(120) / 128f, random.Next(1, 8) / 128f))];
            bool overlap = squares.Index().Any(entry => squares.Take(entry.Index).Any(other =>
                other.X < entry.Item.X + entry.Item.Size && entry.Item.X < other.X + other.Size
                && other.Y < entry.Item.Y + entry.Item.Size && entry.Item.Y < other.Y + other.Size));
            Assert.Equal(!overlap, MeshCharts.Build(Squares(squares)).IsAuthored);
            valid += overlap ? 0 : 1;
        }

        Assert.InRange(valid, 40, 160);
    }

    [Fact]
    public void OurOwnLayoutIsValidWhenItComesBack()
    {
        MeshCharts charts = MeshCharts.Build(new MeshBuilder().AddTorus(Vector3.Zero, 1, 0.3f).AddBox(Vector3.One, new Vector3(2)).Build());
        LightmapLayout layout = charts.Pack(new Vector3(16), 1024);
        Mesh split = charts.SplitMesh;
        MeshCharts again = MeshCharts.Build(new Mesh
        {
            Positions = split.Positions,
            Normals = split.Normals,
            Indices = split.Indices,
            Parts = split.Parts,
            SecondUvs = layout.Uvs,
        });
        Assert.Equal((null, charts.ChartCount), (again.AuthoredProblem, again.ChartCount));
    }

    // Squares of one metre, one behind the other, each at its place in the layout.
    private static Mesh Squares(params (float X, float Y, float Size)[] places)
    {
        Vector2[] corners = [new(0, 0), new(1, 0), new(1, 1), new(0, 0), new(1, 1), new(0, 1)];
        return TestMeshes.Soup(
            [.. places.SelectMany((_, depth) => corners.Select(corner => new Vector3(corner, depth)))],
            secondUvs: [.. places.SelectMany(place => corners.Select(corner => new Vector2(place.X, place.Y) + corner * place.Size))]);
    }
}
