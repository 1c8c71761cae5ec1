using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>What a surface's pipeline does. Most are an <c>override</c> of <c>draw/surface_inputs.wgsl</c>; the rest choose vertex strides.</summary>
[Flags]
internal enum SurfaceFeatures
{
    BaseColorMap = 1 << 0,
    MetallicRoughnessMap = 1 << 1,
    NormalMap = 1 << 2,
    OcclusionMap = 1 << 3,
    EmissionMap = 1 << 4,
    Masked = 1 << 5,
    Blended = 1 << 6,
    TwoSided = 1 << 7,
    Uvs = 1 << 8,
    SecondUvs = 1 << 9,
    Colors = 1 << 10,
    Tangents = 1 << 11,
    Directional = 1 << 12,
    Bicubic = 1 << 13,
    SrgbPage = 1 << 14,
    Fading = 1 << 15,
    Clipped = 1 << 16,
    Multisampled = 1 << 17,
    TransmissionMap = 1 << 18,
    Glass = 1 << 19,

    /// <summary>The first of the two draws of glass. See <c>draw/glass.wgsl</c>.</summary>
    GlassTint = 1 << 20,
    SoftShadows = 1 << 21,

    /// <summary>Soft shadows follow the baked light's direction, which is then read even for a matte surface.</summary>
    AimedShadows = 1 << 22,
    Occluder = 1 << 23,
    Glossy = 1 << 24,
    Lamps = 1 << 25,
    Shadowmask = 1 << 26,
    ShadowMaps = 1 << 27,
    Reflections = 1 << 28,
    SkyReflection = 1 << 29,
    DepthOnly = 1 << 30,
}

internal readonly record struct SurfaceVariant(SurfaceFeatures Features, DrawLighting Lighting, LightmapEncoding Encoding, RenderView View)
{
    public VertexDeformation? Deformation { get; init; }

    public bool IsDecal { get; init; }

    public bool IsOnCutOut { get; init; }
}

/// <summary>
/// The pipelines of <c>draw/surface.wgsl</c>, each compiled when it is first drawn with. They are specialised, and not one shader with
/// branches, because a software adapter pays for every texture read and varying that a shader holds.
/// </summary>
internal sealed class SurfacePipelines(GpuDevice device)
{
    private const ShaderStage BothStages = ShaderStage.Vertex | ShaderStage.Fragment;

    private readonly Dictionary<SurfaceVariant, GpuRenderPipeline> pipelines = [];

    /// <summary>Group 0: <see cref="SceneBindings"/>.</summary>
    public GpuBindGroupLayout SceneLayout { get; } = SceneBindings.LayoutOn(device);

    /// <summary>Group 1.</summary>
    public GpuBindGroupLayout PageLayout { get; } =
        device.Layout("lightmap page", BothStages, Binding.Uniform, Binding.Texture(), Binding.Texture(), Binding.Sampler, Binding.Texture());

    /// <summary>Group 2.</summary>
    public GpuBindGroupLayout MaterialLayout { get; } = device.Layout(
        "material",
        ShaderStage.Fragment,
        [Binding.Uniform, .. Enumerable.Range(0, DrawMaterial.MapCount).SelectMany(_ => new[] { Binding.Texture(), Binding.Sampler })]);

    public GpuRenderPipeline this[SurfaceVariant variant] =>
        pipelines.TryGetValue(variant, out GpuRenderPipeline? pipeline) ? pipeline : pipelines[variant] = Compile(variant);

