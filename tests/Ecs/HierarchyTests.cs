using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Tests.Ecs;

/// <summary>The transform and bounds systems, which both follow parents.</summary>
public sealed class HierarchyTests
{
    private readonly World world = new();
    private readonly TransformSystem transforms;
    private readonly BoundsSystem bounds;
    private int meshesMeasured;

    public HierarchyTests() => (transforms, bounds) = (new(world), new(world, mesh =>
    {
        meshesMeasured++;
        return MeshBox(mesh);
    }));

    [Fact]
    public void RandomEditsAgreeWithRecursion()
    {
        var random = new Random(2);
        Vector3 Point() => new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) * 2 - Vector3.One;
        Transform Pose() => new(Point() * 5) { Rotation = Quaternion.Normalize(new Quaternion(Point(), 1)), Scale = Point() / 4 + Vector3.One };
        List<Entity> alive = [];
        for (int step = 0; step < 6000; step++)
        {
            int index = random.Next(alive.Count);
            switch (alive.Count < 40 ? 0 : random.Next(1, 9))
            {
                case 0: alive.Add(world.Create(Pose())); break;
                case 1: world.Destroy(alive[index]); alive.RemoveAt(index); break;
                case 2 or 3 when index > 0: world.Add(alive[index], new Parent(alive[random.Next(index)])); break;
                case 4: world.Remove<Parent>(alive[index]); break;
                case 5: world.Add(alive[index], new Instance(new MeshHandle(random.Next(1, 4)))); break;
                case 6: world.Remove<Instance>(alive[index]); break;
                default: world.Set(alive[index], Pose()); break;
            }

            if (random.Next(4) == 0)
            {
                Update();
                foreach (Entity entity in alive)
                {
                    Assert.Equal(WorldFromLocal(entity), world.Read<WorldTransform>(entity).WorldFromLocal);
                    Assert.Equal(Enclose(entity, alive), world.TryGet(entity, out Bounds box) ? new Box(box.Min, box.Max) : Box.Empty);
                    Assert.True(!world.TryGet(entity, out WorldSphere sphere)
                        || sphere == BoundsSystem.SphereAround(new Box(box.Min, box.Max), WorldFromLocal(entity)));
                }
            }
        }
    }

    [Fact]
    public void ADeepChainNeedsNoStack()
    {
        Entity root = world.Create(new Transform()), tip = root;
        for (int i = 0; i < 50_000; i++)
        {
            tip = world.Create(new Transform(Vector3.UnitX), new Parent(tip));
        }

        world.Add(tip, new Instance(new MeshHandle(1)));
        Update();

        Assert.Equal(50_000, world.Read<WorldTransform>(tip).WorldFromLocal.Translation.X);
        Assert.Equal(50_001, world.Read<Bounds>(root).Max.X);
    }

    [Fact]
    public void AMoveInsideAParentTouchesNeitherItNorTheSiblings()
    {
        Entity root = world.Create(new Transform());
        Entity[] children =
            [.. Enumerable.Range(0, 100).Select(i => world.Create(new Transform(new Vector3(i)), new Parent(root), new Instance(new(1))))];
        Update();
        (long since, meshesMeasured) = (world.AdvanceVersion(), 0);
        world.Get<Transform>(children[50]).Position.X++;
        Update();

        Assert.Equal([children[50]], children.Where(child => world.Changed<WorldTransform>(child, since)));
        Assert.False(world.Changed<Bounds>(root, since));
        Assert.Equal(1, meshesMeasured);
    }

    [Fact]
    public void ACycleOrANaNIsReportedAndCanBeMended()
    {
        Entity first = world.Create(new Transform(Vector3.UnitX)), second = world.Create(new Transform(Vector3.UnitY), new Parent(first));
        world.Add(first, new Parent(second));
        Assert.Contains("cycle", Assert.Throws<InvalidOperationException>(transforms.Update).Message);

        world.Remove<Parent>(first);
        world.Get<Transform>(first).Position.Z = float.NaN;
        Assert.Contains("NaN", Assert.Throws<InvalidOperationException>(transforms.Update).Message);

        world.Get<Transform>(first).Position.Z = 1;
        transforms.Update();
        Assert.Equal(Vector3.One, world.Read<WorldTransform>(second).WorldFromLocal.Translation);
    }

    [Fact]
    public void TheSphereReachesTheFarthestCornerOfAShearedBox()
    {
        Matrix4x4 shear = Matrix4x4.Identity with { M21 = -2, M43 = 7 };

        Assert.Equal(new WorldSphere(new Vector3(0, 0, 7), MathF.Sqrt(11)), BoundsSystem.SphereAround(MeshBox(new(1)), shear));
    }

    private static Box MeshBox(MeshHandle mesh) => new(-Vector3.One, new Vector3(mesh.Id));

    private void Update()
    {
        transforms.Update();
        bounds.Update();
    }

    private Entity ParentOf(Entity entity) => world.TryGet(entity, out Parent parent) && world.IsAlive(parent.Entity) ? parent.Entity : default;

    private Matrix4x4 WorldFromLocal(Entity entity) =>
        world.Read<Transform>(entity).ParentFromLocal * (ParentOf(entity) == default ? Matrix4x4.Identity : WorldFromLocal(ParentOf(entity)));

    private Box Enclose(Entity entity, List<Entity> alive) => alive.Where(child => ParentOf(child) == entity).Aggregate(
        world.TryGet(entity, out Instance instance) ? MeshBox(instance.Mesh) : Box.Empty,
        (box, child) => box.Union(Enclose(child, alive).Transform(world.Read<Transform>(child).ParentFromLocal)));
}
