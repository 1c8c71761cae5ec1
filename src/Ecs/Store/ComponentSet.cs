using System.Runtime.Intrinsics;

namespace Kiln.Ecs;

/// <summary>A set of component types as a bit mask, so that building and matching a query allocates nothing.</summary>
internal readonly record struct ComponentSet(Vector512<ulong> Bits)
{
    public const int Capacity = 512;

    public bool IsEmpty => Bits == Vector512<ulong>.Zero;

    public ComponentSet With<T>() where T : unmanaged => With(ComponentType<T>.Instance);

    public ComponentSet With(ComponentType type) => type.Id < Capacity
        ? new(Bits.WithElement(type.Id / 64, Bits[type.Id / 64] | 1UL << type.Id))
        : throw new InvalidOperationException($"{type.Name} is one component type too many: a process can use {Capacity}.");

    public bool ContainsAll(in ComponentSet other) => (Bits & other.Bits) == other.Bits;

    public bool Overlaps(in ComponentSet other) => (Bits & other.Bits) != Vector512<ulong>.Zero;
}
