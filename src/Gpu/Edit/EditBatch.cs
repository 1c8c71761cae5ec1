using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>What applies an edit: a game's program, a snapshot's canvases by their pages' surfaces, or with neither the paint kernel.</summary>
internal readonly record struct EditKernel(EditProgram? Program, Dictionary<GpuBuffer, EditCanvas>? Snapshot);

/// <summary>
/// Holds the edits on the GPU, and composes tiles of one canvas at a time. Neighbouring edits with the same kernel make a run, which is
/// one dispatch however many they are, and each tile visits only the edits that are listed for it.
/// </summary>
internal sealed class EditBatch(EditKernels kernels) : IDisposable
{
    /// <summary>Past either, what has been added is submitted, to stay within a dispatch's and a binding's limits.</summary>
    private const int MaxTiles = 16384, MaxListed = 1 << 18;

    private const int DispatchBytes = 256;

    private readonly MirroredBuffer<EditRecord> records = new(kernels.Device, "edits", BufferUsage.Storage);
    private readonly MirroredBuffer<uint> parameters = new(kernels.Device, "words of edit parameters", BufferUsage.Storage);
    private readonly MirroredBuffer<DispatchRecord> dispatchBuffer = new(kernels.Device, "edit dispatches", BufferUsage.Uniform);
    private readonly MirroredBuffer<Job> jobBuffer = new(kernels.Device, "edit jobs", BufferUsage.Storage);
    private readonly MirroredBuffer<int> listedBuffer = new(kernels.Device, "listed edits", BufferUsage.Storage);
    private readonly List<(EditKernel Kernel, int Run)> edits = [];
    private readonly List<Job> loads = [], jobs = [], stores = [];
    private readonly List<int> listed = [];
    private readonly List<DispatchRecord> dispatches = [];
    private (GpuBuffer Dispatches, GpuBuffer Jobs, GpuBuffer Listed, GpuBuffer Records, GpuBuffer Parameters) bound;
    private GpuBindGroup? jobGroup, parameterGroup;
    private (EditCanvas Canvas, PageSource Source, EditOutput? Output) target;

    /// <summary>Drops the edits from an index on.</summary>
    public void Truncate(int count) => edits.RemoveRange(count, edits.Count - count);

    /// <summary>Adds an edit above the others.</summary>
    public void Append(in EditRecord record, EditKernel kernel, ReadOnlySpan<byte> parameterBytes)
    {
        int index = edits.Count;
        edits.Add((kernel, index > 0 && edits[^1].Kernel == kernel ? edits[^1].Run : index));
        Put(records, index, [record]);
        if (!parameterBytes.IsEmpty)
        {
            Put(parameters, index * (EditProgram.ParameterBytes / sizeof(uint)), MemoryMarshal.Cast<byte, uint>(parameterBytes));
        }
    }

    /// <summary>With no output, the canvas becomes a snapshot of the source.</summary>
    public void Begin(EditCanvas canvas, PageSource source, EditOutput? output) => target = (canvas, source, output);

    /// <param name="x">The tile's left column on the canvas.</param>
    /// <param name="y">Its top row.</param>
    /// <param name="reloads">Whether it starts from the source, and not from what the canvas holds.</param>
    /// <param name="indices">The edits to apply, in order.</param>
    public void Add(int x, int y, bool reloads, ReadOnlySpan<int> indices)
    {
        Job job = new(0, x | y << 16, 0, 0);
        stores.Add(job);
        if (reloads)
        {
            loads.Add(job);
        }

        for (int first = 0, end = 1; first < indices.Length; first = end++)
        {
            int run = edits[indices[first]].Run;
            while (end < indices.Length && edits[indices[end]].Run == run)
            {
                end++;
            }

            jobs.Add(job with { Run = run, First = listed.Count + first, End = listed.Count + end });
        }

        listed.AddRange(indices);
        if (stores.Count >= MaxTiles || listed.Count >= MaxListed)
        {
            Submit();
        }
    }

    /// <summary>Sends the tiles added so far, without waiting.</summary>
    public void Submit()
    {
        if (stores.Count == 0)
        {
            return;
        }

        try
        {
            Upload();
            using GpuEncoder encoder = kernels.Device.BeginCommands("lightmap edits");
            Record(encoder);
            encoder.Submit();
        }
        finally
        {
            loads.Clear();
            jobs.Clear();
            stores.Clear();
            listed.Clear();
            dispatches.Clear();
        }
    }