    private GpuRenderPipeline Compile(SurfaceVariant variant)
    {
        bool Has(SurfaceFeatures feature) => variant.Features.HasFlag(feature);
        (string, double) Flag(string name, SurfaceFeatures feature) => (name, Has(feature) ? 1 : 0);

        BlendState? blend = Has(SurfaceFeatures.GlassTint) ? Blends.Multiply
            : Has(SurfaceFeatures.Glass) ? Blends.Premultiplied
            : Has(SurfaceFeatures.Blended) ? Blends.Alpha
            : null;
        var description = new RenderPipelineDescription
        {
            FragmentEntry = Has(SurfaceFeatures.GlassTint) ? "tintFragment" : "fragment",
            Layouts = [SceneLayout, PageLayout, MaterialLayout],
            VertexBuffers = DrawMesh.Layouts(variant.Features),
            Targets = [new ColorTarget(FrameTargets.ColorFormat, blend)],
            Cull = Has(SurfaceFeatures.TwoSided) ? CullMode.None : CullMode.Back,
            DepthFormat = FrameTargets.DepthFormat,
            DepthCompare = blend is null ? CompareFunction.Greater : CompareFunction.GreaterEqual,
            DepthWrite = blend is null,
            Samples = Has(SurfaceFeatures.Multisampled) ? 4 : 1,
            AlphaToCoverage = Has(SurfaceFeatures.Masked | SurfaceFeatures.Multisampled) && !Has(SurfaceFeatures.Glass),
            Constants =
            [
                ("LIGHTING", (int)variant.Lighting), ("ENCODING", (int)variant.Encoding), ("VIEW", (int)variant.View),
                Flag("BASE_COLOR_MAP", SurfaceFeatures.BaseColorMap), Flag("METALLIC_ROUGHNESS_MAP", SurfaceFeatures.MetallicRoughnessMap),
                Flag("NORMAL_MAP", SurfaceFeatures.NormalMap), Flag("OCCLUSION_MAP", SurfaceFeatures.OcclusionMap),
                Flag("EMISSION_MAP", SurfaceFeatures.EmissionMap), Flag("TANGENTS", SurfaceFeatures.Tangents),
                Flag("MASKED", SurfaceFeatures.Masked), Flag("BLENDED", SurfaceFeatures.Blended), Flag("TWO_SIDED", SurfaceFeatures.TwoSided),
                Flag("GLASS", SurfaceFeatures.Glass), Flag("TRANSMISSION_MAP", SurfaceFeatures.TransmissionMap),
                Flag("DIRECTIONAL", SurfaceFeatures.Directional), Flag("BICUBIC", SurfaceFeatures.Bicubic),
                Flag("SRGB_PAGE", SurfaceFeatures.SrgbPage),
                Flag("FADING", SurfaceFeatures.Fading), Flag("CLIPPED", SurfaceFeatures.Clipped), Flag("MULTISAMPLED", SurfaceFeatures.Multisampled),
                Flag("GLOSSY", SurfaceFeatures.Glossy), Flag("LAMPS", SurfaceFeatures.Lamps), Flag("SHADOWMASK", SurfaceFeatures.Shadowmask),
                Flag("SHADOW_MAPS", SurfaceFeatures.ShadowMaps), Flag("REFLECTIONS", SurfaceFeatures.Reflections),
                Flag("SKY_REFLECTION", SurfaceFeatures.SkyReflection),
                Flag("SOFT_SHADOWS", SurfaceFeatures.SoftShadows), Flag("AIMED_SHADOWS", SurfaceFeatures.AimedShadows),
            ],
        };
        if (Has(SurfaceFeatures.Occluder))
        {
            // A little behind the surface, which must pass the test against it.
            description = description with { FragmentEntry = null, Targets = [], DepthBias = -64, DepthBiasSlopeScale = -0.01f };
        }
        else if (Has(SurfaceFeatures.DepthOnly))
        {
            // As in the bake, the back of a face blocks light too.
            string? cutsHoles = Has(SurfaceFeatures.Masked) || blend is not null ? "shadowFragment" : null;
            description = description with { FragmentEntry = cutsHoles, Targets = [], Cull = CullMode.None, DepthWrite = true };
        }

        ShaderSource[] sources = variant.Deformation is { } own ? [new("draw/deformation.wgsl", ""), new(own.Name, own.Wgsl)] : [];
        return variant.IsDecal
            ? device.Shader(DecalPipelines.Module, sources).RenderPipeline(DecalPipelines.Adapt(device, description, variant.IsOnCutOut))
            : device.Shader("draw/surface.wgsl", sources).RenderPipeline(description);
    }
}
