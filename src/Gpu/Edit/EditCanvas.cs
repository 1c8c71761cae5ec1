using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The surfaces under a page's texels on the GPU, with the bounds of each tile and the version in which it last changed.</summary>
internal readonly record struct PageSurfaces(int Width, int Height, GpuBuffer Buffer, PageTile[] Tiles, int[] TileVersions, int Version);

/// <summary>
/// A page's light in full precision, at least as fine as the page. It is kept between frames, so that a new stroke is applied to the
/// result of all before it.
/// </summary>
internal sealed class EditCanvas : IDisposable
{
    public const int TexelBytes = 16;

    private readonly EditKernels kernels;
    private readonly GpuBuffer light;
    private GpuBindGroup? inputGroup;

    public EditCanvas(EditKernels kernels, in PageSurfaces surfaces, int width, int height)
    {
        (this.kernels, Surfaces, Width, Height) = (kernels, surfaces, width, height);
        light = new GpuBuffer(kernels.Device, "edit canvas", (long)TexelBytes * width * height, BufferUsage.Storage);
        Group = kernels.CanvasLayout.Bind(surfaces.Buffer, light);
    }

    public PageSurfaces Surfaces { get; }

    public int Width { get; }

    public int Height { get; }

    public GpuBindGroup Group { get; }

    /// <summary>For a cross-fade to read it as a snapshot.</summary>
    public GpuBindGroup InputGroup => inputGroup ??= kernels.InputLayout.Bind(light);

    public void Dispose()
    {
        inputGroup?.Dispose();
        Group.Dispose();
        light.Dispose();
    }
}

/// <summary>The textures that a canvas is stored into.</summary>
internal sealed class EditOutput : IDisposable
{
    public EditOutput(EditKernels kernels, int width, int height)
    {
        Color = Texture2D.CreateComputeTarget(kernels.Device, width, height, TextureFormat.Rgba16float, "edited lightmap").Lend();
        Direction = Texture2D.CreateComputeTarget(kernels.Device, width, height, TextureFormat.Rgba8Unorm, "edited lightmap direction").Lend();
        Group = kernels.OutputLayout.Bind(Color, Direction);
    }

    public Texture2D Color { get; }

    public Texture2D Direction { get; }

    public GpuBindGroup Group { get; }

    public void Dispose()
    {
        Group.Dispose();
        Color.Texture.Dispose();
        Direction.Texture.Dispose();
    }
}
