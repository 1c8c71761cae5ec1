using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>
/// A compiled module and the pipelines made from it, each compiled once and freed with it.
/// Looking up a pipeline allocates, so keep the result. <see cref="GpuDevice.Shader"/> gives modules that the whole device shares.
/// </summary>
internal sealed unsafe class GpuShader : GpuResource
{
    private readonly Dictionary<string, GpuResource> pipelines = [];
    private readonly Dictionary<string, PipelineWarmUp> warmUps = [];
    private readonly ShaderModule* handle;

    /// <summary>Compiles a module that the caller owns.</summary>
    public GpuShader(GpuDevice device, string path, params ReadOnlySpan<ShaderSource> sources)
        : this(shared: false, device, path, sources)
    {
    }

    public GpuShader(bool shared, GpuDevice device, string path, ReadOnlySpan<ShaderSource> sources)
        : base(device, path)
    {
        var text = new ShaderText(path, sources);
        Checksum = Dawn.Crc32C.Of(MemoryMarshal.AsBytes(text.Code.AsSpan()));
        using NativeText name = new(path), code = new(text.Code);
        var wgsl = new ShaderModuleWGSLDescriptor { Chain = { SType = SType.ShaderModuleWgslDescriptor }, Code = code };
        var descriptor = new ShaderModuleDescriptor { NextInChain = &wgsl.Chain, Label = name };
        device.BeginCheck();
        handle = Api.DeviceCreateShaderModule(device.Handle, &descriptor);
        if (device.EndCheck(path) is { } error)
        {
            error = error.Kind == GpuErrorKind.Validation ? new GpuException(GpuErrorKind.Shader, Diagnose(text) ?? error.Message) : error;
            Dispose();
            throw error;
        }

        device.Track(this, shared);
        text.Dump();
    }

    public ShaderModule* Handle => Live(handle);

    /// <summary>Of its whole text.</summary>
    public uint Checksum { get; }

    /// <summary>The pipeline for an entry point, with a layout for each group and values for <c>override</c> constants.</summary>
    public GpuComputePipeline ComputePipeline(
        string entryPoint, ReadOnlySpan<GpuBindGroupLayout> layouts, params ReadOnlySpan<(string Name, double Value)> constants)
    {
        string key = Key(entryPoint, layouts, constants);
        warmUps.GetValueOrDefault(key)?.Wait();
        return (GpuComputePipeline)(pipelines.GetValueOrDefault(key) ?? Add(key, new GpuComputePipeline(this, entryPoint, layouts, constants)));
    }

    /// <summary>Starts to compile a pipeline in the background where the runtime can, so that <see cref="ComputePipeline"/> waits less.</summary>
    public void WarmUp(string entryPoint, ReadOnlySpan<GpuBindGroupLayout> layouts)
    {
        string key = Key(entryPoint, layouts, []);
        if (PipelineWarmUp.IsSupported(Device) && !pipelines.ContainsKey(key) && !warmUps.ContainsKey(key))
        {
            warmUps[key] = new PipelineWarmUp(this, entryPoint, layouts);
        }
    }

    public GpuRenderPipeline RenderPipeline(RenderPipelineDescription description)
    {
        string key = Key(description.StateKey, description.Layouts, description.Constants);
        return (GpuRenderPipeline)(pipelines.GetValueOrDefault(key) ?? Add(key, new GpuRenderPipeline(this, description)));
    }

    protected override void Release()
    {
        foreach (GpuResource pipeline in pipelines.Values.Concat(warmUps.Values))
        {
            pipeline.Dispose();
        }

        Api.ShaderModuleRelease(handle);
    }

    private static string Key(string key, ReadOnlySpan<GpuBindGroupLayout> layouts, ReadOnlySpan<(string Name, double Value)> constants)
    {
        foreach (GpuBindGroupLayout layout in layouts)
        {
            key += $"|{layout.Id}";
        }

        foreach ((string name, double value) in constants)
        {
            key += $"|{name}={value.ToString(CultureInfo.InvariantCulture)}";
        }

        return key;
    }

    private GpuResource Add(string key, GpuResource pipeline)
    {
        Device.PipelinesCompiled++;
        return pipelines[key] = pipeline;
    }

    // wgpu-native aborts on a request for compilation info, so another runtime's message stands as it is.
    private string? Diagnose(ShaderText text)
    {
        if (Api.Context is not Dawn.DawnContext)
        {
            return null;
        }

        List<(int Line, int Column, string Text)> messages = [];
        var target = GCHandle.Alloc(messages);
        Api.ShaderModuleGetCompilationInfo(handle, new PfnCompilationInfoCallback(&OnCompilationInfo), (void*)GCHandle.ToIntPtr(target));
        target.Free();
        return messages.Count == 0 ? null : string.Join('\n', messages.Select(message =>
        {
            (string file, int line) = text.Locate(message.Line);
            return message.Line == 0 ? $"{Label}: {message.Text}" : $"{file}:{line}:{message.Column}: {message.Text}";
        }));
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnCompilationInfo(CompilationInfoRequestStatus status, CompilationInfo* info, void* target)
    {
        var messages = (List<(int, int, string)>)GCHandle.FromIntPtr((nint)target).Target!;
        foreach (CompilationMessage message in new ReadOnlySpan<CompilationMessage>(info->Messages, (int)info->MessageCount))
        {
            if (message.Type != CompilationMessageType.Warning)
            {
                messages.Add(((int)message.LineNum, (int)message.LinePos, NativeText.Read(message.Message)));
            }
        }
    }
}
