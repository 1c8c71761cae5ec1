using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;
using static Kiln.Gpu.Dawn.Exports;

namespace Kiln.Gpu.Dawn;

/// <summary>Translates the calls that make and read buffers, textures, samplers and bind groups.</summary>
internal static unsafe class ResourceCalls
{
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateBuffer(void* device, BufferDescriptor* from)
    {
        var to = new DawnBufferDescriptor
        {
            Label = from->Label,
            Usage = (ulong)from->Usage,
            Size = from->Size,
            MappedAtCreation = from->MappedAtCreation,
        };
        return wgpuDeviceCreateBuffer(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void BufferMapAsync(void* buffer, MapMode mode, nuint offset, nuint size, void* callback, void* userdata)
    {
        delegate* unmanaged[Cdecl]<uint, StringView, void*, void*, void> adapter = &OnMapped;
        wgpuBufferMapAsync(buffer, (ulong)mode, offset, size, new(CallbackMode.AllowProcessEvents, adapter, callback, userdata));
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateTexture(void* device, TextureDescriptor* from)
    {
        var to = new DawnTextureDescriptor
        {
            Label = from->Label,
            Usage = (ulong)from->Usage,
            Dimension = from->Dimension.ToDawn(),
            Size = from->Size,
            Format = from->Format.ToDawn(),
            MipLevelCount = from->MipLevelCount,
            SampleCount = from->SampleCount,
            ViewFormatCount = from->ViewFormatCount,
            ViewFormats = (uint*)from->ViewFormats,
        };
        return wgpuDeviceCreateTexture(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* TextureCreateView(void* texture, TextureViewDescriptor* from)
    {
        if (from == null)
        {
            return wgpuTextureCreateView(texture, null);
        }

        var to = new DawnTextureViewDescriptor
        {
            Label = from->Label,
            Format = from->Format.ToDawn(),
            Dimension = from->Dimension.ToDawn(),
            BaseMipLevel = from->BaseMipLevel,
            MipLevelCount = from->MipLevelCount,
            BaseArrayLayer = from->BaseArrayLayer,
            ArrayLayerCount = from->ArrayLayerCount,
            Aspect = from->Aspect.ToDawn(),
        };
        return wgpuTextureCreateView(texture, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static TextureDimension TextureGetDimension(void* texture) => EnumsFromDawn.ToTextureDimension(wgpuTextureGetDimension(texture));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static TextureFormat TextureGetFormat(void* texture) => EnumsFromDawn.ToTextureFormat(wgpuTextureGetFormat(texture));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static TextureUsage TextureGetUsage(void* texture) => (TextureUsage)wgpuTextureGetUsage(texture);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateSampler(void* device, SamplerDescriptor* from)
    {
        var to = new DawnSamplerDescriptor
        {
            Label = from->Label,
            AddressModeU = from->AddressModeU.ToDawn(),
            AddressModeV = from->AddressModeV.ToDawn(),
            AddressModeW = from->AddressModeW.ToDawn(),
            MagFilter = from->MagFilter.ToDawn(),
            MinFilter = from->MinFilter.ToDawn(),
            MipmapFilter = from->MipmapFilter.ToDawn(),
            LodMinClamp = from->LodMinClamp,
            LodMaxClamp = from->LodMaxClamp,
            Compare = from->Compare.ToDawn(),
            MaxAnisotropy = from->MaxAnisotropy,
        };
        return wgpuDeviceCreateSampler(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateQuerySet(void* device, QuerySetDescriptor* from)
    {
        var to = new DawnQuerySetDescriptor { Label = from->Label, Type = from->Type.ToDawn(), Count = from->Count };
        return wgpuDeviceCreateQuerySet(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateBindGroupLayout(void* device, BindGroupLayoutDescriptor* from)
    {
        DawnBindGroupLayoutEntry* entries = stackalloc DawnBindGroupLayoutEntry[(int)from->EntryCount];
        for (nuint i = 0; i < from->EntryCount; i++)
        {
            BindGroupLayoutEntry entry = from->Entries[i];
            entries[i] = new DawnBindGroupLayoutEntry
            {
                Binding = entry.Binding,
                Visibility = (ulong)entry.Visibility,
                Buffer =
                {
                    Type = entry.Buffer.Type.ToDawn(),
                    HasDynamicOffset = entry.Buffer.HasDynamicOffset,
                    MinBindingSize = entry.Buffer.MinBindingSize,
                },
                Sampler = { Type = entry.Sampler.Type.ToDawn() },
                Texture =
                {
                    SampleType = entry.Texture.SampleType.ToDawn(),
                    ViewDimension = entry.Texture.ViewDimension.ToDawn(),
                    Multisampled = entry.Texture.Multisampled,
                },
                StorageTexture =
                {
                    Access = entry.StorageTexture.Access.ToDawn(),
                    Format = entry.StorageTexture.Format.ToDawn(),
                    ViewDimension = entry.StorageTexture.ViewDimension.ToDawn(),
                },
            };
        }

        var to = new DawnBindGroupLayoutDescriptor { Label = from->Label, EntryCount = from->EntryCount, Entries = entries };
        return wgpuDeviceCreateBindGroupLayout(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* DeviceCreateBindGroup(void* device, BindGroupDescriptor* from)
    {
        var to = new DawnBindGroupDescriptor { Label = from->Label, Layout = from->Layout, EntryCount = from->EntryCount, Entries = from->Entries };
        return wgpuDeviceCreateBindGroup(device, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnMapped(uint status, StringView message, void* callback, void* userdata) =>
        ((delegate* unmanaged[Cdecl]<BufferMapAsyncStatus, void*, void>)callback)(EnumsFromDawn.ToBufferMapAsyncStatus(status), userdata);
}
