namespace Kiln.Ecs;

/// <summary>The chunks that match a description, for <c>foreach</c>. The world refuses structural changes while the loop runs.</summary>
public readonly ref struct Query
{
    private readonly World _world;
    private readonly QueryDescription _description;

    internal Query(World world, scoped in QueryDescription description) => (_world, _description) = (world, description);

    /// <summary>Starts the loop.</summary>
    public Enumerator GetEnumerator() => new(_world, _description);

    /// <summary>Walks the chunks. None of them is empty.</summary>
    public ref struct Enumerator
    {
        private readonly QueryDescription _description;
        private World? _world;
        private Archetype? _archetype;
        private int _nextArchetype, _chunk;

        internal Enumerator(World world, scoped in QueryDescription description)
        {
            (_world, _description) = (world, description);
            world.BeginQuery();
        }

        /// <summary>The chunk that it is at.</summary>
        public readonly Chunk Current => _archetype![_chunk];

        /// <summary>Goes to the next chunk, if there is one.</summary>
        public bool MoveNext()
        {
            if (++_chunk < _archetype?.ChunkCount)
            {
                return true;
            }

            while (_nextArchetype < _world?.Archetypes.Length)
            {
                Archetype archetype = _world.Archetypes[_nextArchetype++];
                if (archetype.ChunkCount > 0 && _description.Matches(archetype.Set))
                {
                    (_archetype, _chunk) = (archetype, 0);
                    return true;
                }
            }

            return false;
        }

        /// <summary>Allows structural changes again.</summary>
        public void Dispose()
        {
            _world?.EndQuery();
            _world = null;
        }
    }
}
