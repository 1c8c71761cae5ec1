using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Records the visible list as draw calls: one for each part of each batch, or of each unbroken stretch if it blends.</summary>
internal sealed class SurfacePass : IDisposable
{
    // What an occluder must cover to be worth drawing twice.
    private const float PixelsPerOccluderCall = 4096, PixelsPerOccluderTriangle = 32;

    private readonly SurfacePipelines pipelines;
    private readonly RenderSettings settings;
    private readonly Texture2D blank;
    private readonly DrawPage noPage;
    private readonly List<DrawPage?> pages = [];
    private (GpuRenderPipeline? Pipeline, DrawPage? Page, DrawMaterial? Material) bound;

    public SurfacePass(GpuDevice device, GpuBuffer frame, RenderSettings settings)
    {
        this.settings = settings;
        pipelines = new SurfacePipelines(device);
        Scene = new DrawScene(device, pipelines.MaterialLayout);
        Visible = new VisibleList(device, Scene);
        Bindings = new SceneBindings(device, frame, Scene);
        blank = Texture2D.Create(device, 1, 1, TextureFormat.Rgba8Unorm, label: "no page");
        noPage = new DrawPage(pipelines.PageLayout, new PageBinding(blank, null, null, 0, LightmapEncoding.Linear, false));
    }

    public DrawScene Scene { get; }

    public VisibleList Visible { get; }

    public SceneBindings Bindings { get; }

    /// <summary>Uploads what any view needs, a shadow map's included.</summary>
    public void PrepareGeometry()
    {
        Scene.Upload();
        Visible.Upload();
        Bindings.Refresh();
    }

    public void Prepare(ReadOnlySpan<PageBinding> bindings)
    {
        PrepareGeometry();
        while (pages.Count < bindings.Length)
        {
            pages.Add(null);
        }

        for (int i = 0; i < pages.Count; i++)
        {
            PageBinding? wanted = i < bindings.Length ? Usable(bindings[i]) : null;
            if (pages[i]?.Binding != wanted)
            {
                DrawPage? page = wanted is { } binding ? new DrawPage(pipelines.PageLayout, binding) : null;
                pages[i]?.Dispose();
                pages[i] = page;
            }
        }
    }

    /// <summary>Draws the depth of what covers many pixels with few triangles, such as walls, so that nothing behind it is shaded.</summary>
    /// <param name="pass">One with no colour.</param>
    /// <param name="pixelsPerCoverage">The pixels in a square metre, one metre ahead.</param>
    public void DrawOccluders(GpuRenderPass pass, float pixelsPerCoverage)
    {
        Begin(pass, Bindings.Group);
        SurfaceFeatures features = SurfaceFeatures.DepthOnly | SurfaceFeatures.Occluder | (settings.Multisampling ? SurfaceFeatures.Multisampled : 0);
        foreach (DrawRun run in Visible.Runs)
        {
            DrawMesh mesh = run.Batch.Mesh;
            float spareTriangles =
                run.IsFading ? 0 : (run.Coverage * pixelsPerCoverage - PixelsPerOccluderCall) / (PixelsPerOccluderTriangle * run.Count);
            bool isMeshBound = false;
            foreach ((MeshPart part, DrawMaterial material) in mesh.Parts)
            {
                if (part.TriangleCount < spareTriangles / mesh.Parts.Length && material.IsOccluder)
                {
                    if (!isMeshBound)
                    {
                        mesh.Bind(pass, run.Batch.Key.IsMirrored);
                        isMeshBound = true;
                    }

                    SurfaceFeatures all = features | (material.Features & SurfaceFeatures.TwoSided);
                    Bind(pass, new SurfaceVariant(all, DrawLighting.None, LightmapEncoding.Linear, RenderView.Lit), noPage, material);
                    pass.DrawIndexed(3 * part.TriangleCount, run.Count, 3 * part.FirstTriangle, firstInstance: run.Start);
                }
            }
        }
    }

    public void DrawOpaque(GpuRenderPass pass)
    {
        Begin(pass, Bindings.Group);
        foreach (DrawRun run in Visible.Runs)
        {
            Draw(pass, run.Batch, run.Start, run.Count, isBlended: false, run.IsFading ? SurfaceFeatures.Fading : 0);
        }
    }

