using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;
using static Kiln.Gpu.Dawn.Exports;

namespace Kiln.Gpu.Dawn;

/// <summary>Translates the calls that draw to a window.</summary>
internal static unsafe class SurfaceCalls
{
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void* InstanceCreateSurface(void* instance, SurfaceDescriptor* from)
    {
        // On both sides the handles follow the chain, and only Metal's source has one and not two.
        SType type = from->NextInChain->SType;
        void** handles = (void**)(from->NextInChain + 1);
        var source = new DawnSurfaceSource
        {
            SType = SourceType(type),
            First = handles[0],
            Second = type == SType.SurfaceDescriptorFromMetalLayer ? null : handles[1],
        };
        var to = new DawnLabel(from->Label) { NextInChain = &source };
        return wgpuInstanceCreateSurface(instance, &to);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void SurfaceConfigure(void* surface, SurfaceConfiguration* from)
    {
        var to = new DawnSurfaceConfiguration
        {
            Device = from->Device,
            Format = from->Format.ToDawn(),
            Usage = (ulong)from->Usage,
            Width = from->Width,
            Height = from->Height,
            ViewFormatCount = from->ViewFormatCount,
            ViewFormats = (uint*)from->ViewFormats,
            AlphaMode = from->AlphaMode.ToDawn(),
            PresentMode = from->PresentMode.ToDawn(),
        };
        wgpuSurfaceConfigure(surface, &to);
    }

    /// <summary>Gives the formats alone, which both sides number alike.</summary>
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void SurfaceGetCapabilities(void* surface, void* adapter, SurfaceCapabilities* to)
    {
        DawnSurfaceCapabilities from = default;
        _ = wgpuSurfaceGetCapabilities(surface, adapter, &from);
        *to =
            new SurfaceCapabilities { FormatCount = from.FormatCount, Formats = (TextureFormat*)NativeMemory.Alloc(from.FormatCount, sizeof(uint)) };
        NativeMemory.Copy(from.Formats, to->Formats, from.FormatCount * sizeof(uint));
        wgpuSurfaceCapabilitiesFreeMembers(from);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void SurfaceCapabilitiesFreeMembers(SurfaceCapabilities capabilities) => NativeMemory.Free(capabilities.Formats);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void SurfaceGetCurrentTexture(void* surface, SurfaceTexture* to)
    {
        const uint SuccessSuboptimal = 2;
        DawnSurfaceTexture from = default;
        wgpuSurfaceGetCurrentTexture(surface, &from);
        *to = new SurfaceTexture
        {
            Texture = (Texture*)from.Texture,
            Suboptimal = from.Status == SuccessSuboptimal,
            Status = EnumsFromDawn.ToSurfaceGetCurrentTextureStatus(from.Status),
        };
    }

    internal static uint SourceType(SType type) => type switch
    {
        SType.SurfaceDescriptorFromMetalLayer => 4,
        SType.SurfaceDescriptorFromWindowsHwnd => 5,
        SType.SurfaceDescriptorFromXlibWindow => 6,
        SType.SurfaceDescriptorFromWaylandSurface => 7,
        _ => 0,
    };
}
