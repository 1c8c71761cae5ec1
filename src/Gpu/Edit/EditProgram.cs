namespace Kiln.Gpu;

/// <summary>A game's function, compiled into <c>edit/function.wgsl</c>.</summary>
internal sealed class EditProgram : IDisposable
{
    public const int ParameterBytes = 256;

    /// <summary>Stands for the game's own name, which could be that of an embedded file.</summary>
    private const string SourceName = "<game>";

    private readonly GpuShader? shader;

    /// <exception cref="GpuException">With the kind <see cref="GpuErrorKind.Shader"/>, if the text is at fault.</exception>
    public EditProgram(EditKernels kernels, string wgsl, string name)
    {
        try
        {
            shader = new GpuShader(kernels.Device, "edit/function.wgsl", new ShaderSource(SourceName, wgsl));
            Pipeline = shader.ComputePipeline("kilnMain", [kernels.JobLayout, kernels.CanvasLayout, kernels.InputLayout]);
        }
        catch (GpuException error) when (error.Kind is GpuErrorKind.Shader or GpuErrorKind.Validation)
        {
            Dispose();
            string hint = error.Message.StartsWith(SourceName, StringComparison.Ordinal)
                ? ""
                : $"{name}: it must declare Parameters, of at most {ParameterBytes} bytes, "
                    + "and fn edit(texel: Texel, parameters: Parameters) -> vec3f, and no bindings.\n";
            throw new GpuException(GpuErrorKind.Shader, hint + error.Message.Replace(SourceName, name, StringComparison.Ordinal));
        }
    }

    public GpuComputePipeline Pipeline { get; }

    public void Dispose() => shader?.Dispose();
}
