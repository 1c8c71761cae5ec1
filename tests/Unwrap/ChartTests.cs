using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

public class ChartTests
{
    [Fact]
    public void ABoxHasAChartForEachFaceAndNoDistortion()
    {
        (MeshCharts charts, LayoutAudit audit) = Unwrap(new MeshBuilder().AddBox(Vector3.Zero, new Vector3(3, 2, 1)).Build());
        Assert.Equal(6, charts.ChartCount);
        Assert.InRange(audit.Anisotropy(1), 1, 1.01);
        Assert.InRange(audit.LeastDensity(0), 0.97, 1.03);
    }

    [Fact]
    public void ACylinderUnrollsIntoOneStrip()
    {
        (MeshCharts charts, LayoutAudit audit) = Unwrap(new MeshBuilder().AddCylinder(Vector3.Zero, 1, 2).Build());
        Assert.Equal(3, charts.ChartCount);
        Assert.InRange(audit.Anisotropy(1), 1, 1.05);
    }

    [Theory]
    [InlineData(12, false)]
    [InlineData(64, false)]
    [InlineData(32, true)]
    public void ASphereTakesAFewChartsOfBoundedDistortion(int segments, bool inward)
    {
        (MeshCharts charts, LayoutAudit audit) = Unwrap(new MeshBuilder().AddSphere(Vector3.Zero, 1, segments, inward).Build());
        Assert.InRange(charts.ChartCount, 2, 10);
        Assert.InRange(audit.Anisotropy(0.95), 1, 1.8);
        Assert.InRange(audit.LeastDensity(0.5), 0.85, 1.3);
    }

