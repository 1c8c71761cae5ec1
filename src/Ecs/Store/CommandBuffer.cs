using System.Runtime.InteropServices;

namespace Kiln.Ecs;

/// <summary>Records changes during a query, and makes them afterwards in the same order. It allocates nothing once warm.</summary>
public sealed class CommandBuffer
{
    private readonly List<Command> commands = [];
    private readonly List<byte> values = [];
    private readonly List<Entity> created = [];
    private int placeholderCount;

    private enum Verb
    {
        Create,
        Destroy,
        Add,
        Set,
        Remove,
    }

    /// <summary>The number of commands that wait.</summary>
    public int Size => commands.Count;

    /// <summary>Records a new entity. The result stands for it in this buffer's commands until playback, but not inside a component.</summary>
    public Entity Create()
    {
        var placeholder = new Entity(~placeholderCount++, 0);
        commands.Add(new Command(Verb.Create, placeholder));
        return placeholder;
    }

    /// <summary>Records <see cref="World.Destroy"/>. An entity that is gone by then is left alone.</summary>
    public void Destroy(Entity entity) => commands.Add(new Command(Verb.Destroy, entity));

    /// <summary>Records <see cref="World.Add{T}(Entity)"/>.</summary>
    public void Add<T>(Entity entity) where T : unmanaged => Record(Verb.Add, entity, new T());

    /// <summary>Records <see cref="World.Add{T}(Entity, in T)"/>.</summary>
    public void Add<T>(Entity entity, in T component) where T : unmanaged => Record(Verb.Add, entity, component);

    /// <summary>Records <see cref="World.Set{T}"/>.</summary>
    public void Set<T>(Entity entity, in T component) where T : unmanaged => Record(Verb.Set, entity, component);

    /// <summary>Records <see cref="World.Remove{T}"/>.</summary>
    public void Remove<T>(Entity entity) where T : unmanaged => commands.Add(new Command(Verb.Remove, entity, ComponentType<T>.Instance));

    /// <summary>Makes the changes and empties the buffer. If one throws, those before it stand and those after it are dropped.</summary>
    public void Playback(World world)
    {
        ArgumentNullException.ThrowIfNull(world);
        try
        {
            foreach (Command command in commands)
            {
                Play(world, command);
            }
        }
        finally
        {
            commands.Clear();
            values.Clear();
            created.Clear();
            placeholderCount = 0;
        }
    }

    private void Record<T>(Verb verb, Entity entity, in T component) where T : unmanaged
    {
        commands.Add(new Command(verb, entity, ComponentType<T>.Instance, values.Count));
        values.AddRange(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in component)));
    }

    private void Play(World world, in Command command)
    {
        Entity entity = (uint)~command.Entity.Id < (uint)created.Count ? created[~command.Entity.Id] : command.Entity;
        switch (command.Verb)
        {
            case Verb.Create:
                created.Add(world.Create());
                break;
            case Verb.Destroy when world.IsAlive(entity):
                world.Destroy(entity);
                break;
            case Verb.Add or Verb.Set:
                command.Type!.Write(world, entity, CollectionsMarshal.AsSpan(values)[command.ValueOffset..], command.Verb == Verb.Add);
                break;
            case Verb.Remove:
                world.Remove(entity, command.Type!);
                break;
        }
    }

    private readonly record struct Command(Verb Verb, Entity Entity, ComponentType? Type = null, int ValueOffset = 0);
}
