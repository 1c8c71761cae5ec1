using Kiln.Ecs;

namespace Kiln.Tests.Ecs;

public sealed class WorldTests
{
    private static readonly QueryDescription Numbered = new QueryDescription().WithAll<Number>();

    private readonly World world = new();

    [Fact]
    public void RandomOperationsAgreeWithADictionary()
    {
        var random = new Random(1);
        Dictionary<Entity, (int? Number, long? Wide, bool IsTagged)> model = [];
        List<Entity> created = [];
        for (int step = 0; step < 30_000; step++)
        {
            Entity entity = created.Count == 0 ? default : created[random.Next(created.Count)];
            Assert.Equal(model.TryGetValue(entity, out var was), world.IsAlive(entity));
            switch (world.IsAlive(entity) ? random.Next(8) : 0)
            {
                case 0: created.Add(world.Create(new Number(step))); model[created[^1]] = (step, null, false); break;
                case 1: world.Destroy(entity); model.Remove(entity); break;
                case 2: world.Add(entity, new Number(step)); model[entity] = was with { Number = step }; break;
                case 3: world.Add(entity, (long)step); model[entity] = was with { Wide = step }; break;
                case 4: world.Add<Hidden>(entity); model[entity] = was with { IsTagged = true }; break;
                case 5: world.Remove<Number>(entity); model[entity] = was with { Number = null }; break;
                case 6: world.Remove<long>(entity); model[entity] = was with { Wide = null }; break;
                case 7: world.Remove<Hidden>(entity); model[entity] = was with { IsTagged = false }; break;
            }
        }

        Assert.Equal(model.Count, world.Size);
        Assert.All(model, pair => Assert.Equal(pair.Value, (
            world.TryGet(pair.Key, out Number number) ? number.Value : null,
            world.TryGet(pair.Key, out long wide) ? wide : null,
            world.Has<Hidden>(pair.Key))));
        Assert.Equal(model.Values.Count(row => row is { Number: not null, IsTagged: false }), world.CountEntities(Numbered.WithNone<Hidden>()));
        Assert.Equal(
            model.Values.Count(row => row.IsTagged || row.Wide is not null), world.CountEntities(new QueryDescription().WithAny<Hidden, long>()));
        foreach (Chunk chunk in world.Query(Numbered))
        {
            Assert.Equal(
                chunk.Entities.ToArray().Select(entity => new Number(model[entity].Number!.Value)), chunk.GetReadOnlySpan<Number>().ToArray());
        }
    }

    [Fact]
    public void MistakesGetClearErrors()
    {
        Entity dead = world.Create(new Number(1));
        world.Destroy(dead);
        Entity heir = world.Create(new Hidden());

        Assert.Equal(dead.Id, heir.Id);
        Assert.False(world.IsAlive(default));
        Assert.Contains("not alive", Assert.Throws<InvalidOperationException>(() => world.Get<Number>(dead)).Message);
        Assert.Contains("has no Number", Assert.Throws<InvalidOperationException>(() => world.Set(heir, new Number(2))).Message);
        Assert.Contains("is a tag", Assert.Throws<InvalidOperationException>(() => world.Get<Hidden>(heir)).Message);
        Assert.Throws<ArgumentException>(() => world.Create(new Number(1), new Number(2)));
    }

    [Fact]
    public void StructuralChangesAreRefusedOnlyWhileAQueryRuns()
    {
        Entity entity = world.Create(new Number(1));
        Assert.Contains("CommandBuffer", Assert.Throws<InvalidOperationException>(() =>
        {
            foreach (Chunk chunk in world.Query(Numbered))
            {
                world.Add<Hidden>(entity);
            }
        }).Message);

        Assert.False(world.Has<Hidden>(entity));
        world.Add<Transform>(entity);
        Assert.Equal(Vector3.One, world.Read<Transform>(entity).Scale);
    }

    [Fact]
    public void ACommandBufferPlaysBackInRecordedOrder()
    {
        Entity kept = world.Create(new Number(1)), doomed = world.Create();
        var commands = new CommandBuffer();
        commands.Remove<Number>(kept);
        commands.Add(kept, new Number(2));
        commands.Set(kept, new Number(3));
        commands.Destroy(doomed);
        commands.Destroy(doomed);
        Entity planned = commands.Create();
        commands.Add<Hidden>(planned);
        commands.Add(planned, new Number(4));
        commands.Playback(world);

        Assert.Equal((3, 2, 0), (world.Read<Number>(kept).Value, world.Size, commands.Size));
        Assert.Equal(1, world.CountEntities(Numbered.WithAll<Hidden>()));
    }

    [Fact]
    public void OnlyWritableAccessAndArrivalCountAsChanges()
    {
        Entity[] entities = [.. Enumerable.Range(0, 1000).Select(i => world.Create(new Number(i)))];
        long since = world.AdvanceVersion();
        _ = (world.Read<Number>(entities[1]), world.TryGet(entities[2], out Number _));
        Assert.Empty(ChangedSince(since));

        world.Get<Number>(entities[5]);
        world.Set(entities[999], new Number(999));
        world.Add<Hidden>(entities[700]);
        world.Destroy(entities[3]);
        Assert.Equal([5, 700, 999], ChangedSince(since).Order());

        since = world.AdvanceVersion();
        foreach (Chunk chunk in world.Query(Numbered))
        {
            chunk.GetSpan<Number>();
        }

        Assert.Equal(999, ChangedSince(since).Count);
    }

    [Fact]
    public void AQuerysStructuralVersionIgnoresOtherEntities()
    {
        Entity entity = world.Create(new Number(1));
        long version = world.StructuralVersionOf(Numbered);
        world.Destroy(world.Create(new Hidden()));
        Assert.Equal(version, world.StructuralVersionOf(Numbered));

        world.Destroy(entity);
        Assert.True(world.StructuralVersionOf(Numbered) > version);
    }

    [Fact]
    public void QueriesAndWarmChangesAllocateNothing()
    {
        var commands = new CommandBuffer();
        void Work()
        {
            world.Create(new Number(1), new Transform());
            foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Number, Transform>().WithNone<Hidden>()))
            {
                chunk.GetSpan<Number>()[0].Value++;
                commands.Add<Hidden>(chunk.Entities[0]);
                commands.Destroy(chunk.Entities[0]);
            }

            commands.Playback(world);
        }

        Work();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Work();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private List<int> ChangedSince(long version)
    {
        List<int> numbers = [];
        foreach (Chunk chunk in world.Query(Numbered))
        {
            foreach (int row in chunk.ChangedRows<Number>(version))
            {
                numbers.Add(chunk.GetReadOnlySpan<Number>()[row].Value);
            }
        }

        return numbers;
    }

    private record struct Number(int Value);
}
