using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>A bind group layout, from <see cref="GpuDevice.Layout"/>.</summary>
internal sealed unsafe class GpuBindGroupLayout : GpuResource
{
    private readonly BindGroupLayout* handle;
    private readonly BindGroupLayoutEntry[] entries;

    public GpuBindGroupLayout(GpuDevice device, string label, int id, ShaderStage visibility, ReadOnlySpan<Binding> bindings)
        : base(device, label)
    {
        Id = id;
        entries = new BindGroupLayoutEntry[bindings.Length];
        for (int i = 0; i < entries.Length; i++)
        {
            BindGroupLayoutEntry entry = bindings[i].Entry;
            entries[i] = entry with { Binding = (uint)i, Visibility = entry.Visibility == ShaderStage.None ? visibility : entry.Visibility };
        }

        using var name = new NativeText(label);
        fixed (BindGroupLayoutEntry* first = entries)
        {
            var descriptor = new BindGroupLayoutDescriptor { Label = name, EntryCount = (nuint)entries.Length, Entries = first };
            device.BeginCheck();
            handle = Api.DeviceCreateBindGroupLayout(device.Handle, &descriptor);
            EndCreation(shared: true);
        }
    }

    /// <summary>Unique on its device.</summary>
    public int Id { get; }

    public BindGroupLayout* Handle => Live(handle);

    public ReadOnlySpan<BindGroupLayoutEntry> Entries => entries;

    /// <summary>A group with one resource for each binding, in order. The caller disposes it.</summary>
    public GpuBindGroup Bind(params ReadOnlySpan<BindingResource> resources) => new(this, resources);

    protected override void Release() => Api.BindGroupLayoutRelease(handle);
}

/// <summary>Resources bound together. It keeps their memory alive until it is disposed too.</summary>
internal sealed unsafe class GpuBindGroup : GpuResource
{
    private readonly BindGroup* handle;

    public GpuBindGroup(GpuBindGroupLayout layout, params ReadOnlySpan<BindingResource> resources)
        : base(layout.Device, layout.Label)
    {
        if (resources.Length != layout.Entries.Length)
        {
            throw new ArgumentException($"{Label} has {layout.Entries.Length} bindings, not {resources.Length}.", nameof(resources));
        }

        BindGroupEntry* entries = stackalloc BindGroupEntry[resources.Length];
        for (int i = 0; i < resources.Length; i++)
        {
            entries[i] = resources[i].Entry with { Binding = (uint)i };
            if (entries[i].Buffer != null && entries[i].Size == 0)
            {
                ulong window = layout.Entries[i].Buffer.MinBindingSize;
                entries[i].Size = window > 0 ? window : ulong.MaxValue;
            }
        }

        using var name = new NativeText(Label);
        var descriptor = new BindGroupDescriptor { Label = name, Layout = layout.Handle, EntryCount = (nuint)resources.Length, Entries = entries };
        Device.BeginCheck();
        handle = Api.DeviceCreateBindGroup(Device.Handle, &descriptor);
        EndCreation();
    }

    public BindGroup* Handle => Live(handle);

    protected override void Release() => Api.BindGroupRelease(handle);
}
