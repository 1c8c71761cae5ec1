using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Sample;
using Kiln.Systems;
using Kiln.Tests.Gpu;

namespace Kiln.Tests.Sample;

[Collection("Gpu")]
public sealed class HouseTests(GpuFixture gpu)
{
    [Fact]
    public void TheHouseLoadsWithoutWarningsAndCanBeWalkedFromEachRoomToTheYard()
    {
        using Engine engine = new(gpu.Device);
        LevelSource source = LevelSource.Read(null);
        source.Level.Settings.Bake.TexelsPerMeter = 1;
        Session session = new(engine, source, new Log(TextWriter.Null));
        engine.BakeSettings.BudgetMilliseconds = 0;
        session.Update(default, 0.1f);
        Assert.Empty(engine.Warnings);
        Assert.All(source.Level.Nodes, static node => Assert.Null(node.ParsedName.Problem));
        IReadOnlyList<ResolvedInstance> instances = source.Level.ResolveInstances();
        Assert.True(instances.Count > 3000);
        Assert.All(Enum.GetValues<LightingPolicy>(), policy => Assert.True(instances.Count(each => each.Lighting.Policy == policy) > 100));
        Assert.All(engine.World.Placed<PlacedDecal>(), decal => Assert.True(engine.PlacedDecals.TriangleCountOf(decal) > 0));
        Assert.All(Plan.Rooms, room => Assert.Contains(source.Level.Nodes, node => session.Switches.CircuitOf(node) == room.Name));
        Assert.NotNull(session.Animator.Playing);

        // The figure walks a whole lap with room around its body.
        Entity walker = session.Level.Find("%*walker");
        for (int step = 0; step < 24; step++)
        {
            Vector3 before = engine.World.Read<WorldSphere>(walker).Center;
            engine.Update(1);
            Vector3 middle = engine.World.Read<WorldSphere>(walker).Center;
            Assert.InRange(Vector3.Distance(before, middle), 0.1f, 1.1f);
            Assert.False(engine.FindNearestPoint(middle, 0.2f, out Vector3 point, new RaycastFilter { StaticOnly = true }), $"It touches {point}.");
        }

        Walk((1.6f, 2.2f), (3.5f, 2.2f), (1.6f, 2.2f), (1.6f, -1.8f), (4.2f, -1.8f), (1.6f, -1.8f), (-1, -1.8f), (-1.4f, -2.1f), (-3.3f, -2.1f),
            (-3.8f, -1.8f), (-5.8f, -1.8f), (-3.8f, -1.8f), (-3.3f, -2.1f), (-1.4f, -2.1f), (-1, -1.8f), (1.6f, -1.8f), (1.6f, 3));
        session.Update(new Controls { Pointer = Vector2.Zero, Uses = true }, 1);
        session.Update(default, 1);
        Walk((1.65f, 8));
        Assert.InRange(session.Player.Eye.Y - Player.EyeMeters, Plan.Ground, Plan.Ground + 0.1f);

        void Walk(params (float X, float Z)[] route)
        {
            Player player = session.Player;
            foreach ((float x, float z) in route)
            {
                player.MoveTo(Transform.LookAt(player.Eye, new(x, player.Eye.Y, z)).ParentFromLocal, player.Camera);
                for (int frame = 0; Vector3.Distance(player.Eye, new(x, player.Eye.Y, z)) > 0.12f; frame++)
                {
                    Assert.True(frame < 100, $"The way to {x}, {z} is barred, at {player.Eye}.");
                    player.Update(new Controls { Move = Vector3.UnitZ }, 0.05f);
                }
            }
        }
    }
}
