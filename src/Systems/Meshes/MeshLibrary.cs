using System.Diagnostics;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>An engine's meshes and their lightmap layouts. No handle or layout number is ever reused, so others may cache by them.</summary>
internal sealed class MeshLibrary : IMeshSource
{
    private readonly Dictionary<int, MeshEntry> entries = [];
    private readonly Dictionary<Mesh, MeshHandle> handles = [];
    private readonly Dictionary<int, MeshLayout> layouts = [];
    private int lastMesh, lastLayout;

    /// <summary>Tells those that keep something for each mesh to free it.</summary>
    public event Action<MeshHandle>? Removed;

    public Dictionary<int, MeshEntry>.ValueCollection Entries => entries.Values;

    public Mesh this[MeshHandle handle] => EntryOf(handle).Mesh;

    public MeshHandle Add(Mesh mesh)
    {
        if (!handles.TryGetValue(mesh, out MeshHandle handle))
        {
            MeshValidation.ThrowIfInvalid(mesh);
            handle = Add(new MeshEntry(mesh));
        }

        return handle;
    }

    /// <summary>Adds a valid mesh with what has been worked out from it elsewhere, unless it holds that mesh already.</summary>
    public MeshHandle Add(MeshEntry entry)
    {
        if (!handles.TryGetValue(entry.Mesh, out MeshHandle handle))
        {
            handles[entry.Mesh] = handle = new MeshHandle(++lastMesh);
            entries[handle.Id] = entry;
        }

        return handle;
    }

    public bool Holds(Mesh mesh) => handles.ContainsKey(mesh);

    /// <summary>The mesh's BVH, which is built anew only if the library does not hold the mesh.</summary>
    public MeshTree TreeOf(Mesh mesh) => handles.TryGetValue(mesh, out MeshHandle handle) ? EntryOf(handle).Tree : new MeshTree(mesh);

    /// <summary>Frees a mesh, unless an instance in the world still uses it. Returns whether it did.</summary>
    public bool TryRemove(MeshHandle handle, World world)
    {
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Instance>()))
        {
            if (chunk.GetReadOnlySpan<Instance>().Contains(new Instance(handle)))
            {
                return false;
            }
        }

        Remove(handle);
        return true;
    }

    /// <summary>Frees those of some meshes that it still holds, and that no instance in the world uses.</summary>
    public void RemoveUnused(IEnumerable<MeshHandle> candidates, World world)
    {
        HashSet<MeshHandle> unused = [.. candidates.Where(handle => Find(handle) is not null)];
        foreach (Chunk chunk in world.Query(new QueryDescription().WithAll<Instance>()))
        {
            foreach (Instance instance in chunk.GetReadOnlySpan<Instance>())
            {
                unused.Remove(instance.Mesh);
            }
        }

        foreach (MeshHandle handle in unused)
        {
            Remove(handle);
        }
    }

    /// <summary>An instance's mesh as it is drawn: with its lightmap layout if it is lit per pixel, and otherwise as it was added.</summary>
    public Mesh LitMeshOf(Entity entity, World world) =>
        !world.IsAlive(entity) || !world.TryGet(entity, out Instance instance) ? throw new ArgumentException("It is not an instance.", nameof(entity))
        : world.TryGet(entity, out LightmapPlacement placement) && placement.Layout != 0 ? LayoutOf(placement.Layout).LitMesh
        : this[instance.Mesh];

    public MeshEntry? Find(MeshHandle handle) => entries.GetValueOrDefault(handle.Id);

    public MeshEntry EntryOf(MeshHandle handle) =>
        Find(handle) ?? throw new InvalidOperationException(
            handle.Id > 0 && handle.Id <= lastMesh
                ? $"Mesh {handle.Id} has been removed, or unloaded with its level. Add it to the engine again, and use the new handle."
                : $"Mesh {handle.Id} is not one of this engine's. Add the mesh to the engine, and use the handle that it returns.");

    public Box BoundsOf(MeshHandle handle) => EntryOf(handle).Bounds;

    /// <summary>The mesh with its vertices split at the borders of its charts, as it is drawn with a layout.</summary>
    public Mesh SplitMeshOf(MeshHandle handle, int layout) => (IsLayoutOf(layout, handle) ? layouts[layout].Entry : EntryOf(handle)).SplitMesh;

    /// <summary>For <see cref="LightmapPlacement.Layout"/>: a coordinate for each split vertex.</summary>
    public ReadOnlyMemory<Vector2> LightmapUvsOf(int layout) => layouts[layout].Packing.Uvs;

    /// <summary>How a probe-lit mesh shadows itself. A skinned mesh changes shape, so it gets no transfer and needs no BVH for this.</summary>
    public RadianceTransfer TransferOf(MeshHandle handle) => this[handle].Joints.IsEmpty ? EntryOf(handle).Tree.Transfer : RadianceTransfer.None;

    public bool HasTransfer(MeshHandle handle) => !this[handle].Joints.IsEmpty || EntryOf(handle).Tree.HasTransfer;

    public MeshLayout LayoutOf(int layout) => layouts[layout];

    public bool HasLayout(int layout) => layouts.ContainsKey(layout);

    public bool IsLayoutOf(int layout, MeshHandle handle) => layouts.TryGetValue(layout, out MeshLayout? known) && known.Source == Find(handle);

    /// <summary>An instance's layout, if its mesh was cut for that.</summary>
    public MeshLayout? CutOf(Entity entity, World world) =>
        world.TryGet(entity, out LightmapPlacement placement) && layouts.GetValueOrDefault(placement.Layout) is { Pieces: not null } layout
        && world.TryGet(entity, out Instance instance) && layout.Source == Find(instance.Mesh)
            ? layout
            : null;

    /// <summary>Counts one more instance of a layout, and numbers it on its first use.</summary>
    public void Retain(MeshLayout layout)
    {
        if (layout.Users++ == 0)
        {
            layouts[layout.Id = ++lastLayout] = layout;
        }
    }

    public void Release(MeshLayout layout)
    {
        Debug.Assert(layout.Users > 0, "A layout must not be released more often than it was retained.");
        if (--layout.Users == 0)
        {
            layouts.Remove(layout.Id);
        }
    }

    private void Remove(MeshHandle handle)
    {
        handles.Remove(this[handle]);
        entries.Remove(handle.Id);
        Removed?.Invoke(handle);
    }
}
