using Silk.NET.WebGPU;

namespace Kiln.Gpu.Dawn;

/// <summary>
/// Dawn's number for each member of Silk.NET's enums. A member that Dawn lacks becomes a number that fails Dawn's validation,
/// since an exception cannot leave a native call. "Undefined" in a binding layout is Dawn's "binding not used".
/// </summary>
internal static class EnumsToDawn
{
    private const uint Invalid = int.MaxValue;

    public static uint ToDawn(this BackendType value) => (uint)value;

    public static uint ToDawn(this CompositeAlphaMode value) => (uint)value;

    public static uint ToDawn(this IndexFormat value) => (uint)value;

    public static uint ToDawn(this PowerPreference value) => (uint)value;

    public static uint ToDawn(this StoreOp value) => (uint)value;

    public static uint ToDawn(this TextureFormat value) => (uint)value;

    public static uint ToDawn(this TextureViewDimension value) => (uint)value;

    public static uint ToDawn(this AddressMode value) => value switch
    {
        AddressMode.Repeat => 2,
        AddressMode.MirrorRepeat => 3,
        AddressMode.ClampToEdge => 1,
        _ => Invalid,
    };

    public static uint ToDawn(this BlendFactor value) => value switch
    {
        BlendFactor.Zero => 1,
        BlendFactor.One => 2,
        BlendFactor.Src => 3,
        BlendFactor.OneMinusSrc => 4,
        BlendFactor.SrcAlpha => 5,
        BlendFactor.OneMinusSrcAlpha => 6,
        BlendFactor.Dst => 7,
        BlendFactor.OneMinusDst => 8,
        BlendFactor.DstAlpha => 9,
        BlendFactor.OneMinusDstAlpha => 10,
        BlendFactor.SrcAlphaSaturated => 11,
        BlendFactor.Constant => 12,
        BlendFactor.OneMinusConstant => 13,
        _ => Invalid,
    };

    public static uint ToDawn(this BlendOperation value) => value switch
    {
        BlendOperation.Add => 1,
        BlendOperation.Subtract => 2,
        BlendOperation.ReverseSubtract => 3,
        BlendOperation.Min => 4,
        BlendOperation.Max => 5,
        _ => Invalid,
    };

    public static uint ToDawn(this BufferBindingType value) => value switch
    {
        BufferBindingType.Undefined => 0,
        BufferBindingType.Uniform => 2,
        BufferBindingType.Storage => 3,
        BufferBindingType.ReadOnlyStorage => 4,
        _ => Invalid,
    };

    public static uint ToDawn(this CompareFunction value) => value switch
    {
        CompareFunction.Undefined => 0,
        CompareFunction.Never => 1,
        CompareFunction.Less => 2,
        CompareFunction.LessEqual => 4,
        CompareFunction.Greater => 5,
        CompareFunction.GreaterEqual => 7,
        CompareFunction.Equal => 3,
        CompareFunction.NotEqual => 6,
        CompareFunction.Always => 8,
        _ => Invalid,
    };

    public static uint ToDawn(this CullMode value) => value switch
    {
        CullMode.None => 1,
        CullMode.Front => 2,
        CullMode.Back => 3,
        _ => Invalid,
    };

    public static uint ToDawn(this ErrorFilter value) => value switch
    {
        ErrorFilter.Validation => 1,
        ErrorFilter.OutOfMemory => 2,
        ErrorFilter.Internal => 3,
        _ => Invalid,
    };

    public static uint ToDawn(this FeatureName value) => value switch
    {
        FeatureName.DepthClipControl => 1,
        FeatureName.Depth32floatStencil8 => 2,
        FeatureName.TimestampQuery => 3,
        FeatureName.TextureCompressionBC => 4,
        FeatureName.TextureCompressionEtc2 => 6,
        FeatureName.TextureCompressionAstc => 7,
        FeatureName.IndirectFirstInstance => 9,
        FeatureName.ShaderF16 => 10,
        FeatureName.RG11B10UfloatRenderable => 11,
        FeatureName.Bgra8UnormStorage => 12,
        FeatureName.Float32filterable => 13,
        _ => Invalid,
    };

    public static uint ToDawn(this FilterMode value) => value switch
    {
        FilterMode.Nearest => 1,
        FilterMode.Linear => 2,
        _ => Invalid,
    };

    public static uint ToDawn(this FrontFace value) => value switch
    {
        FrontFace.Ccw => 1,
        FrontFace.CW => 2,
        _ => Invalid,
    };

    public static uint ToDawn(this LoadOp value) => value switch
    {
        LoadOp.Undefined => 0,
        LoadOp.Clear => 2,
        LoadOp.Load => 1,
        _ => Invalid,
    };

