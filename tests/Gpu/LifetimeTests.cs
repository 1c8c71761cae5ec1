using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed unsafe class LifetimeTests(GpuFixture gpu)
{
    [Fact]
    public void DisposingInAnyOrderWithWorkInFlightLeavesNothing()
    {
        var random = new Random(1);
        for (int round = 0; round < 24; round++)
        {
            GpuDevice device = round % 8 == 0 ? GpuDevice.Create() : Guest();
            var buffer = new GpuBuffer(device, "buffer", 16, BufferUsage.Storage);
            var texture = Texture2D.CreateRenderTarget(device, 4, 4);
            var readback = new GpuReadback(device, "readback", 16);
            var timer = new GpuTimer(device, "timer");
            GpuBindGroup group = device.Layout("group", ShaderStage.Compute, Binding.Read, Binding.Texture()).Bind(buffer, texture);
            GpuEncoder submitted = device.BeginCommands("submitted");
            readback.Request(submitted, buffer, 0, 16);
            submitted.Submit();
            GpuEncoder open = device.BeginCommands("open");
            GpuRenderPass pass = open.BeginRenderPass("open", new ColorAttachment(texture), timer: timer);
            Assert.True(device.LiveBytes >= 16 + 64);

            IDisposable[] all = [device, buffer, texture, Texture2D.FromHost(device, texture.Handle), readback, timer, group, submitted, open, pass];
            random.Shuffle(all);
            foreach (IDisposable item in all.Concat(all))
            {
                item.Dispose();
            }

            Assert.Equal((0, 0), (device.LiveResources, device.LiveBytes));
        }
    }

    [Fact]
    public void DisposingAGuestFreesItsResourcesAndLeavesTheHostsDeviceWorking()
    {
        GpuDevice guest = Guest();
        var texture = Texture2D.CreateRenderTarget(guest, 4, 4);
        Assert.Equal(gpu.Device.AdapterName, guest.AdapterName);
        guest.Dispose();

        Assert.True(texture.IsDisposed);
        Assert.Throws<ObjectDisposedException>(texture.ReadBytes);
        Assert.Throws<ObjectDisposedException>(() => Texture2D.CreateRenderTarget(guest, 4, 4));
        Assert.Throws<ObjectDisposedException>(guest.WaitIdle);
        using var buffer = GpuBuffer.From<int>(gpu.Device, "buffer", [5], BufferUsage.Storage);
        Assert.Equal([5], buffer.Read<int>());
    }

    [Fact]
    public void ABufferDisposedAfterRecordingIsStillCopied()
    {
        var old = GpuBuffer.From<int>(gpu.Device, "old", [5], BufferUsage.Storage);
        using var grown = new GpuBuffer(gpu.Device, "grown", 8, BufferUsage.Storage);
        using GpuEncoder encoder = gpu.Device.BeginCommands("grow");
        encoder.Copy(old, 0, grown, 0, 4);
        old.Dispose();
        encoder.Submit();
        Assert.Equal([5, 0], grown.Read<int>());
    }

    [Fact]
    public void ALostDeviceIsReportedAndCanBeDisposed()
    {
        using var device = GpuDevice.Create();
        using var texture = Texture2D.CreateRenderTarget(device, 4, 4);
        device.Api.DeviceDestroy(device.Handle);

        Assert.Equal(GpuErrorKind.DeviceLost, Assert.Throws<GpuException>(device.WaitIdle).Kind);
        Assert.Equal(GpuErrorKind.DeviceLost, Assert.Throws<GpuException>(texture.ReadBytes).Kind);
    }

    [Fact]
    public void TheNullBackendIsRefused()
    {
        GpuDevice host = gpu.Device;
        nint found = 0;
        var options = new RequestAdapterOptions { BackendType = BackendType.Null };
        using var callback = new PfnRequestAdapterCallback((_, result, _, _) => found = (nint)result);
        host.Api.InstanceRequestAdapter(host.Instance, &options, callback, null);

        GpuException error = Assert.Throws<GpuException>(() => GpuDevice.FromHost(host.Api, host.Instance, host.Handle, (Adapter*)found));
        Assert.Equal(GpuErrorKind.NoAdapter, error.Kind);
        host.Api.AdapterRelease((Adapter*)found);
    }

    [Fact]
    public void LimitsAreWebGpusDefaultsExceptForBufferSizes()
    {
        SupportedLimits adapter = default;
        gpu.Device.Api.AdapterGetLimits(gpu.Device.Adapter, &adapter);
        Limits limits = gpu.Device.Limits;
        Assert.Equal((8u, 8192u, 4u), (limits.MaxStorageBuffersPerShaderStage, limits.MaxTextureDimension2D, limits.MaxBindGroups));
        Assert.Equal(adapter.Limits.MaxBufferSize, limits.MaxBufferSize);
        Assert.Equal(adapter.Limits.MaxStorageBufferBindingSize, limits.MaxStorageBufferBindingSize);
    }

    private GpuDevice Guest() => GpuDevice.FromHost(gpu.Device.Api, gpu.Device.Instance, gpu.Device.Handle, gpu.Device.Adapter);
}
