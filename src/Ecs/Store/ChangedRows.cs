namespace Kiln.Ecs;

/// <summary>Enumerates the rows of a column that were written after a version. Unchanged runs are skipped a vector at a time.</summary>
internal ref struct ChangedRows
{
    private readonly ReadOnlySpan<long> _versions;
    private readonly long _since;
    private readonly bool _all;

    public ChangedRows(Column? column, int count, long since)
    {
        if (column?.Version > since)
        {
            _versions = column.RowVersions.AsSpan(0, count);
            _all = column.SpanVersion > since;
        }

        _since = since;
        Current = -1;
    }

    public int Current { get; private set; }

    public readonly ChangedRows GetEnumerator() => this;

    public bool MoveNext()
    {
        if (++Current >= _versions.Length)
        {
            return false;
        }

        if (_all || _versions[Current] > _since)
        {
            return true;
        }

        int skipped = _versions[Current..].IndexOfAnyExceptInRange(0, _since);
        Current = skipped < 0 ? _versions.Length : Current + skipped;
        return skipped >= 0;
    }
}
