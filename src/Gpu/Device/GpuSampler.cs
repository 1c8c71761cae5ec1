using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>How to read between texels. Anisotropy above 1 needs linear filtering.</summary>
internal readonly record struct SamplerDescription(
    FilterMode Filter,
    AddressMode WrapU = AddressMode.ClampToEdge,
    AddressMode WrapV = AddressMode.ClampToEdge,
    int Anisotropy = 1,
    CompareFunction Compare = CompareFunction.Undefined)
{
    public static SamplerDescription LinearClamp => new(FilterMode.Linear);

    public static SamplerDescription LinearRepeat => new(FilterMode.Linear, AddressMode.Repeat, AddressMode.Repeat);

    public static SamplerDescription NearestClamp => new(FilterMode.Nearest);
}

/// <summary>A sampler, from <see cref="GpuDevice.Sampler"/>.</summary>
internal sealed unsafe class GpuSampler : GpuResource
{
    private readonly Sampler* handle;

    public GpuSampler(GpuDevice device, SamplerDescription description)
        : base(device, "sampler")
    {
        var descriptor = new SamplerDescriptor
        {
            AddressModeU = description.WrapU,
            AddressModeV = description.WrapV,
            AddressModeW = AddressMode.ClampToEdge,
            MagFilter = description.Filter,
            MinFilter = description.Filter,
            MipmapFilter = description.Filter == FilterMode.Linear ? MipmapFilterMode.Linear : MipmapFilterMode.Nearest,
            LodMaxClamp = 32,
            Compare = description.Compare,
            MaxAnisotropy = (ushort)Math.Max(1, description.Anisotropy),
        };
        device.BeginCheck();
        handle = Api.DeviceCreateSampler(device.Handle, &descriptor);
        EndCreation(shared: true);
    }

    public Sampler* Handle => Live(handle);

    protected override void Release() => Api.SamplerRelease(handle);
}
