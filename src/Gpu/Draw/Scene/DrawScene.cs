using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The instances that can be drawn, each in a slot of one storage buffer. A mesh, a material or an image is on the GPU for as long
/// as an instance uses it, and an instance that does not change uploads nothing.
/// </summary>
internal sealed class DrawScene : IDisposable
{
    /// <summary>An entry of the visible list has 23 bits for the slot.</summary>
    public const int MostSlots = 1 << 23;

    private readonly MirroredBuffer<InstanceRecord> records;
    private readonly LightmapUvPool lightmapUvs;
    private readonly MaterialImages images;
    private readonly SharedCache<Material, DrawMaterial> materials;
    private readonly SharedCache<Mesh, DrawMesh> meshes;
    private readonly SharedCache<BatchKey, DrawBatch> batches;
    private readonly List<(DrawBatch Batch, LightmapUvStream? Stream)> slots = [];

    public DrawScene(GpuDevice device, GpuBindGroupLayout materialLayout)
    {
        records = new(device, "instances", BufferUsage.Storage);
        lightmapUvs = new(device);
        images = new(device);
        materials = new(material => new DrawMaterial(material, materialLayout, images), material => material.Dispose());
        meshes = new(mesh => Filled(new DrawMesh(device, mesh, materials)), Free);
        batches = new(CreateBatch, batch => meshes.Release(batch.Key.Mesh));
    }

    /// <summary>The slots in use are numbered from 0, with no gaps.</summary>
    public int Count => slots.Count;

    public GpuBuffer Records => records.Buffer;

    public GpuBuffer LightmapUvs => lightmapUvs.Buffer;

    /// <summary>Grows when a material in use is changed.</summary>
    public int MaterialVersion { get; private set; }

    /// <summary>Grows when such a change may alter a shadow.</summary>
    public int ShadowVersion { get; private set; }

    /// <summary>Whether any surface could show a reflection, as of the last upload.</summary>
    public bool HasGloss { get; private set; }

    /// <summary>Whether any material moves its vertices, as of the last upload.</summary>
    public bool HasDeformation { get; private set; }

    public SharedCache<Material, DrawMaterial> Materials => materials;

    public SharedCache<Mesh, DrawMesh> Meshes => meshes;

    public MaterialImages Images => images;

    public DrawBatch BatchOf(int slot) => slots[slot].Batch;

    /// <summary>Replaces a slot's instance, or adds one if the slot is <see cref="Count"/>.</summary>
    public void Set(int slot, in DrawInstance instance, in Matrix4x4 worldFromLocal)
    {
        bool hasUvs = instance.Lighting == DrawLighting.Pixel;
        if (hasUvs && instance.LightmapUvs.Length != instance.Mesh.VertexCount)
        {
            throw new ArgumentException(
                $"Mesh \"{instance.Mesh.Name}\" has {instance.Mesh.VertexCount} vertices, but {instance.LightmapUvs.Length} lightmap UVs.",
                nameof(instance));
        }

        if (slot >= MostSlots)
        {
            throw new InvalidOperationException($"No more than {MostSlots:N0} instances can be drawn.");
        }

        records.Resize(Math.Max(Count, slot + 1));
        ReadOnlyMemory<Vector2> perVertex = hasUvs ? instance.LightmapUvs : instance.Transfer.Values;
        LightmapUvStream? stream = perVertex.IsEmpty ? null : lightmapUvs.Acquire(perVertex);
        var record = new InstanceRecord
        {
            Placement = hasUvs ? instance.Placement : instance.Placement with { W = instance.Transfer.Sides },
            Tint = instance.Tint,
            EmissionScale = instance.EmissionScale,
            BackOffset = instance.BackOffset,
            FirstLightmapUv = stream?.Start ?? 0,
        };
        record.SetTransform(worldFromLocal);
        records.Set(slot, record);

        // The new batch is taken before the old one is let go, so that what they share stays on the GPU.
        DrawBatch batch = batches.Acquire(new BatchKey(instance.Mesh, instance.Lighting, instance.Page, record.Handedness < 0, instance.IsDynamic));
        if (slot == Count)
        {
            slots.Add((batch, stream));
        }
        else
        {
            Release(slot);
            slots[slot] = (batch, stream);
        }
    }

    /// <summary>Moves an instance, which is much cheaper than <see cref="Set"/>.</summary>
    public void Move(int slot, in Matrix4x4 worldFromLocal)
    {
        InstanceRecord record = records[slot];
        record.SetTransform(worldFromLocal);
        if (record.Handedness != records[slot].Handedness)
        {
            BatchKey key = slots[slot].Batch.Key;
            slots[slot] = slots[slot] with { Batch = batches.Acquire(key with { IsMirrored = !key.IsMirrored }) };
            batches.Release(key);
        }

        records.Set(slot, record);
    }

    /// <summary>Removes an instance. The last one moves into its slot.</summary>
    public void Remove(int slot)
    {
        Release(slot);
        slots[slot] = slots[^1];
        records.Set(slot, records[Count - 1]);
        slots.RemoveAt(Count - 1);
        records.Resize(Count);
    }

    /// <summary>Sends the GPU what changed, materials included.</summary>
    public void Upload()
    {
        HasGloss = HasDeformation = false;
        foreach ((DrawMaterial material, _) in materials.Entries)
        {
            Silhouette before = material.Silhouette;
            MaterialVersion += material.Refresh() ? 1 : 0;
            ShadowVersion += material.Silhouette != before ? 1 : 0;
            HasGloss |= (material.Features & SurfaceFeatures.Glossy) != 0;
            HasDeformation |= material.Deformation is not null;
        }

        foreach ((DrawMesh mesh, _) in meshes.Entries)
        {
            mesh.FollowPose();
        }

        if (lightmapUvs.Upload())
        {
            for (int slot = 0; slot < Count; slot++)
            {
                records.Set(slot, records[slot] with { FirstLightmapUv = slots[slot].Stream?.Start ?? 0 });
            }
        }

        records.Upload();
    }

    public void Dispose()
    {
        for (int slot = 0; slot < Count; slot++)
        {
            Release(slot);
        }

        slots.Clear();
        records.Dispose();
        lightmapUvs.Dispose();
        images.Dispose();
    }

    private static DrawMesh Filled(DrawMesh mesh)
    {
        _ = mesh.Fill(int.MaxValue).LastOrDefault();
        return mesh;
    }

    private void Release(int slot)
    {
        batches.Release(slots[slot].Batch.Key);
        if (slots[slot].Stream is { } stream)
        {
            lightmapUvs.Release(stream);
        }
    }

    private DrawBatch CreateBatch(BatchKey key)
    {
        DrawMesh mesh = meshes.Acquire(key.Mesh);
        if (key.IsMirrored)
        {
            mesh.PrepareMirrored();
        }

        return new DrawBatch(key, mesh);
    }

    public void Free(DrawMesh mesh)
    {
        foreach ((MeshPart part, _) in mesh.Parts)
        {
            materials.Release(part.Material);
        }

        mesh.Dispose();
    }
}