    public void DrawBlended(GpuRenderPass pass)
    {
        Begin(pass, Bindings.Group);
        for (int start = 0, end; start < Visible.BlendedCount; start = end)
        {
            DrawBatch batch = Visible.BlendedBatch(start);

            // With several draws a mesh, one call for each would put a far instance's second draw over a near one's first.
            bool canMerge = CountBlendedDraws(batch.Mesh) == 1;
            end = start + 1;
            while (canMerge && end < Visible.BlendedCount && Visible.BlendedBatch(end) == batch)
            {
                end++;
            }

            Draw(pass, batch, Visible.Count + start, end - start, isBlended: true, 0);
        }
    }

    /// <summary>Draws the depth of every part that casts shadows, whether or not it is visible.</summary>
    public void DrawShadows(GpuRenderPass pass)
    {
        const SurfaceFeatures Holes = SurfaceFeatures.Masked | SurfaceFeatures.Blended | SurfaceFeatures.Glass;
        const SurfaceFeatures GlassMaps = SurfaceFeatures.MetallicRoughnessMap | SurfaceFeatures.TransmissionMap;
        const SurfaceFeatures Alpha = Holes | SurfaceFeatures.BaseColorMap | SurfaceFeatures.Uvs | SurfaceFeatures.SecondUvs | SurfaceFeatures.Colors;
        Begin(pass, Bindings.ShadowGroup);
        foreach (DrawRun run in Visible.Runs)
        {
            DrawMesh mesh = run.Batch.Mesh;
            mesh.Bind(pass, run.Batch.Key.IsMirrored);
            foreach ((MeshPart part, DrawMaterial material) in mesh.Parts)
            {
                if (material.Silhouette.CastsShadows)
                {
                    SurfaceFeatures features = (material.Features & Holes) == 0 ? 0 : Alpha & (material.Features | (mesh.Features & material.Wishes));
                    features |= material.IsGlass ? material.Features & GlassMaps : 0;
                    features |= material.Deformation is null ? 0 : mesh.Features & SurfaceFeatures.Uvs;
                    SurfaceVariant variant = new(features | SurfaceFeatures.DepthOnly, DrawLighting.None, LightmapEncoding.Linear, RenderView.Lit);
                    Bind(pass, variant with { Deformation = material.Deformation }, noPage, material);
                    pass.DrawIndexed(3 * part.TriangleCount, run.Count, 3 * part.FirstTriangle, firstInstance: run.Start);
                }
            }
        }
    }

    /// <summary>How a material is drawn on a batch's instances, as one of their parts or as a decal.</summary>
    public (SurfaceVariant Variant, DrawPage Page) Choose(DrawBatch batch, DrawMaterial material, SurfaceFeatures features)
    {
        BatchKey key = batch.Key;
        DrawPage page = (key.Lighting != DrawLighting.None && (uint)key.Page < (uint)pages.Count ? pages[key.Page] : null) ?? noPage;
        DrawLighting lighting = page == noPage ? DrawLighting.None : key.Lighting;
        SurfaceFeatures offered = batch.Mesh.Features | page.FeaturesFor(lighting, settings.BicubicLightmaps);
        features |= (offered & (SurfaceFeatures.Bicubic | SurfaceFeatures.SrgbPage))
            | (settings.View == RenderView.Refinement ? offered & SurfaceFeatures.Shadowmask : 0)
            | (settings.Multisampling ? SurfaceFeatures.Multisampled : 0)
            | (settings.IsClipped ? SurfaceFeatures.Clipped : 0);

        features |= material.Features | (offered & material.Wishes) | RuntimeLight(offered, material) | SoftShadows(offered, key);
        return (new SurfaceVariant(features, lighting, page.Binding.Encoding, settings.View) { Deformation = material.Deformation }, page);
    }

    public void Begin(GpuRenderPass pass, GpuBindGroup scene)
    {
        bound = default;
        pass.SetBindGroup(0, scene);
        pass.SetVertexBuffer(0, Visible.Buffer);
    }

