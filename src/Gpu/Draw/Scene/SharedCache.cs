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

    /// <summary>The same with a value that has been made ahead. It is freed if the key has one already.</summary>
    public void Acquire(TKey key, TValue made)
    {
        if (!entries.TryAdd(key, (made, 1)))
        {
            Acquire(key);
            free(made);
        }
    }

    public void Release(TKey key)
    {
        if (--CollectionsMarshal.GetValueRefOrNullRef(entries, key).Users == 0 && entries.Remove(key, out var entry))
        {
            free(entry.Value);
        }
    }
}
