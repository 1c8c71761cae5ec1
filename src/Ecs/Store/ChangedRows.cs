namespace Kiln.Ecs;

/// <summary>Enumerates the rows of a column that were written after a version. Unchanged runs are skipped a vector at a time.</summary>
internal ref struct ChangedRows
{
    private readonly ReadOnlySpan<long> versions;
    private readonly long since;
    private readonly bool all;

    public ChangedRows(Column? column, int count, long since)
    {
        if (column?.Version > since)
        {
            versions = column.RowVersions.AsSpan(0, count);
            all = column.SpanVersion > since;
        }

        this.since = since;
        Current = -1;
    }

    public int Current { get; private set; }

    public readonly ChangedRows GetEnumerator() => this;

    public bool MoveNext()
    {
        if (++Current >= versions.Length)
        {
            return false;
        }

        if (all || versions[Current] > since)
        {
            return true;
        }

        int skipped = versions[Current..].IndexOfAnyExceptInRange(0, since);
        Current = skipped < 0 ? versions.Length : Current + skipped;
        return skipped >= 0;
    }
}