    public void Bind(GpuRenderPass pass, SurfaceVariant variant, DrawPage page, DrawMaterial material)
    {
        GpuRenderPipeline pipeline = pipelines[variant];
        if (bound.Pipeline != pipeline)
        {
            pass.SetPipeline(pipeline);
        }

        if (bound.Page != page)
        {
            pass.SetBindGroup(1, page.Group);
        }

        if (bound.Material != material)
        {
            pass.SetBindGroup(2, material.Group);
        }

        bound = (pipeline, page, material);
    }

    public void Dispose()
    {
        pages.ForEach(page => page?.Dispose());
        Bindings.Dispose();
        noPage.Dispose();
        blank.Dispose();
        Visible.Dispose();
        Scene.Dispose();
    }

    /// <summary>A texture's owner may dispose it at any time, and the page then does without.</summary>
    private static PageBinding? Usable(in PageBinding binding) => binding.Color is not { IsDisposed: false }
        ? null
        : binding with { Direction = Usable(binding.Direction), Shadowmask = Usable(binding.Shadowmask) };

    private static Texture2D? Usable(Texture2D? texture) => texture is { IsDisposed: false } ? texture : null;

    /// <summary>The tint of glass needs no light, so one pipeline serves every kind of lighting.</summary>
    private static SurfaceVariant TintOf(SurfaceVariant variant)
    {
        const SurfaceFeatures Light = SurfaceFeatures.Directional | SurfaceFeatures.Bicubic | SurfaceFeatures.SrgbPage | SurfaceFeatures.Lamps
            | SurfaceFeatures.Shadowmask | SurfaceFeatures.ShadowMaps | SurfaceFeatures.Reflections | SurfaceFeatures.SkyReflection
            | SurfaceFeatures.SoftShadows | SurfaceFeatures.AimedShadows;
        return variant with { Features = (variant.Features & ~Light) | SurfaceFeatures.GlassTint, Lighting = DrawLighting.None };
    }

    private static int CountBlendedDraws(DrawMesh mesh)
    {
        int count = 0;
        foreach ((_, DrawMaterial material) in mesh.Parts)
        {
            count += !material.IsDrawn(blended: true) ? 0 : material.IsGlass ? 2 : 1;
        }

        return count;
    }

    private void Draw(GpuRenderPass pass, DrawBatch batch, int first, int count, bool isBlended, SurfaceFeatures features)
    {
        bool isMeshBound = false;
        foreach ((MeshPart part, DrawMaterial material) in batch.Mesh.Parts)
        {
            if (material.IsDrawn(isBlended))
            {
                if (!isMeshBound)
                {
                    batch.Mesh.Bind(pass, batch.Key.IsMirrored);
                    isMeshBound = true;
                }

                (SurfaceVariant variant, DrawPage page) = Choose(batch, material, features);
                if (material.IsGlass && settings.View == RenderView.Lit)
                {
                    Bind(pass, TintOf(variant), noPage, material);
                    pass.DrawIndexed(3 * part.TriangleCount, count, 3 * part.FirstTriangle, firstInstance: first);
                }

                Bind(pass, variant, page, material);
                pass.DrawIndexed(3 * part.TriangleCount, count, 3 * part.FirstTriangle, firstInstance: first);
            }
        }
    }

    /// <summary>What the lamps and reflections of the level ask of a surface's shader.</summary>
    private SurfaceFeatures RuntimeLight(SurfaceFeatures offered, DrawMaterial material) => settings.View != RenderView.Lit ? 0
        : (Bindings.Lamps.Features & (offered | ~SurfaceFeatures.Shadowmask))
            | ((material.Features & SurfaceFeatures.Glossy) != 0 ? Bindings.Reflections.Features : 0);

    private SurfaceFeatures SoftShadows(SurfaceFeatures offered, in BatchKey key) =>
        !Bindings.SoftCasters.IsActive || key.IsDynamic || settings.View != RenderView.Lit ? 0
        : SurfaceFeatures.SoftShadows | ((offered & SurfaceFeatures.Directional) != 0 ? SurfaceFeatures.AimedShadows : 0);
}
