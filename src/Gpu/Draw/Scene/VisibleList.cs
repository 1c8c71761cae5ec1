using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// The instances to draw in one picture, four bytes each. They are grouped by batch with a counting sort, and those with blended
/// parts follow once more, from back to front. Fill it after the frame's last change to the scene.
/// </summary>
internal sealed class VisibleList(GpuDevice device, DrawScene scene) : IDisposable
{
    /// <summary>Added to a slot, it has a fading instance take the pixels that others give up first. Every slot is less.</summary>
    public const int ReverseDither = DrawScene.MostSlots;

    private const int OpacityShift = 24;

    private readonly MirroredBuffer<uint> buffer = new(device, "visible instances", BufferUsage.Vertex);
    private readonly List<uint> added = [], ordered = [], blended = [];
    private readonly List<float> blendedOrder = [], runOrder = [];
    private readonly List<DrawRun> runs = [];

    public GpuBuffer Buffer => buffer.Buffer;

    /// <summary>The number of instances.</summary>
    public int Count => added.Count;

    /// <summary>From front to back, so that hidden pixels fail the depth test before they are shaded.</summary>
    public ReadOnlySpan<DrawRun> Runs => CollectionsMarshal.AsSpan(runs);

    /// <summary>The number of entries after the first <see cref="Count"/>.</summary>
    public int BlendedCount => blended.Count;

    public DrawBatch BlendedBatch(int index) => RunOf(blended[index]).Batch;

    /// <summary>Writes each slot's opacity in this picture, which is 0 if it is not listed.</summary>
    public void CopyOpacities(Span<byte> bySlot)
    {
        bySlot.Clear();
        foreach (uint entry in added)
        {
            bySlot[(int)(entry & ReverseDither - 1)] = (byte)(entry >> OpacityShift);
        }
    }

    public void Clear()
    {
        foreach (DrawRun run in runs)
        {
            run.Count = 0;
        }

        runs.Clear();
        added.Clear();
        blended.Clear();
        blendedOrder.Clear();
        added.EnsureCapacity(scene.Count);
        ordered.EnsureCapacity(scene.Count);
    }

    /// <summary>Adds the instance in a slot, whose bounding sphere's centre is at a depth along the view.</summary>
    public void Add(int slot, byte opacity, float depthMeters, float radiusMeters)
    {
        uint entry = (uint)slot | (uint)opacity << OpacityShift;
        DrawRun run = RunOf(entry);
        if (run.Count++ == 0)
        {
            Open(run);
        }

        // By the far side, so that a room comes after its furniture.
        run.DepthMeters = float.MinNative(run.DepthMeters, depthMeters + radiusMeters);
        run.Coverage += radiusMeters * radiusMeters / (float.MaxNative(depthMeters * depthMeters, radiusMeters * radiusMeters) + 1e-20f);
        added.Add(entry);
        if (run.HasBlendedParts)
        {
            blended.Add(entry);
            blendedOrder.Add(-depthMeters);
        }
    }

    /// <summary>Sorts, and uploads what differs from the last picture's list. Call it once after each filling.</summary>
    public void Upload()
    {
        // Runs are laid out in the order that they were met, which the camera's motion alone does not change.
        int end = 0;
        runOrder.Clear();
        foreach (DrawRun run in runs)
        {
            run.Start = end += run.Count;
            runOrder.Add(run.DepthMeters);
        }

        CollectionsMarshal.SetCount(ordered, added.Count);
        Span<uint> entries = CollectionsMarshal.AsSpan(ordered);
        for (int i = added.Count - 1; i >= 0; i--)
        {
            entries[--RunOf(added[i]).Start] = added[i];
        }

        CollectionsMarshal.AsSpan(runOrder).Sort(CollectionsMarshal.AsSpan(runs));
        CollectionsMarshal.AsSpan(blendedOrder).Sort(CollectionsMarshal.AsSpan(blended));

        // Sized by the scene and not by the view, so that looking around allocates nothing.
        buffer.Resize(2 * scene.Count);
        buffer.Set(0, entries);
        buffer.Set(entries.Length, CollectionsMarshal.AsSpan(blended));
        buffer.Upload();
    }

    public void Dispose() => buffer.Dispose();

    private void Open(DrawRun run)
    {
        runs.Add(run);
        (run.DepthMeters, run.Coverage, run.HasBlendedParts) = (float.PositiveInfinity, 0, false);
        foreach ((_, DrawMaterial material) in run.Batch.Mesh.Parts)
        {
            run.HasBlendedParts |= material.IsDrawn(blended: true);
        }
    }

    private DrawRun RunOf(uint entry)
    {
        DrawBatch batch = scene.BatchOf((int)(entry & ReverseDither - 1));
        return entry >> OpacityShift == byte.MaxValue ? batch.Solid : batch.Fading;
    }
}
