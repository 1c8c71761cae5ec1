using System.Runtime.InteropServices;
using Kiln.Gpu;
using Kiln.Gpu.Dawn;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed class AdapterTests(GpuFixture gpu)
{
    private static readonly GpuAdapter Software = new("llvmpipe", GpuBackend.Vulkan, isSoftware: true),
        Card = new("Radeon RX", GpuBackend.Direct3D12, isSoftware: false), Laptop = new("Intel Iris", GpuBackend.Direct3D11, isSoftware: false);

    [Fact]
    public void WindowsAsksForVulkanFirstAndForDirect3D12OnlyWithItsCompiler()
    {
        Assert.Equal(
            [GpuBackend.Vulkan, GpuBackend.Direct3D12, GpuBackend.Direct3D11], AdapterChoice.Backends(OSPlatform.Windows, static () => true));
        Assert.Equal([GpuBackend.Vulkan, GpuBackend.Direct3D11], AdapterChoice.Backends(OSPlatform.Windows, static () => false));
        Assert.Equal([GpuBackend.Metal], AdapterChoice.Backends(OSPlatform.OSX, static () => true));
        Assert.Equal([GpuBackend.Vulkan], AdapterChoice.Backends(OSPlatform.Linux, static () => true));
        Assert.Equal([GpuBackend.Direct3D11], Enum.GetValues<GpuBackend>().Where(static backend => AdapterChoice.WarningFor(backend) is not null));
    }

    [Fact]
    public void ACardWinsOverSoftwareUnlessTheUserChoosesOtherwise()
    {
        GpuAdapter[] all = [Software, Card, Laptop];
        Assert.Equal(Card, new AdapterChoice().Pick(all));
        Assert.Equal(Laptop, new AdapterChoice("IRIS", null).Pick(all));
        Assert.Equal(Software, new AdapterChoice(null, GpuBackend.Vulkan).Pick(all));
        Assert.Null(new AdapterChoice("iris", GpuBackend.Vulkan).Pick(all));
    }

    [Fact]
    public void TheEnvironmentFillsInWhatTheProgramLeavesOpen()
    {
        static string Variable(string name) => name == AdapterChoice.NameVariable ? "iris" : "D3D11";
        Assert.Equal(new AdapterChoice("radeon", GpuBackend.Direct3D11), new AdapterChoice("radeon", null).Or(Variable));
        Assert.True(new AdapterChoice().Or(static _ => "").IsAny);
        Assert.Contains("KILN_BACKEND must be", Assert.Throws<GpuException>(static () => new AdapterChoice().Or(static _ => "glide")).Message);
    }

    [Fact]
    public void AListedAdapterOpensByNameAndAnUnknownNameListsThem()
    {
        GpuAdapter listed = Assert.Single(
            GpuDevice.ListAdapters(), adapter => (adapter.Name, adapter.Backend) == (gpu.Device.AdapterName, gpu.Device.Backend));
        using GpuDevice device = GpuDevice.Create(listed.Name[..5].ToUpperInvariant(), listed.Backend);
        GpuException error = Assert.Throws<GpuException>(static () => GpuDevice.Create("Voodoo 2", null));

        Assert.Equal(listed.Name, device.AdapterName);
        Assert.Equal(GpuErrorKind.NoAdapter, error.Kind);
        Assert.All(["'Voodoo 2'", listed.Name], phrase => Assert.Contains(phrase, error.Message));
    }

    [Fact]
    public void ALibraryThatDoesNotLoadIsExplained()
    {
        Assert.Contains("msvcp140.dll, of the Visual C++ runtime", LoadFailure.Explain("Module not found", "msvcp140.dll", isOldMacOs: false));
        Assert.Contains("macOS 13", LoadFailure.Explain("Symbol not found", null, isOldMacOs: true));
        Assert.EndsWith("No such file", LoadFailure.Explain("No such file", null, isOldMacOs: false));
    }
}
