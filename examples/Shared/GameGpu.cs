using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Examples;

/// <summary>Stands for the WebGPU device that a game already has.</summary>
internal sealed unsafe class GameGpu : IDisposable
{
    public GameGpu()
    {
        // A game that ships wgpu-native calls WebGPU.GetApi() instead.
        Api = GpuDevice.LoadApi();
        InstanceDescriptor instance = default;
        Instance = Api.CreateInstance(&instance);

        RequestAdapterOptions options = new() { PowerPreference = PowerPreference.HighPerformance };
        using PfnRequestAdapterCallback onAdapter = new((_, adapter, _, _) => Adapter = adapter);
        Api.InstanceRequestAdapter(Instance, &options, onAdapter, null);

        DeviceDescriptor device = default;
        using PfnRequestDeviceCallback onDevice = new((_, opened, _, _) => Device = opened);
        Api.AdapterRequestDevice(Adapter, &device, onDevice, null);
        Queue = Api.DeviceGetQueue(Device);
    }

    public WebGPU Api { get; }

    public Instance* Instance { get; }

    public Adapter* Adapter { get; private set; }

    public Device* Device { get; private set; }

    public Queue* Queue { get; }

    /// <summary>Makes a square texture to draw into, which lives as long as the device.</summary>
    public Texture* CreateTarget(uint size, TextureFormat format)
    {
        TextureDescriptor descriptor = new()
        {
            Size = new Extent3D(size, size, 1),
            Dimension = TextureDimension.Dimension2D,
            Format = format,
            Usage = TextureUsage.RenderAttachment | TextureUsage.CopySrc,
            MipLevelCount = 1,
            SampleCount = 1,
        };
        return Api.DeviceCreateTexture(Device, &descriptor);
    }

    public void Dispose()
    {
        Api.DeviceDestroy(Device);
        Api.QueueRelease(Queue);
        Api.DeviceRelease(Device);
        Api.AdapterRelease(Adapter);
        Api.InstanceRelease(Instance);
    }
}
