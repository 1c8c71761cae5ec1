using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>All of a material that decides its shadow.</summary>
internal readonly record struct Silhouette(bool CastsShadows, AlphaMode AlphaMode, float Alpha, float AlphaCutoff, MaterialTexture? Texture)
{
    /// <summary>Nearly all of glass shapes its shadow, so any change to it counts.</summary>
    public int GlassVersion { get; init; }
}

/// <summary>A material on the GPU. A changed number is one small upload; only a changed texture makes a new bind group.</summary>
internal sealed class DrawMaterial : IDisposable
{
    public const int MapCount = 6;

    // A dielectric this rough has no highlight to see, so without a normal map it needs neither the direction page nor reflections.
    private const float MatteRoughness = 0.9f;

    private static readonly SurfaceFeatures[] FeatureOfMap =
    [
        SurfaceFeatures.BaseColorMap, SurfaceFeatures.MetallicRoughnessMap, SurfaceFeatures.NormalMap, SurfaceFeatures.OcclusionMap,
        SurfaceFeatures.EmissionMap, SurfaceFeatures.TransmissionMap,
    ];

    private readonly Material source;
    private readonly GpuBindGroupLayout layout;
    private readonly MaterialImages images;
    private readonly GpuBuffer record;
    private readonly Map[] maps = new Map[MapCount];
    private int version = -1;

    public DrawMaterial(Material source, GpuBindGroupLayout layout, MaterialImages images)
    {
        (this.source, this.layout, this.images) = (source, layout, images);
        record = new GpuBuffer(layout.Device, $"material {source.Name}", MaterialRecord.Bytes, BufferUsage.Uniform);
        Refresh();
    }

    public GpuBindGroup Group { get; private set; } = null!;

    /// <summary>The start of <see cref="Group"/>: its numbers, and its base colour map and sampler.</summary>
    public BindingResource[] BaseColorResources { get; private set; } = [];

    /// <summary>What it needs of the shader, whatever it is drawn on.</summary>
    public SurfaceFeatures Features { get; private set; }

    /// <summary>What it makes use of, where the mesh or the page has it.</summary>
    public SurfaceFeatures Wishes { get; private set; }

    public Silhouette Silhouette { get; private set; }

    public VertexDeformation? Deformation => source.Deformation;

    /// <summary>Whether it hides all that is behind its triangles.</summary>
    public bool IsOccluder => source is { Visible: true, IsSolid: true, Deformation: null };

    public bool IsGlass => (Features & SurfaceFeatures.Glass) != 0;

    public bool IsDrawn(bool blended) => source.Visible && (source.AlphaMode == AlphaMode.Blend || source.IsGlass) == blended;

    /// <summary>Returns whether the material had changed.</summary>
    public bool Refresh()
    {
        if (version == source.Version)
        {
            return false;
        }

        record.WriteValue(new MaterialRecord(source));
        ReadOnlySpan<Map> wanted = [MapOf(source, 0), MapOf(source, 1), MapOf(source, 2), MapOf(source, 3), MapOf(source, 4), MapOf(source, 5)];
        if (Group is null || !wanted.SequenceEqual(maps))
        {
            Rebind(wanted);
        }

        ChooseFeatures();
        Silhouette = new(source.CastsShadows, source.AlphaMode, source.BaseColor.W, source.AlphaCutoff, source.BaseColorTexture)
        {
            GlassVersion = source.IsGlass ? source.Version : 0,
        };
        version = source.Version;
        return true;
    }

    public void Dispose()
    {
        Unbind();
        record.Dispose();
    }

    /// <summary>The images that a material is drawn with.</summary>
    public static IEnumerable<(ByteImage Image, ImageKind Kind)> ImagesOf(Material material) => Enumerable.Range(0, MapCount)
        .Select(index => MapOf(material, index)).Where(static map => map.Texture is not null).Select(static map => (map.Texture!.Image, map.Kind));

    private static Map MapOf(Material material, int index) => index switch
    {
        0 => new(material.BaseColorTexture, material.AlphaMode == AlphaMode.Opaque ? ImageKind.Color : ImageKind.ColorWithAlpha),
        1 => new(material.MetallicRoughnessTexture, ImageKind.Data),
        2 => new(material.NormalTexture, ImageKind.Data),
        3 => new(material.OcclusionTexture, ImageKind.Data),
        4 => new(material.EmissionTexture, ImageKind.Color),
        _ => new(material.IsGlass ? material.TransmissionTexture : null, ImageKind.Data),
    };

    private void ChooseFeatures()
    {
        bool isMatte = source is { Roughness: >= MatteRoughness, Metallic: 0, MetallicRoughnessTexture: null, NormalTexture: null };
        Wishes = SurfaceFeatures.Colors | (isMatte ? 0 : SurfaceFeatures.Directional) | (source.NormalTexture is null ? 0 : SurfaceFeatures.Tangents);
        Features = (source.TwoSided ? SurfaceFeatures.TwoSided : 0) | (isMatte ? 0 : SurfaceFeatures.Glossy)
            | (source.IsGlass ? SurfaceFeatures.Glass : 0)
            | source.AlphaMode switch { AlphaMode.Mask => SurfaceFeatures.Masked, AlphaMode.Blend => SurfaceFeatures.Blended, _ => 0 };
        Wishes |= Deformation is null ? 0 : SurfaceFeatures.Uvs;
        for (int i = 0; i < MapCount; i++)
        {
            if (maps[i].Texture is { } texture)
            {
                Features |= FeatureOfMap[i];
                Wishes |= texture.UsesSecondUvs ? SurfaceFeatures.SecondUvs : SurfaceFeatures.Uvs;
            }
        }
    }

    private void Rebind(ReadOnlySpan<Map> wanted)
    {
        Span<BindingResource> resources = stackalloc BindingResource[1 + 2 * MapCount];
        resources[0] = record;
        for (int i = 0; i < MapCount; i++)
        {
            resources[1 + 2 * i] = wanted[i].Texture is { } texture ? images.Acquire((texture.Image, wanted[i].Kind)) : images.Unused;
            resources[2 + 2 * i] = images.SamplerFor(wanted[i].Texture);
        }

        Unbind();
        wanted.CopyTo(maps);
        (Group, BaseColorResources) = (layout.Bind(resources), resources[..3].ToArray());
    }

    private void Unbind()
    {
        Group?.Dispose();
        foreach (Map map in maps)
        {
            if (map.Texture is not null)
            {
                images.Release((map.Texture.Image, map.Kind));
            }
        }
    }

    private readonly record struct Map(MaterialTexture? Texture, ImageKind Kind);
}
