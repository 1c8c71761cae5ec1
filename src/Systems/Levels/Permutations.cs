using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>A part of a level that shows one of several versions, such as a door that is whole or damaged.</summary>
public sealed class Region
{
    private readonly World world;
    private readonly int number;
    private readonly List<string> permutations = [];
    private int active;

    internal Region(World world, int number, string name) => (this.world, this.number, Name) = (world, number, name);

    /// <summary>The second word of <c>%(damaged door)panel</c>.</summary>
    public string Name { get; }

    /// <summary>The first words, in the order of <see cref="Permutation.Variant"/>.</summary>
    public IReadOnlyList<string> Permutations => permutations;

    /// <summary>The permutation that shows. Setting it hides the instances of the others, and the light follows.</summary>
    /// <exception cref="ArgumentException">The region has no such permutation.</exception>
    public string Active
    {
        get => permutations[active];
        set
        {
            active = IndexOf(value) is >= 0 and int index
                ? index
                : throw new ArgumentException(
                    $"The region \"{Name}\" has no permutation \"{value}\". It has {string.Join(", ", permutations)}.", nameof(value));
            List<(Entity Entity, bool Shows)> members = [];
            foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Permutation>()))
            {
                for (int row = 0; row < chunk.Count; row++)
                {
                    if (chunk.GetReadOnlySpan<Permutation>()[row] is var permutation && permutation.Region == number)
                    {
                        members.Add((chunk.Entities[row], permutation.Variant == active));
                    }
                }
            }

            members.FindAll(static member => member.Shows).ForEach(member => world.Remove<Hidden>(member.Entity));
            members.FindAll(static member => !member.Shows).ForEach(member => world.Add<Hidden>(member.Entity));
        }
    }

    internal Permutation Register(string permutation, bool isActive)
    {
        if (IndexOf(permutation) < 0)
        {
            permutations.Add(permutation);
        }

        active = isActive ? IndexOf(permutation) : active;
        return new Permutation(number, IndexOf(permutation));
    }

    internal bool Shows(Permutation permutation) => permutation.Variant == active;

    private int IndexOf(string permutation) => permutations.FindIndex(known => NameComparer.Same(known, permutation));
}

/// <summary>Numbers the regions' names, since a component cannot hold a string, and hides or shows what is given another permutation.</summary>
internal sealed class Permutations(World world)
{
    private readonly QueryDescription members = new QueryDescription().WithAll<Permutation>();

    /// <summary>By entity id. Any change of archetype counts as a changed row, and must not undo the game's own hiding.</summary>
    private readonly Dictionary<int, (Entity Entity, Permutation Permutation)> known = [];
    private readonly List<(Entity Entity, Permutation Permutation)> changed = [];
    private long seenVersion;

    public OrderedDictionary<string, Region> Regions { get; } = new(NameComparer.Instance);

    public Permutation Register(string region, string permutation, bool isActive)
    {
        if (!Regions.TryGetValue(region, out Region? named))
        {
            Regions[region] = named = new Region(world, Regions.Count, region);
        }

        return named.Register(permutation, isActive);
    }

    /// <summary>Null if the numbers are not this engine's.</summary>
    public Region? RegionOf(Permutation permutation) =>
        (uint)permutation.Region < Regions.Count && Regions.GetAt(permutation.Region).Value is var region
        && (uint)permutation.Variant < region.Permutations.Count ? region : null;

    /// <summary>The regions whose active permutation has an instance.</summary>
    public HashSet<Region> FindShown()
    {
        HashSet<Region> shown = [];
        foreach (Chunk chunk in world.Query(members.WithAll<Instance>()))
        {
            foreach (Permutation permutation in chunk.GetReadOnlySpan<Permutation>())
            {
                if (RegionOf(permutation) is { } region && region.Shows(permutation))
                {
                    shown.Add(region);
                }
            }
        }

        return shown;
    }

    public void Update()
    {
        foreach (Chunk chunk in world.Query(members))
        {
            foreach (int row in chunk.ChangedRows<Permutation>(seenVersion))
            {
                changed.Add((chunk.Entities[row], chunk.GetReadOnlySpan<Permutation>()[row]));
            }
        }

        foreach ((Entity entity, Permutation permutation) in changed)
        {
            (Entity owner, Permutation old) = known.GetValueOrDefault(entity.Id);
            known[entity.Id] = (entity, permutation);
            if ((owner, old) == (entity, permutation) || RegionOf(permutation) is not { } region)
            {
                continue;
            }

            if (!region.Shows(permutation))
            {
                world.Add<Hidden>(entity);
            }
            else if (owner == entity)
            {
                world.Remove<Hidden>(entity);
            }
        }

        changed.Clear();
        seenVersion = world.AdvanceVersion();
    }
}
