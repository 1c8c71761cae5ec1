using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>An engine's IES profiles, by the handles that lights name them with. No handle is ever reused.</summary>
internal sealed class ProfileLibrary
{
    private readonly Dictionary<IesHandle, IesProfile> profiles = [];
    private readonly Dictionary<IesProfile, IesHandle> handles = [];
    private int lastId;

    /// <summary>Null for the default handle.</summary>
    public IesProfile? this[IesHandle handle] => IsValid(handle)
        ? profiles.GetValueOrDefault(handle)
        : throw new ArgumentOutOfRangeException(nameof(handle), $"Profile {handle.Id} is not this engine's, or was unloaded with its level.");

    public IesHandle Add(IesProfile profile)
    {
        if (!handles.TryGetValue(profile, out IesHandle handle))
        {
            handles[profile] = handle = new IesHandle(++lastId);
            profiles[handle] = profile;
        }

        return handle;
    }

    public void Remove(IesHandle handle)
    {
        if (profiles.Remove(handle, out IesProfile? profile))
        {
            handles.Remove(profile);
        }
    }

    /// <summary>Whether a handle is the default one, or came from <see cref="Add"/>.</summary>
    public bool IsValid(IesHandle handle) => handle == default || profiles.ContainsKey(handle);
}
