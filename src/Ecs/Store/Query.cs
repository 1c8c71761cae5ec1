namespace Kiln.Ecs;

/// <summary>The chunks that match a description, for <c>foreach</c>. The world refuses structural changes while the loop runs.</summary>
public readonly ref struct Query
{
    private readonly World world;
    private readonly QueryDescription description;

    internal Query(World world, scoped in QueryDescription description) => (this.world, this.description) = (world, description);

    /// <summary>Starts the loop.</summary>
    public Enumerator GetEnumerator() => new(world, description);

    /// <summary>Walks the chunks. None of them is empty.</summary>
    public ref struct Enumerator
    {
        private readonly QueryDescription description;
        private World? world;
        private Archetype? archetype;
        private int nextArchetype, chunk;

        internal Enumerator(World world, scoped in QueryDescription description)
        {
            (this.world, this.description) = (world, description);
            world.BeginQuery();
        }

        /// <summary>The chunk that it is at.</summary>
        public readonly Chunk Current => archetype![chunk];

        /// <summary>Goes to the next chunk, if there is one.</summary>
        public bool MoveNext()
        {
            if (++chunk < archetype?.ChunkCount)
            {
                return true;
            }

            while (nextArchetype < world?.Archetypes.Length)
            {
                Archetype next = world.Archetypes[nextArchetype++];
                if (next.ChunkCount > 0 && description.Matches(next.Set))
                {
                    (archetype, chunk) = (next, 0);
                    return true;
                }
            }

            return false;
        }

        /// <summary>Allows structural changes again.</summary>
        public void Dispose()
        {
            world?.EndQuery();
            world = null;
        }
    }
}
