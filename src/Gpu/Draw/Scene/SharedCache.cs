using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>Makes one value for each key that is in use, and frees it when its last user lets go.</summary>
internal sealed class SharedCache<TKey, TValue>(Func<TKey, TValue> create, Action<TValue> free) where TKey : notnull
{
    private readonly Dictionary<TKey, (TValue Value, int Users)> entries = [];

    public Dictionary<TKey, (TValue Value, int Users)>.ValueCollection Entries => entries.Values;

    public TValue Acquire(TKey key)
    {
        (TValue value, int users) = entries.TryGetValue(key, out var entry) ? entry : (create(key), 0);
        entries[key] = (value, users + 1);
        return value;
    }

    public void Release(TKey key)
    {
        if (--CollectionsMarshal.GetValueRefOrNullRef(entries, key).Users == 0 && entries.Remove(key, out var entry))
        {
            free(entry.Value);
        }
    }
}