    public static uint ToDawn(this MipmapFilterMode value) => value switch
    {
        MipmapFilterMode.Nearest => 1,
        MipmapFilterMode.Linear => 2,
        _ => Invalid,
    };

    public static uint ToDawn(this PresentMode value) => value switch
    {
        PresentMode.Fifo => 1,
        PresentMode.FifoRelaxed => 2,
        PresentMode.Immediate => 3,
        PresentMode.Mailbox => 4,
        _ => Invalid,
    };

    public static uint ToDawn(this PrimitiveTopology value) => value switch
    {
        PrimitiveTopology.PointList => 1,
        PrimitiveTopology.LineList => 2,
        PrimitiveTopology.LineStrip => 3,
        PrimitiveTopology.TriangleList => 4,
        PrimitiveTopology.TriangleStrip => 5,
        _ => Invalid,
    };

    public static uint ToDawn(this QueryType value) => value switch
    {
        QueryType.Occlusion => 1,
        QueryType.Timestamp => 2,
        _ => Invalid,
    };

    public static uint ToDawn(this SamplerBindingType value) => value switch
    {
        SamplerBindingType.Undefined => 0,
        SamplerBindingType.Filtering => 2,
        SamplerBindingType.NonFiltering => 3,
        SamplerBindingType.Comparison => 4,
        _ => Invalid,
    };

    public static uint ToDawn(this StencilOperation value) => value switch
    {
        StencilOperation.Keep => 1,
        StencilOperation.Zero => 2,
        StencilOperation.Replace => 3,
        StencilOperation.Invert => 4,
        StencilOperation.IncrementClamp => 5,
        StencilOperation.DecrementClamp => 6,
        StencilOperation.IncrementWrap => 7,
        StencilOperation.DecrementWrap => 8,
        _ => Invalid,
    };

    public static uint ToDawn(this StorageTextureAccess value) => value switch
    {
        StorageTextureAccess.Undefined => 0,
        StorageTextureAccess.WriteOnly => 2,
        StorageTextureAccess.ReadOnly => 3,
        StorageTextureAccess.ReadWrite => 4,
        _ => Invalid,
    };

    public static uint ToDawn(this TextureAspect value) => value switch
    {
        TextureAspect.All => 1,
        TextureAspect.StencilOnly => 2,
        TextureAspect.DepthOnly => 3,
        _ => Invalid,
    };

    public static uint ToDawn(this TextureDimension value) => value switch
    {
        TextureDimension.Dimension1D => 1,
        TextureDimension.Dimension2D => 2,
        TextureDimension.Dimension3D => 3,
        _ => Invalid,
    };

    public static uint ToDawn(this TextureSampleType value) => value switch
    {
        TextureSampleType.Undefined => 0,
        TextureSampleType.Float => 2,
        TextureSampleType.UnfilterableFloat => 3,
        TextureSampleType.Depth => 4,
        TextureSampleType.Sint => 5,
        TextureSampleType.Uint => 6,
        _ => Invalid,
    };

    public static uint ToDawn(this VertexFormat value) => value switch
    {
        VertexFormat.Uint8x2 => 2,
        VertexFormat.Uint8x4 => 3,
        VertexFormat.Sint8x2 => 5,
        VertexFormat.Sint8x4 => 6,
        VertexFormat.Unorm8x2 => 8,
        VertexFormat.Unorm8x4 => 9,
        VertexFormat.Snorm8x2 => 11,
        VertexFormat.Snorm8x4 => 12,
        VertexFormat.Uint16x2 => 14,
        VertexFormat.Uint16x4 => 15,
        VertexFormat.Sint16x2 => 17,
        VertexFormat.Sint16x4 => 18,
        VertexFormat.Unorm16x2 => 20,
        VertexFormat.Unorm16x4 => 21,
        VertexFormat.Snorm16x2 => 23,
        VertexFormat.Snorm16x4 => 24,
        VertexFormat.Float16x2 => 26,
        VertexFormat.Float16x4 => 27,
        VertexFormat.Float32 => 28,
        VertexFormat.Float32x2 => 29,
        VertexFormat.Float32x3 => 30,
        VertexFormat.Float32x4 => 31,
        VertexFormat.Uint32 => 32,
        VertexFormat.Uint32x2 => 33,
        VertexFormat.Uint32x3 => 34,
        VertexFormat.Uint32x4 => 35,
        VertexFormat.Sint32 => 36,
        VertexFormat.Sint32x2 => 37,
        VertexFormat.Sint32x3 => 38,
        VertexFormat.Sint32x4 => 39,
        _ => Invalid,
    };

    public static uint ToDawn(this VertexStepMode value) => value switch
    {
        VertexStepMode.Vertex => 1,
        VertexStepMode.Instance => 2,
        _ => Invalid,
    };
}