    public void Dispose()
    {
        foreach (IDisposable? resource in (IDisposable?[])[jobGroup, parameterGroup, records, parameters, dispatchBuffer, jobBuffer, listedBuffer])
        {
            resource?.Dispose();
        }
    }

    /// <summary>The buffers only grow, so that strokes of different sizes make no new ones.</summary>
    private static void Put<T>(MirroredBuffer<T> buffer, int start, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        buffer.Resize(Math.Max(buffer.Count, start + values.Length));
        buffer.Set(start, values);
    }

    /// <summary>The jobs lie in the order of their dispatches: the loads, each run, and the stores.</summary>
    private void Upload()
    {
        CollectionsMarshal.AsSpan(jobs).Sort();
        AddDispatch(0, loads.Count);
        for (int first = 0, end = 1; first < jobs.Count; first = end++)
        {
            while (end < jobs.Count && jobs[end].Run == jobs[first].Run)
            {
                end++;
            }

            AddDispatch(loads.Count + first, end - first);
        }

        AddDispatch(loads.Count + jobs.Count, stores.Count);
        Put(jobBuffer, 0, CollectionsMarshal.AsSpan(loads));
        Put(jobBuffer, loads.Count, CollectionsMarshal.AsSpan(jobs));
        Put(jobBuffer, loads.Count + jobs.Count, CollectionsMarshal.AsSpan(stores));
        Put(listedBuffer, 0, CollectionsMarshal.AsSpan(listed));
        Put(dispatchBuffer, 0, CollectionsMarshal.AsSpan(dispatches));
        records.Upload();
        parameters.Upload();
        jobBuffer.Upload();
        listedBuffer.Upload();
        dispatchBuffer.Upload();
        if (bound != (dispatchBuffer.Buffer, jobBuffer.Buffer, listedBuffer.Buffer, records.Buffer, parameters.Buffer))
        {
            bound = (dispatchBuffer.Buffer, jobBuffer.Buffer, listedBuffer.Buffer, records.Buffer, parameters.Buffer);
            jobGroup?.Dispose();
            parameterGroup?.Dispose();
            jobGroup = kernels.JobLayout.Bind(bound.Dispatches, bound.Jobs, bound.Listed, bound.Records);
            parameterGroup = kernels.InputLayout.Bind(bound.Parameters);
        }
    }

    private void AddDispatch(int firstJob, int count)
    {
        (EditCanvas canvas, PageSurfaces page) = (target.Canvas, target.Canvas.Surfaces);
        Vector2 scale = new Vector2(page.Width, page.Height) / new Vector2(canvas.Width, canvas.Height);
        dispatches.Add(new DispatchRecord(canvas.Width, canvas.Height, page.Width, page.Height, scale, firstJob, count));
    }

    private void Record(GpuEncoder encoder)
    {
        using GpuComputePass pass = encoder.BeginComputePass("lightmap edits");
        pass.SetBindGroup(1, target.Canvas.Group);
        Dispatch(pass, 0, target.Output is null ? kernels.Snapshot : kernels.Load, target.Source.Group);
        for (int index = 1; index < dispatches.Count - 1; index++)
        {
            EditKernel kernel = edits[jobBuffer[dispatches[index].FirstJob].Run].Kernel;
            if (kernel.Snapshot is null)
            {
                Dispatch(pass, index, kernel.Program?.Pipeline ?? kernels.Paint, parameterGroup!);
            }
            else if (kernel.Snapshot.TryGetValue(target.Canvas.Surfaces.Buffer, out EditCanvas? other))
            {
                Dispatch(pass, index, kernels.Fade, other.InputGroup);
            }
        }

        if (target.Output is { } output)
        {
            pass.SetBindGroup(3, output.Group);
            Dispatch(pass, dispatches.Count - 1, kernels.Store, target.Source.Group);
        }
    }

    private void Dispatch(GpuComputePass pass, int index, GpuComputePipeline pipeline, GpuBindGroup input)
    {
        pass.SetPipeline(pipeline);
        pass.SetBindGroup(0, jobGroup!, (uint)(index * DispatchBytes));
        pass.SetBindGroup(2, input);
        pass.Dispatch(dispatches[index].Count);
    }

    private readonly record struct Job(int Run, int Corner, int First, int End) : IComparable<Job>
    {
        public int CompareTo(Job other) => Run != other.Run ? Run - other.Run : First - other.First;
    }

    [StructLayout(LayoutKind.Sequential, Size = DispatchBytes)]
    private readonly record struct DispatchRecord(int Width, int Height, int PageWidth, int PageHeight, Vector2 Scale, int FirstJob, int Count);
}
