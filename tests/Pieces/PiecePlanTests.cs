using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Unwrap;

namespace Kiln.Tests.Pieces;

/// <summary>Plans levels with no GPU.</summary>
[Trait("Category", "Pieces")]
public sealed class PiecePlanTests
{
    private static readonly Mesh Crate = new MeshBuilder().AddBox(new Vector3(-0.5f, 0, -0.5f), new Vector3(0.5f, 1, 0.5f)).Build("crate");

    private readonly MeshLibrary meshes = new();
    private readonly World world = new();
    private readonly BakeSettings settings = new();
    private readonly List<string> warnings = [];
    private readonly List<Entity> instances = [];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void ACutSolidIsStillClosedAndHasTheSameSurfaceAndAValidLayout(int seed)
    {
        Random random = new(seed);
        float Next(float least, float most) => float.Lerp(least, most, random.NextSingle());

        settings.TexelsPerMeter = 2;
        Vector3 half = new(Next(300, 900), 0, Next(300, 900));
        MeshBuilder shapes = (seed % 3) switch
        {
            0 => new MeshBuilder().AddBox(-half - new Vector3(0, Next(0.1f, 30), 0), half),
            1 => new MeshBuilder().AddCylinder(new Vector3(0, -2, 0), half.X, 2, random.Next(5, 40)),
            _ => new MeshBuilder().AddSphere(new Vector3(0, -2 * half.X, 0), 2 * half.X, 12),
        };
        Mesh mesh = shapes.Build();
        Entity solid = Add(mesh, new Transform { Rotation = Quaternion.CreateFromYawPitchRoll(Next(0, 6), 0, 0) });
        Add(Crate, new Transform());
        Add(Crate, new Transform(new Vector3(Next(-100, 100), -0.5f, Next(-100, 100))));

        MeshLayout layout = Plan()[solid];
        Mesh cut = layout.LitMesh;
        Assert.True(cut.TriangleCount > 4 * mesh.TriangleCount || seed % 3 == 2, "It was hardly cut.");
        Assert.Equal(0, CountOpenEdges(cut));
        Assert.Equal(1, AreaOf(cut) / AreaOf(mesh), 1e-5);
        LayoutAudit audit = new(layout.Entry.Charts, layout.Packing, new Vector3(2));
        Assert.Equal((0, 0), (audit.StrayReads, audit.Overlaps));

        // The materials' coordinates are where they were.
        (MeshTree before, MeshTree after) = (new(mesh), new(cut));
        for (int ray = 0; ray < 200; ray++)
        {
            Vector3 origin = new(Next(-150, 150), 5, Next(-150, 150));
            Assert.True(before.Raycast(origin, -Vector3.UnitY, 1e4f, out TriangleHit old));
            Assert.True(after.Raycast(origin, -Vector3.UnitY, 1e4f, out TriangleHit hit));
            Assert.Equal(old.Distance, hit.Distance, 2e-3);
            Assert.InRange(Vector2.Distance(UvAt(mesh, old), UvAt(cut, hit)), 0, 1e-3f + 1e-5f * UvAt(mesh, old).Length());
        }
    }

    [Fact]
    public void AHouseOnAKilometreOfGroundKeepsItsDensityAndSoDoesTheGroundAtItsFoot()
    {
        Entity ground = Add(Plane(1000)), house = Add(Crate, new Transform { Scale = new Vector3(4) });
        Dictionary<Entity, MeshLayout> layouts = Plan();
        Assert.Empty(warnings);
        Assert.Equal(1 / 16f, layouts[house].TexelMeters);
        Assert.InRange(DensityAt(layouts[ground], new Vector3(2.3f, 0, 1)), 15.9f, 17.1f);
        Assert.InRange(DensityAt(layouts[ground], new Vector3(400, 0, 1)), 0.01f, 0.1f);
        Assert.InRange(layouts[ground].Packing.Width * layouts[ground].Packing.Height, 0, 300_000);
    }

    [Fact]
    public void AHardShadowCrossesNoSeamAndKeepsTheDensityToItsTip()
    {
        Entity ground = Add(Plane(1000));
        Add(Crate, new Transform { Scale = new Vector3(0.2f, 10, 0.2f) });
        Matrix4x4 sun = Transform.LookAt(Vector3.Zero, new Vector3(1.2f, -1, 0.7f)).ParentFromLocal;
        world.Create(new Light { Type = LightType.Sun }, new WorldTransform { WorldFromLocal = sun });
        MeshLayout layout = Plan()[ground];
        Vector3[] shadow = [.. Enumerable.Range(1, 100).Select(static step => step * new Vector3(0.12f, 0, 0.07f))];
        Assert.InRange(DensityAt(layout, shadow[^1]), 15.9f, 17.1f);
        Assert.InRange(DensityAt(layout, -shadow[^1]), 0.5f, 2.2f);
        Assert.Single(shadow.DistinctBy(point =>
            layout.Entry.Tree.Raycast(point + Vector3.UnitY, -Vector3.UnitY, 2, out TriangleHit hit)
                ? layout.Entry.Charts.ChartOfTriangle[hit.Triangle] : -1));
    }

    [Fact]
    public void SurfacesThatAreNotLargeAreLeftWholeAndShareTheirLayouts()
    {
        Mesh plane = Plane(40);
        Entity[] floors = [Add(plane), Add(plane, new Transform(new Vector3(40, 0, 0)))];
        Dictionary<Entity, MeshLayout> layouts = Plan();
        Assert.Same(layouts[floors[0]], layouts[floors[1]]);
        Assert.Equal(2, layouts[floors[0]].LitMesh.TriangleCount);
    }

