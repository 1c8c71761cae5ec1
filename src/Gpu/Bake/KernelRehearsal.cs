using System.Text;
using Kiln.Gpu.Dawn;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// Halves the wait for a machine's first bake on lavapipe. That driver compiles a kernel only when it first runs, one at a time for
/// each device, and then keeps the code on disk. So a second device runs the later kernels on no texels, while the first is busy
/// with the earlier ones.
/// </summary>
internal sealed class KernelRehearsal : GpuResource
{
    private readonly Thread thread;
    private volatile bool isStopped;

    private KernelRehearsal(GpuDevice device)
        : base(device, "kernel rehearsal")
    {
        // It is no background thread, since a process that ends while the driver compiles can crash.
        thread = new Thread(Run) { Name = Label };
        thread.Start();
        device.Track(this, shared: true);
    }

    /// <summary>How many kernels it has run. It waits until it is done.</summary>
    public int KernelsRun
    {
        get
        {
            thread.Join();
            return field;
        }
        private set;
    }

    /// <summary>Starts one, unless it would not help or the cache says that this adapter has had these kernels before.</summary>
    /// <param name="device">It is stopped when this is disposed.</param>
    /// <param name="version">Differs for kernels that differ.</param>
    /// <param name="cache">Where that is noted.</param>
    public static KernelRehearsal? StartIfNew(GpuDevice device, string version, FileCache? cache)
    {
        bool helps = device.IsSoftware && device.AdapterName.StartsWith("llvmpipe", StringComparison.Ordinal) && Environment.ProcessorCount > 1;
        byte[] key = Encoding.UTF8.GetBytes($"rehearsed {version} on {device.AdapterName}");
        if (!helps || cache is null || !cache.Load(key).IsEmpty)
        {
            return null;
        }

        cache.Store(key, [1]);
        return new KernelRehearsal(device);
    }

    protected override void Release()
    {
        isStopped = true;
        thread.Join();
    }

    private static BindingResource Blank(GpuDevice device, BindGroupLayoutEntry entry) => entry.StorageTexture.Format == TextureFormat.Undefined
        ? new GpuBuffer(device, "blank", Math.Max((long)entry.Buffer.MinBindingSize, 4096), BufferUsage.Storage | BufferUsage.Uniform)
        : new GpuTexture(device, "blank", new TextureDescription(TileJob.Side, TileJob.Side, entry.StorageTexture.Format, TextureUsage.StorageBinding));

    private static void RunOnBlanks(GpuDevice device, BakeKernels kernels, Kernel kernel)
    {
        using GpuEncoder encoder = device.BeginCommands("rehearsal");
        GpuComputePass pass = encoder.BeginComputePass("rehearsal");
        pass.SetPipeline(kernels.PipelineOf(kernel));
        GpuBindGroup[] groups =
            Array.ConvertAll(kernels.LayoutsOf(kernel), layout => layout.Bind([.. layout.Entries.ToArray().Select(entry => Blank(device, entry))]));
        pass.SetBindGroup(0, groups[0], 0u);
        for (int group = 1; group < groups.Length; group++)
        {
            pass.SetBindGroup(group, groups[group]);
        }

        pass.Dispatch(1);
        encoder.Submit();
    }

    private void Run()
    {
        int count = 0;
        try
        {
            using GpuDevice second = GpuDevice.Create(new AdapterChoice(Device.AdapterName, Device.Backend), takesCardPaths: false);
            using TraceScene scene = new(second);
            BakeKernels kernels = new(second, scene);
            foreach (Kernel kernel in BakeKernels.OfFirstBake.SkipWhile(static kernel => kernel != Kernel.Gather).TakeWhile(_ => !isStopped))
            {
                RunOnBlanks(second, kernels, kernel);
                second.WaitIdle();
                count++;
            }
        }
        catch (GpuException)
        {
            // The first device compiles what is missing, and reports any fault that matters.
        }

        KernelsRun = count;
    }
}
