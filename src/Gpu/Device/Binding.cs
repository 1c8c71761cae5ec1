using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>One slot of a bind group layout, named for the WGSL that declares it.</summary>
internal readonly struct Binding(BindGroupLayoutEntry entry)
{
    private const TextureViewDimension Flat = TextureViewDimension.Dimension2D;

    /// <summary><c>var&lt;uniform&gt;</c></summary>
    public static Binding Uniform => Buffer(BufferBindingType.Uniform);

    /// <summary><c>var&lt;storage, read&gt;</c></summary>
    public static Binding Read => Buffer(BufferBindingType.ReadOnlyStorage);

    /// <summary><c>var&lt;storage, read_write&gt;</c></summary>
    public static Binding ReadWrite => Buffer(BufferBindingType.Storage);

    public static Binding Sampler => new(new() { Sampler = { Type = SamplerBindingType.Filtering } });

    public static Binding NearestSampler => new(new() { Sampler = { Type = SamplerBindingType.NonFiltering } });

    public static Binding ComparisonSampler => new(new() { Sampler = { Type = SamplerBindingType.Comparison } });

    public BindGroupLayoutEntry Entry { get; } = entry;

    /// <summary>Equal for equal bindings.</summary>
    public string Key => "|" + string.Join(
        ',',
        (int)Entry.Visibility,
        (int)Entry.Buffer.Type,
        Entry.Buffer.MinBindingSize,
        (int)Entry.Sampler.Type,
        (int)Entry.Texture.SampleType,
        (int)Entry.Texture.ViewDimension,
        Entry.Texture.Multisampled.Value,
        (int)Entry.StorageTexture.Access,
        (int)Entry.StorageTexture.Format,
        (int)Entry.StorageTexture.ViewDimension);

    /// <summary>A window of <paramref name="bytes"/> into a uniform buffer, placed by an offset when the group is set.</summary>
    public static Binding DynamicUniform(int bytes) => Buffer(BufferBindingType.Uniform, bytes);

    public static Binding DynamicRead(int bytes) => Buffer(BufferBindingType.ReadOnlyStorage, bytes);

    public static Binding DynamicReadWrite(int bytes) => Buffer(BufferBindingType.Storage, bytes);

    public static Binding Texture(
        TextureSampleType type = TextureSampleType.Float, TextureViewDimension dimension = Flat, bool multisampled = false) =>
        new(new() { Texture = { SampleType = type, ViewDimension = dimension, Multisampled = multisampled } });

    public static Binding StorageTexture(
        TextureFormat format, StorageTextureAccess access = StorageTextureAccess.WriteOnly, TextureViewDimension dimension = Flat) =>
        new(new() { StorageTexture = { Format = format, Access = access, ViewDimension = dimension } });

    /// <summary>Shows it to these stages in place of the layout's, to stay within the limits of each.</summary>
    public Binding In(ShaderStage stages) => new(Entry with { Visibility = stages });

    private static Binding Buffer(BufferBindingType type, int dynamicBytes = 0) =>
        new(new() { Buffer = { Type = type, HasDynamicOffset = dynamicBytes > 0, MinBindingSize = (ulong)dynamicBytes } });
}

/// <summary>What fills a slot: a buffer or a slice of one, a texture or a view of one, or a sampler.</summary>
internal readonly unsafe struct BindingResource
{
    private BindingResource(BindGroupEntry entry) => Entry = entry;

    /// <summary>A size of 0 is the layout's window, or else the rest of the buffer.</summary>
    public BindingResource(GpuBuffer buffer, long byteOffset, long bytes) =>
        Entry = new BindGroupEntry { Buffer = buffer.Handle, Offset = (ulong)byteOffset, Size = (ulong)bytes };

    public BindGroupEntry Entry { get; }

    public static implicit operator BindingResource(GpuBuffer buffer) => new(buffer, 0, 0);

    public static implicit operator BindingResource(GpuTextureView view) => new(new BindGroupEntry { TextureView = view.Handle });

    public static implicit operator BindingResource(GpuTexture texture) => texture.WholeView;

    public static implicit operator BindingResource(Texture2D texture) => texture.Texture.WholeView;

    public static implicit operator BindingResource(GpuSampler sampler) => new(new BindGroupEntry { Sampler = sampler.Handle });
}
