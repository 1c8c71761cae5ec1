using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Kiln.Ecs;

/// <summary>What the store knows of one component type. It never changes, so all worlds share it.</summary>
internal abstract class ComponentType
{
    // Hands out numbers and nothing else: they index each world's own tables, which a dictionary would make several times slower.
    private static int count;

    protected ComponentType(Type type, int bytes)
    {
        Id = Interlocked.Increment(ref count) - 1;
        Name = type.Name;
        IsTag = bytes == 1 && IsKnownToBeEmpty(type);
    }

    public int Id { get; }

    public string Name { get; }

    /// <summary>A type with no field. It takes no memory.</summary>
    public bool IsTag { get; }

    public abstract Column CreateColumn(int capacity);

    /// <summary>Calls <see cref="World.Add{T}(Entity, in T)"/> or <see cref="World.Set{T}"/> with a value that was kept as bytes.</summary>
    public abstract void Write(World world, Entity entity, ReadOnlySpan<byte> value, bool add);

    /// <summary>
    /// An empty struct and one that holds a byte have the same size, and only reflection tells them apart. A program compiled ahead of
    /// time keeps no list of fields, so there a tag is stored as a byte like any other component.
    /// </summary>
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "Trimming keeps the instance fields of a struct, since they are its layout.")]
    private static bool IsKnownToBeEmpty(Type type) =>
        RuntimeFeature.IsDynamicCodeSupported && type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Length == 0;
}

internal sealed class ComponentType<T>() : ComponentType(typeof(T), Unsafe.SizeOf<T>()) where T : unmanaged
{
    public static readonly ComponentType<T> Instance = new();

    /// <summary>The id again, where the JIT can fold it into a constant.</summary>
    public static readonly int Index = Instance.Id;

    public override Column CreateColumn(int capacity) => new Column<T>(capacity);

    public override void Write(World world, Entity entity, ReadOnlySpan<byte> value, bool add)
    {
        T component = Unsafe.ReadUnaligned<T>(in value[0]);
        if (add)
        {
            world.Add(entity, component);
        }
        else
        {
            world.Set(entity, component);
        }
    }
}
