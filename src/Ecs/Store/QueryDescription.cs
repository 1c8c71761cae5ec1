namespace Kiln.Ecs;

/// <summary>Which entities a query visits. Each method returns a narrower copy, and none allocates.</summary>
public readonly record struct QueryDescription
{
    private ComponentSet All { get; init; }

    private ComponentSet Any { get; init; }

    private ComponentSet None { get; init; }

    /// <summary>Keeps the entities that have all of these components.</summary>
    public QueryDescription WithAll<T>() where T : unmanaged => this with { All = All.With<T>() };

    /// <inheritdoc cref="WithAll{T}"/>
    public QueryDescription WithAll<T0, T1>() where T0 : unmanaged where T1 : unmanaged =>
        WithAll<T0>().WithAll<T1>();

    /// <inheritdoc cref="WithAll{T}"/>
    public QueryDescription WithAll<T0, T1, T2>() where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged =>
        WithAll<T0, T1>().WithAll<T2>();

    /// <inheritdoc cref="WithAll{T}"/>
    public QueryDescription WithAll<T0, T1, T2, T3>() where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged where T3 : unmanaged =>
        WithAll<T0, T1, T2>().WithAll<T3>();

    /// <summary>Keeps the entities that have at least one of the components named by any call to this method.</summary>
    public QueryDescription WithAny<T>() where T : unmanaged => this with { Any = Any.With<T>() };

    /// <inheritdoc cref="WithAny{T}"/>
    public QueryDescription WithAny<T0, T1>() where T0 : unmanaged where T1 : unmanaged =>
        WithAny<T0>().WithAny<T1>();

    /// <inheritdoc cref="WithAny{T}"/>
    public QueryDescription WithAny<T0, T1, T2>() where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged =>
        WithAny<T0, T1>().WithAny<T2>();

    /// <summary>Keeps the entities that have none of these components.</summary>
    public QueryDescription WithNone<T>() where T : unmanaged => this with { None = None.With<T>() };

    /// <inheritdoc cref="WithNone{T}"/>
    public QueryDescription WithNone<T0, T1>() where T0 : unmanaged where T1 : unmanaged =>
        WithNone<T0>().WithNone<T1>();

    /// <inheritdoc cref="WithNone{T}"/>
    public QueryDescription WithNone<T0, T1, T2>() where T0 : unmanaged where T1 : unmanaged where T2 : unmanaged =>
        WithNone<T0, T1>().WithNone<T2>();

    internal bool Matches(in ComponentSet set) => set.ContainsAll(All) && !set.Overlaps(None) && (Any.IsEmpty || set.Overlaps(Any));
}