    [Theory]
    [InlineData(0.05f, 1)]
    [InlineData(0.2f, 200)]
    public void ABumpySheetStaysInFewCharts(float height, int maxCharts) =>
        Assert.InRange(Unwrap(TestMeshes.Bumps(height)).Charts.ChartCount, 1, maxCharts);

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.7f, 0)]
    [InlineData(0, 1000)]
    [InlineData(0.7f, 1000)]
    public void BricksThatMeetAtTJunctionsAreOneChart(float angle, float distance)
    {
        Matrix4x4 transform = Matrix4x4.CreateFromYawPitchRoll(angle, angle / 2, angle / 3) * Matrix4x4.CreateTranslation(distance, 0, -distance);
        Assert.Equal(1, Unwrap(TestMeshes.Bricks(transform)).Charts.ChartCount);
    }

    [Fact]
    public void VerticesOneFloatStepApartWeldAKilometreOut()
    {
        var random = new Random(1);
        Vector3[] points = TestMeshes.Corners(new MeshBuilder().AddPlane(new Vector3(1000, 0, 1000), new Vector2(4, 3), 20, 20).Build());
        Mesh mesh = TestMeshes.Soup([.. points.Select(point => random.Next(2) == 0 ? point : point with { X = MathF.BitIncrement(point.X) })]);
        Assert.Equal(1, Unwrap(mesh).Charts.ChartCount);
    }

    [Fact]
    public void AChartCrossesMaterialsAndTheFootOfAWall()
    {
        MeshBuilder builder = new MeshBuilder().AddQuad(new(1, 0, -1), new(1, 0, 1), new(1, 2, 1), new(1, 2, -1));
        builder.AddPlane(Vector3.Zero, new Vector2(2));
        builder.Material = new Material();
        int[] charts = Unwrap(builder.AddPlane(new Vector3(2, 0, 0), new Vector2(2)).Build()).Charts.ChartOfTriangle;
        Assert.Single(charts[2..].Distinct());
        Assert.NotEqual(charts[0], charts[2]);
    }

    [Fact]
    public void SplitNormalsEndAChart()
    {
        Mesh smooth = new MeshBuilder().AddCylinder(Vector3.Zero, 1, 2, segments: 12, capped: false).Build();
        Assert.Equal(1, Unwrap(smooth).Charts.ChartCount);
        Assert.Equal(12, Unwrap(TestMeshes.Soup(TestMeshes.Corners(smooth))).Charts.ChartCount);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TinyBevelsJoinTheFacesButDoNotJoinThemToEachOther(bool faceted)
    {
        Mesh box = new MeshBuilder().AddRoundedBox(Vector3.Zero, new Vector3(2), 0.002f).Build();
        (MeshCharts charts, _) = Unwrap(faceted ? TestMeshes.Soup(TestMeshes.Corners(box)) : box);
        int[] faces = [.. TestMeshes.Corners(box).Chunk(3).Index()
            .Where(entry => Vector3.Cross(entry.Item[1] - entry.Item[0], entry.Item[2] - entry.Item[0]).Length() > 1)
            .Select(entry => charts.ChartOfTriangle[entry.Index])];
        Assert.Equal(6, faces.Distinct().Count());
        Assert.InRange(charts.ChartCount, 6, 20);
    }

    [Theory]
    [InlineData(0.99f)]
    [InlineData(1)]
    [InlineData(6.3f)]
    public void ASpiralRampNeverSharesTexelsBetweenStoreys(float turns)
    {
        (MeshCharts charts, _) = Unwrap(TestMeshes.Ramp(turns));
        LightmapLayout layout = charts.Pack(new Vector3(16), 1024);
        Vector3[] positions = charts.SplitMesh.Positions.ToArray();
        Vector2[] texels = Array.ConvertAll(layout.Uvs, uv => uv * new Vector2(layout.Width, layout.Height));
        int[] vertices = [.. Enumerable.Range(0, texels.Length).DistinctBy(vertex => texels[vertex])];
        int[] chartOf = new int[texels.Length];
        foreach ((int corner, int vertex) in charts.SplitMesh.Indices.ToArray().Index())
        {
            chartOf[vertex] = charts.ChartOfTriangle[corner / 3];
        }

        Assert.DoesNotContain(vertices, a => vertices.Any(b =>
            chartOf[a] == chartOf[b] && Vector2.Distance(texels[a], texels[b]) < 2 && Vector3.Distance(positions[a], positions[b]) > 1));
        Assert.InRange(charts.ChartCount, 1, turns * 3 + 1);
    }

    [Fact]
    public void MessyMeshesGetSoundLayouts()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            Mesh mesh = TestMeshes.Mess(new Random(seed));
            (MeshCharts charts, LayoutAudit audit) = Unwrap(mesh, density: 2 + seed % 8);
            Assert.Equal(TestMeshes.Corners(mesh), TestMeshes.Corners(charts.SplitMesh));
            Assert.InRange(audit.LeastDensity(0.05), 0.55, 2);
            Assert.InRange(charts.ChartCount, 1, mesh.TriangleCount / 3);
        }
    }

    [Fact]
    public void ThreadsDoNotChangeTheLayout()
    {
        Mesh mesh = TestMeshes.Soup([.. Enumerable.Range(0, 8).SelectMany(seed => TestMeshes.Corners(TestMeshes.Mess(new Random(seed))))]);
        Assert.Equal(MeshCharts.Build(mesh).Pack(new Vector3(4), 1024).Uvs, MeshCharts.Build(mesh).Pack(new Vector3(4), 1024).Uvs);
    }

    [Fact]
    public void SplitVerticesKeepTheirAttributes()
    {
        Mesh mesh = new MeshBuilder { Color = new Vector4(0.5f) }.AddTorus(Vector3.Zero, 1, 0.4f).Build();
        MeshCharts charts = MeshCharts.Build(mesh);
        Assert.Equal(mesh.Indices.ToArray(), charts.SplitMesh.Indices.ToArray().Select(vertex => charts.SourceVertex[vertex]));
        Assert.Equal(charts.SourceVertex.Select(vertex => mesh.Uvs.Span[vertex]), charts.SplitMesh.Uvs.ToArray());
        Assert.Equal(charts.SourceVertex.Select(vertex => mesh.Normals.Span[vertex]), charts.SplitMesh.Normals.ToArray());
        Assert.Equal(charts.SourceVertex.Length, charts.SplitMesh.Colors.Length);
        Assert.Equal(mesh.Parts, charts.SplitMesh.Parts);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void AMeshWithNoAreaGetsTheLeastLayout(int triangles)
    {
        LightmapLayout layout = MeshCharts.Build(TestMeshes.Soup(new Vector3[triangles * 3])).Pack(new Vector3(16), 256);
        Assert.Equal((2, 2, 1f), (layout.Width, layout.Height, layout.DensityScale));
        Assert.All(layout.Uvs, uv => Assert.InRange(uv.X, 0.25f, 0.75f));
    }

    [Fact]
    public void AStretchedCubeGetsTheDensityOnEveryAxis()
    {
        MeshCharts charts = MeshCharts.Build(new MeshBuilder().AddBox(Vector3.Zero, Vector3.One).Build());
        Vector3 texelsPerUnit = new Vector3(5, 3, 0.1f) * 16;
        LightmapLayout layout = charts.Pack(texelsPerUnit, 1024);
        Assert.InRange(new LayoutAudit(charts, layout, texelsPerUnit).LeastDensity(0), 0.97, 1.03);
        Assert.InRange(layout.Width * layout.Height, 2 * 80 * 48, 2 * 80 * 48 * 1.35);
    }

    [Theory]
    [InlineData(250)]
    [InlineData(250_000)]
    public void AHugeBoxShrinksToFit(float size)
    {
        MeshCharts charts = MeshCharts.Build(new MeshBuilder().AddBox(Vector3.Zero, new Vector3(size)).Build());
        LightmapLayout layout = charts.Pack(new Vector3(16), 256);
        var audit = new LayoutAudit(charts, layout, new Vector3(16));
        Assert.InRange(Math.Max(layout.Width, layout.Height), 200, 256);
        Assert.InRange(audit.LeastDensity(0) / layout.DensityScale, 0.97, 1.03);
        Assert.Equal(0, audit.StrayReads);
    }

    [Fact]
    public void ChartsFillAPageAtTheirLeastSizeAndThenAreRefused()
    {
        Assert.Equal(32, Tiles(256).Pack(new Vector3(16), 32).Width);
        Assert.Contains("'Tiles' has 257", Assert.Throws<InvalidOperationException>(() => Tiles(257).Pack(new Vector3(16), 32)).Message);

        static MeshCharts Tiles(int count) => MeshCharts.Build(Enumerable.Range(0, count)
            .Aggregate(new MeshBuilder(), (builder, tile) => builder.AddPlane(new Vector3(0, tile, 0), Vector2.One)).Build("Tiles"));
    }

    [Fact]
    public void ASmallChartGoesInTheHoleOfALargeOne()
    {
        Mesh mesh = new MeshBuilder().AddLathe(Vector3.Zero, [new(3, 0), new(2.5f, 0)]).AddPlane(Vector3.One, new Vector2(2)).Build();
        Assert.InRange(Unwrap(mesh).Audit.Owners.Length, 90 * 90, 98 * 98);
    }

    private static (MeshCharts Charts, LayoutAudit Audit) Unwrap(Mesh mesh, float density = 16)
    {
        MeshCharts charts = MeshCharts.Build(mesh);
        var audit = new LayoutAudit(charts, charts.Pack(new Vector3(density), 1024), new Vector3(density));
        Assert.Equal((0, 0), (audit.Overlaps, audit.StrayReads));
        return (charts, audit);
    }
}
