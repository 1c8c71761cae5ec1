using Silk.NET.WebGPU;

namespace Kiln.Gpu;

// What never changes is made once for each device and lives as long as it does: callers keep these, and never dispose them.
// Looking up a shader or a layout allocates, so do it at set-up and not each frame.
public sealed partial class GpuDevice
{
    private readonly Dictionary<string, GpuShader> shaders = [];
    private readonly Dictionary<string, GpuBindGroupLayout> layouts = [];
    private readonly Dictionary<SamplerDescription, GpuSampler> samplers = [];
    private readonly Stack<Recording> idleRecordings = [];

    /// <summary>The module at a path under shaders/wgsl. For text that comes and goes, own a <see cref="GpuShader"/> instead.</summary>
    internal GpuShader Shader(string path, params ReadOnlySpan<ShaderSource> sources)
    {
        string key = path;
        foreach (ShaderSource source in sources)
        {
            key += $"\0{source.Name}\0{source.Text}";
        }

        return shaders.TryGetValue(key, out GpuShader? shader) ? shader : shaders[key] = new GpuShader(shared: true, this, path, sources);
    }

    /// <summary>A layout whose bindings are numbered from 0 in the order given.</summary>
    internal GpuBindGroupLayout Layout(string label, ShaderStage visibility, params ReadOnlySpan<Binding> bindings)
    {
        string key = $"{label} {(int)visibility}";
        foreach (Binding binding in bindings)
        {
            key += binding.Key;
        }

        return layouts.TryGetValue(key, out GpuBindGroupLayout? layout)
            ? layout
            : layouts[key] = new GpuBindGroupLayout(this, label, layouts.Count, visibility, bindings);
    }

    internal GpuSampler Sampler(SamplerDescription description) =>
        samplers.TryGetValue(description, out GpuSampler? sampler) ? sampler : samplers[description] = new GpuSampler(this, description);

    /// <summary>Starts recording commands: <c>using var encoder = device.BeginCommands("x"); ...; encoder.Submit();</c></summary>
    internal GpuEncoder BeginCommands(string label)
    {
        ObjectDisposedException.ThrowIf(IsDisposed, this);
        return (idleRecordings.TryPop(out Recording? idle) ? idle : new Recording(this)).Begin(label);
    }

    internal void Recycle(Recording recording) => idleRecordings.Push(recording);
}
