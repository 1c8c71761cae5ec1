namespace Kiln.Ecs;

/// <summary>One component's values in one chunk, and when each was last open to writing.</summary>
internal abstract class Column(int capacity)
{
    public long[] RowVersions { get; } = new long[capacity];

    /// <summary>The latest write to any row, so that a still chunk is skipped with one comparison.</summary>
    public long Version { get; private set; }

    /// <summary>The latest write to the whole span, kept apart so that it costs one store and not one for each row.</summary>
    public long SpanVersion { get; private set; }

    public void MarkRow(int row, long version)
    {
        RowVersions[row] = version;
        if (version > Version)
        {
            Version = version;
        }
    }

    public void MarkAll(long version) => Version = SpanVersion = version;

    public long VersionOf(int row) => Math.Max(RowVersions[row], SpanVersion);

    public abstract void CopyValue(int row, Column target, int targetRow);
}

internal sealed class Column<T>(int capacity) : Column(capacity) where T : unmanaged
{
    public T[] Values { get; } = new T[capacity];

    public override void CopyValue(int row, Column target, int targetRow) => ((Column<T>)target).Values[targetRow] = Values[row];
}
