namespace Kiln.Ecs;

// Creating an entity with all its components at once puts it straight into its archetype.
public sealed partial class World
{
    /// <summary>Creates an entity with no component.</summary>
    public Entity Create() => CreateWith([]);

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0>(in T0 c0)
        where T0 : unmanaged
    {
        Entity entity = CreateWith([ComponentType<T0>.Instance]);
        Set(entity, c0);
        return entity;
    }

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0, T1>(in T0 c0, in T1 c1)
        where T0 : unmanaged where T1 : unmanaged
    {
        Entity entity = CreateWith([ComponentType<T0>.Instance, ComponentType<T1>.Instance]);
        Set(entity, c0);
        Set(entity, c1);
        return entity;
    }

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0, T1, T2>(in T0 c0, in T1 c1, in T2 c2)
        where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged
    {
        Entity entity = CreateWith([ComponentType<T0>.Instance, ComponentType<T1>.Instance, ComponentType<T2>.Instance]);
        Set(entity, c0);
        Set(entity, c1);
        Set(entity, c2);
        return entity;
    }

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0, T1, T2, T3>(in T0 c0, in T1 c1, in T2 c2, in T3 c3)
        where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged where T3 : unmanaged
    {
        Entity entity = CreateWith([
            ComponentType<T0>.Instance, ComponentType<T1>.Instance, ComponentType<T2>.Instance,
            ComponentType<T3>.Instance]);
        Set(entity, c0);
        Set(entity, c1);
        Set(entity, c2);
        Set(entity, c3);
        return entity;
    }

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0, T1, T2, T3, T4>(in T0 c0, in T1 c1, in T2 c2, in T3 c3, in T4 c4)
        where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged where T3 : unmanaged where T4 : unmanaged
    {
        Entity entity = CreateWith([
            ComponentType<T0>.Instance, ComponentType<T1>.Instance, ComponentType<T2>.Instance,
            ComponentType<T3>.Instance, ComponentType<T4>.Instance]);
        Set(entity, c0);
        Set(entity, c1);
        Set(entity, c2);
        Set(entity, c3);
        Set(entity, c4);
        return entity;
    }

    /// <summary>Creates an entity with these components.</summary>
    public Entity Create<T0, T1, T2, T3, T4, T5>(in T0 c0, in T1 c1, in T2 c2, in T3 c3, in T4 c4, in T5 c5)
        where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged where T3 : unmanaged where T4 : unmanaged where T5 : unmanaged
    {
        Entity entity = CreateWith([
            ComponentType<T0>.Instance, ComponentType<T1>.Instance, ComponentType<T2>.Instance,
            ComponentType<T3>.Instance, ComponentType<T4>.Instance, ComponentType<T5>.Instance]);
        Set(entity, c0);
        Set(entity, c1);
        Set(entity, c2);
        Set(entity, c3);
        Set(entity, c4);
        Set(entity, c5);
        return entity;
    }

    private Entity CreateWith(ReadOnlySpan<ComponentType> types)
    {
        Archetype archetype = archetypes[0];
        foreach (ComponentType type in types)
        {
            archetype = archetype.ColumnOf(type.Id) == Archetype.Absent
                ? NeighborOf(archetype, type)
                : throw new ArgumentException($"An entity cannot have {type.Name} twice.");
        }

        BeginStructuralChange();
        if (!freeIds.TryPop(out int id))
        {
            id = IdLimit++;
            if (id == slots.Length)
            {
                Array.Resize(ref slots, 2 * id);
            }
        }

        ref Slot slot = ref slots[id];
        slot.Version = slot.Version == int.MaxValue ? 1 : slot.Version + 1;
        var entity = new Entity(id, slot.Version);
        (slot.Chunk, slot.Row) = archetype.Append(entity);
        archetype.StructuralVersion = StructuralVersion;
        return entity;
    }
}
