using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Does the part of a load that needs the engine: the uploads, in steps that are each short, and then the entities.</summary>
internal sealed class LoadFinisher(
    World world, GpuDevice device, MeshLibrary meshes, Baker baker, InvalidationSystem invalidation, AtlasSystem placements, RenderWorld drawing,
    BakeSettings settings, LevelLoader levels, SavedBakeLoader bakes)
{
    /// <summary>Takes a step each time that it is advanced, and gives the share that is done.</summary>
    /// <param name="parts">What was prepared.</param>
    /// <param name="added">Receives the meshes that were added to the engine ahead of their instances.</param>
    public IEnumerable<float> Upload(LoadParts parts, List<MeshHandle> added)
    {
        IEnumerable<long> pages = (parts.Bake?.Pages ?? []).SelectMany(page => page.Upload(device));
        MeshEntry[] traced =
            [.. parts.Level.Instances.Where(static instance => instance is { IsDynamic: false, Node.Skin: null })
                .Select(instance => parts.Level.EntryOf(instance.Node.Mesh!)).Distinct()];
        float whole = 1 + (parts.Bake?.Pages.Sum(static page => page.Bytes) ?? 0) + (parts.Drawing?.Bytes ?? 0)
            + traced.Sum(static entry => DrawPreload.BytesOf(entry.Mesh));
        long done = 0;
        foreach (long bytes in pages.Concat(parts.Drawing?.Upload(drawing.Renderer.Scene) ?? []).Concat(UploadForRays(parts, traced, added)))
        {
            yield return (done += bytes) / whole;
        }
    }

    /// <summary>Adds the level to the world, once its pages have been uploaded.</summary>
    public LoadedLevel Add(LoadParts parts)
    {
        LoadedLevel loaded = parts.Bake is null ? levels.Load(parts.Level) : bakes.Load(parts.Bake, parts.Level);
        foreach ((LevelNode node, AtlasEntry entry) in parts.Level.PlannedFor == (settings.TexelsPerMeter, settings.PageSize) ? parts.Level.Plan : [])
        {
            placements.Offer(loaded.EntityOf(node), entry);
        }

        return loaded;
    }

    /// <summary>Frees what a load that has been given up had put into the engine.</summary>
    public void Abandon(LoadParts parts, List<MeshHandle> added)
    {
        parts.Bake?.Dispose();
        parts.Drawing?.Dispose();
        meshes.RemoveUnused(added, world);
    }

    private IEnumerable<long> UploadForRays(LoadParts parts, MeshEntry[] traced, List<MeshHandle> added)
    {
        if (parts.Bake is null && traced.Length > 0)
        {
            baker.Scene.Upload();
            baker.Kernels.WarmUp();
            yield return 0;
        }

        // With no page in the baker, a saved bake's meshes stay off the GPU.
        foreach (MeshEntry entry in parts.Bake is null || baker.Pages.Count > 0 ? traced : [])
        {
            bool isNew = !meshes.Holds(entry.Mesh);
            MeshHandle handle = meshes.Add(entry);
            added.AddRange(isNew ? [handle] : []);
            foreach (int bytes in invalidation.Preload(handle))
            {
                yield return bytes;
            }
        }
    }
}
