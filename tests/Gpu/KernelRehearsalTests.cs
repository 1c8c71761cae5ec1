using Kiln.Gpu;
using Kiln.Gpu.Dawn;
using Kiln.Tests.Assets;

namespace Kiln.Tests.Gpu;

public sealed class KernelRehearsalTests(GpuFixture gpu) : ScratchFolder, IClassFixture<GpuFixture>
{
    [Fact]
    public void LavapipeRehearsesEachVersionOfTheLaterKernelsOnce()
    {
        FileCache cache = new(Folder, 1 << 20);
        bool helps = gpu.Device.AdapterName.StartsWith("llvmpipe", StringComparison.Ordinal) && Environment.ProcessorCount > 1;

        using KernelRehearsal? first = KernelRehearsal.StartIfNew(gpu.Device, "one", cache);
        using KernelRehearsal? again = KernelRehearsal.StartIfNew(gpu.Device, "one", cache);
        using KernelRehearsal? changed = KernelRehearsal.StartIfNew(gpu.Device, "two", cache);

        Assert.Equal((helps, false, helps), (first is not null, again is not null, changed is not null));
        changed?.Dispose();
        Assert.Equal(helps ? BakeKernels.OfFirstBake.Count(static kernel => kernel >= Kernel.Gather) : null, first?.KernelsRun);
    }

    [Fact]
    public void WithNoCacheNothingIsRehearsed() => Assert.Null(KernelRehearsal.StartIfNew(gpu.Device, "one", cache: null));
}
