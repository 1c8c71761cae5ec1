using Kiln.Geometry;

namespace Kiln.Tests.Tracing;

public sealed class TreeTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 3, 9)]
    [InlineData(3, 40, 60)]
    [InlineData(4, 1, 10_000)]
    public void RaysFindWhatBruteForceFinds(int seed, int instanceCount, int triangleCount)
    {
        RandomScene scene = new(seed, instanceCount, triangleCount);
        SceneTree tree = new(scene.Instances);
        for (int ray = 0; ray < 300; ray++)
        {
            (Vector3 origin, Vector3 direction) = scene.Ray();
            (int expected, float distance, bool isBack) = scene.BruteForce(origin, direction);
            Assert.Equal(expected, tree.Raycast(origin, direction, float.MaxValue, out TriangleHit hit));
            Assert.True(expected < 0 || (MathF.Abs(hit.Distance - distance) < 1e-3f && hit.IsBack == isBack), $"ray {ray}");
        }
    }

    [Fact]
    public void ATreeFollowsMovesInPlaceUntilANewOneWouldBeFaster()
    {
        RandomScene scene = new(5, 300, 4);
        SceneTree tree = new([.. scene.Instances]);
        SceneBvhRefitter moving = new(tree);
        for (int instance = 0; instance < 300; instance += 17)
        {
            moving.ChangedNodes.Clear();
            Assert.True(Move(instance, scene.Point(1)));
            Assert.InRange(moving.ChangedNodes.Count, 1, WideTree.MaxDepth);
        }

        Assert.False(Move(1, new Vector3(100)));
        for (int ray = 0; ray < 300; ray++)
        {
            (Vector3 origin, Vector3 direction) = scene.Ray();
            Assert.Equal(scene.BruteForce(origin, direction).Instance, tree.Raycast(origin, direction, float.MaxValue, out _));
        }

        bool Move(int instance, Vector3 step)
        {
            ref PlacedTree placed = ref scene.Instances[instance];
            placed = new PlacedTree(placed.Tree, placed.WorldFromLocal * Matrix4x4.CreateTranslation(step));
            return moving.TryMove(instance, placed);
        }
    }

    [Fact]
    public void NoRaySlipsBetweenTheTrianglesOfAClosedMesh()
    {
        Mesh sphere = new MeshBuilder().AddSphere(new Vector3(1000, 0, 1000), 1, 24).Build();
        MeshTree tree = new(sphere);
        Vector3 origin = new(1000.1f, 0.2f, 999.9f);
        for (int corner = 0; corner + 1 < sphere.Indices.Length; corner++)
        {
            Vector3 vertex = sphere.Positions.Span[sphere.Indices.Span[corner]], next = sphere.Positions.Span[sphere.Indices.Span[corner + 1]];
            Assert.True(tree.Raycast(origin, vertex - origin, 100, out _));
            Assert.True(tree.Raycast(origin, (vertex + next) / 2 - origin, 100, out _));
        }
    }

    [Fact]
    public void AFrontFaceWinsATieWithABackFace()
    {
        Vector3 a = new(-1, 0, -1), b = new(0, 0, 1), c = new(1, 0, -1);
        foreach (Vector3[] corners in new[] { new[] { a, b, c, a, c, b }, [a, c, b, a, b, c] })
        {
            Assert.True(new MeshTree(RandomScene.MeshOf(corners)).Raycast(Vector3.UnitY, -Vector3.UnitY, 10, out TriangleHit hit));
            Assert.False(hit.IsBack);
        }
    }

    [Fact]
    public void TheHalvesOfEachQuadShareALeafAndReadAsOneQuad()
    {
        Mesh box = new MeshBuilder().AddBox(Vector3.Zero, new Vector3(1, 2, 3)).Build();
        MeshTree tree = new(box);
        Assert.Equal(6, tree.Tree.LeafCount);
        foreach (Vector3[] six in TrianglePairs.CornersOfLeaves(tree).Select(corner => box.Positions.Span[box.Indices.Span[corner]]).Chunk(6))
        {
            Assert.Equal((six[0], six[2]), (six[3], six[4]));
            Assert.Equal(Vector3.Cross(six[1] - six[0], six[2] - six[0]), Vector3.Cross(six[4] - six[3], six[5] - six[3]));
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 2)]
    public void TrianglesThatAPoseCanPartAreNotPaired(ushort secondJoint, int leafCount)
    {
        Mesh quad = RandomScene.MeshOf([default, Vector3.UnitX, new(1, 1, 0), default, new(1, 1, 0), Vector3.UnitY]);
        JointWeights[] joints = [.. Enumerable.Range(0, 6).Select(vertex => new JointWeights { Joint0 = vertex < 3 ? default : secondJoint })];
        Mesh skinned = new() { Positions = quad.Positions, Normals = quad.Normals, Indices = quad.Indices, Parts = quad.Parts, Joints = joints };
        Assert.Equal(leafCount, new MeshTree(skinned).Tree.LeafCount);
    }

    [Fact]
    public void AnOverlapQueryMissesNoBoxAndSparesMost()
    {
        RandomScene scene = new(5, 0, 1);
        Box[] boxes =
            [.. Enumerable.Range(0, 3000).Select(_ => scene.Point(10)).Select(point => new Box(point, point + Vector3.Abs(scene.Point(0.5f))))];
        WideTree tree = WideTreeBuilder.Build(boxes);
        for (int query = 0; query < 50; query++)
        {
            Box box = new Box(Vector3.Zero, Vector3.One).Transform(Matrix4x4.CreateTranslation(scene.Point(10)));
            Collector found = new([]);
            tree.Overlap(box, ref found);
            Assert.Superset(Enumerable.Range(0, boxes.Length).Where(index => boxes[index].Overlaps(box)).ToHashSet(), found.Primitives);
            Assert.InRange(found.Primitives.Count, 0, 50);
        }
    }

    [Fact]
    public void BoxesThatDefeatTheHeuristicStayWithinTheDepthLimit()
    {
        Box[] boxes = [.. Enumerable.Range(0, 5000).Select(index => new Vector3(MathF.Pow(1.007f, index), 0, 0))
            .Select(point => new Box(point, point * 1.001f))];
        boxes = [.. boxes, .. Enumerable.Repeat(new Box(Vector3.Zero, Vector3.One), 500)];
        WideTree tree = WideTreeBuilder.Build(boxes);
        Assert.Equal(Enumerable.Range(0, boxes.Length), tree.Order.Order());
        Assert.InRange(Depth(0), 1, WideTree.MaxDepth);

        int Depth(int node) => node < 0 ? 0 : 1 + Enumerable.Range(0, WideNode.Width).Max(slot => Depth(tree.Nodes[node].ChildAt(slot)));
    }

    private readonly record struct Collector(HashSet<int> Primitives) : IOverlapVisitor
    {
        public void Visit(int primitive) => Primitives.Add(primitive);
    }
}