    [Fact]
    public void OverTheLimitEmptyTilesGiveWayAndThePropsDoNot()
    {
        settings.MaximumTexels = 300_000;
        Mesh plane = Plane(10);
        Entity[] tiles = [.. Enumerable.Range(0, 100).Select(index => Add(plane, new Transform(10 * new Vector3(index % 10, 0, index / 10))))];
        Entity crate = Add(Crate, new Transform());
        Dictionary<Entity, MeshLayout> layouts = Plan();
        Assert.Equal(1 / 16f, layouts[crate].TexelMeters);
        Assert.InRange(DensityAt(layouts[tiles[0]], new Vector3(0.6f, 0, 0)), 15.9f, 17.1f);
        Assert.InRange(DensityAt(layouts[tiles[^1]], Vector3.Zero), 0.99f, 2);
        Assert.InRange(layouts.Values.Sum(static layout => layout.Packing.Width * layout.Packing.Height), 0, settings.MaximumTexels);
        Assert.Matches("least useful.*\"plane\" has [0-9.]+( to 16)? texels a metre", Assert.Single(warnings));
    }

    [Fact]
    public void OverTheLimitALongWallGivesWayBeforeASmallProp()
    {
        settings.MaximumTexels = 600_000;
        Entity ground = Add(Plane(1000));
        Add(new MeshBuilder().AddBox(new Vector3(-450, 0, 50), new Vector3(450, 0.3f, 50.2f)).Build("kerb"));
        Add(Crate, new Transform());
        Dictionary<Entity, MeshLayout> layouts = Plan();
        Assert.InRange(DensityAt(layouts[ground], new Vector3(0.6f, 0, 0)), 15.9f, 17.1f);
        Assert.InRange(DensityAt(layouts[ground], new Vector3(200, 0, 49.9f)), 1, 9);
        Assert.InRange(layouts.Values.Sum(static layout => layout.Packing.Width * layout.Packing.Height), 0, settings.MaximumTexels);
        Assert.Contains("\"plane\" has 0.", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(50, false)]
    [InlineData(1000, true)]
    public void AnArtistsLayoutIsReplacedOnlyIfItCannotHaveItsDensity(float sizeMeters, bool isReplaced)
    {
        Mesh plane = Plane(sizeMeters);
        Vector2[] uvs = Array.ConvertAll(plane.Positions.ToArray(), point => new Vector2(point.X, point.Z) / sizeMeters + new Vector2(0.5f));
        Entity ground = Add(
            new Mesh { Positions = plane.Positions, Normals = plane.Normals, Indices = plane.Indices, Parts = plane.Parts, SecondUvs = uvs });
        Mesh lit = Plan()[ground].LitMesh;
        Assert.Equal(isReplaced, warnings.Exists(static warning => warning.Contains("are replaced", StringComparison.Ordinal)));
        Assert.Equal(uvs.ToHashSet(), (isReplaced ? lit.MaterialSecondUvs : lit.SecondUvs).ToArray().ToHashSet());
    }

    private static Mesh Plane(float sizeMeters) => new MeshBuilder().AddPlane(default, new Vector2(sizeMeters)).Build("plane");

    private static double AreaOf(Mesh mesh) =>
        Enumerable.Range(0, mesh.TriangleCount).Sum(triangle => (double)PlacedTriangle.Of(mesh, triangle, Matrix4x4.Identity).AreaNormal.Length());

    /// <summary>Edges that are not run along as often one way as the other.</summary>
    private static int CountOpenEdges(Mesh mesh)
    {
        (int[] indices, int[] places) = (mesh.Indices.ToArray(), VertexWelder.Weld(mesh.Positions.Span, 5e-4f));
        (int From, int To)[] edges = [.. indices.Select((vertex, corner) => (places[vertex], places[indices[corner / 3 * 3 + (corner + 1) % 3]]))];
        return edges.Where(static edge => edge.From != edge.To).GroupBy(static edge => (Math.Min(edge.From, edge.To), Math.Max(edge.From, edge.To)))
            .Count(static runs => runs.Sum(static edge => Math.Sign(edge.To - edge.From)) != 0);
    }

    private static Vector2 UvAt(Mesh mesh, TriangleHit hit) => Enumerable.Range(0, 3)
        .Aggregate(Vector2.Zero, (sum, corner) => sum + mesh.Uvs.Span[mesh.Indices.Span[3 * hit.Triangle + corner]] * hit.Weights[corner]);

    private static float DensityAt(MeshLayout layout, Vector3 point)
    {
        Mesh mesh = layout.LitMesh;
        Assert.True(new MeshTree(mesh).Raycast(point + Vector3.UnitY, -Vector3.UnitY, 2, out TriangleHit hit));
        Vector2[] uvs = Array.ConvertAll(mesh.Indices.Slice(3 * hit.Triangle, 3).ToArray(), vertex => mesh.SecondUvs.Span[vertex]);
        float texels = MathF.Abs(Vector2.Cross(uvs[1] - uvs[0], uvs[2] - uvs[0])) * layout.Packing.Width * layout.Packing.Height;
        return MathF.Sqrt(texels / PlacedTriangle.Of(mesh, hit.Triangle, Matrix4x4.Identity).AreaNormal.Length());
    }

    private Entity Add(Mesh mesh, Transform? transform = null)
    {
        instances.Add(world.Create(new Instance(meshes.Add(mesh)), new WorldTransform { WorldFromLocal = (transform ?? new()).ParentFromLocal }));
        return instances[^1];
    }

    private Dictionary<Entity, MeshLayout> Plan() =>
        new AtlasPlanner(meshes, new SurroundingsReader(world, meshes, static () => null), settings, warnings.Add)
            .Plan([.. instances.Select(entity => (entity, AtlasRequest.For(world, entity, meshes)))], usedTexels: 0)
            .ToDictionary(static entry => entry.Entity, static entry => entry.Layout!);
}
