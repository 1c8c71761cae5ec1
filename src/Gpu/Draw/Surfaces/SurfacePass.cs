using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Records the visible list as draw calls: one for each part of each batch, or of each unbroken stretch if it blends.</summary>
internal sealed class SurfacePass : IDisposable
{
    private readonly SurfacePipelines pipelines;
    private readonly GpuBuffer frame;
    private readonly RenderSettings settings;
    private readonly Texture2D blank;
    private readonly DrawPage noPage;
    private readonly List<DrawPage?> pages = [];
    private (GpuBuffer? Records, GpuBuffer? Uvs, GpuBindGroup? Group) sceneBinding;
    private (GpuRenderPipeline? Pipeline, DrawPage? Page, DrawMaterial? Material) bound;

    public SurfacePass(GpuDevice device, GpuBuffer frame, RenderSettings settings)
    {
        (this.frame, this.settings) = (frame, settings);
        pipelines = new SurfacePipelines(device);
        Scene = new DrawScene(device, pipelines.MaterialLayout);
        Visible = new VisibleList(device, Scene);
        blank = Texture2D.Create(device, 1, 1, TextureFormat.Rgba8Unorm, label: "no page");
        noPage = new DrawPage(pipelines.PageLayout, new PageBinding(blank, null, null, 0, LightmapEncoding.Linear, false));
    }

    public DrawScene Scene { get; }

    public VisibleList Visible { get; }

    public void Prepare(ReadOnlySpan<PageBinding> bindings)
    {
        Scene.Upload();
        Visible.Upload();
        if (sceneBinding.Records != Scene.Records || sceneBinding.Uvs != Scene.LightmapUvs)
        {
            sceneBinding.Group?.Dispose();
            sceneBinding = (Scene.Records, Scene.LightmapUvs, pipelines.SceneLayout.Bind(frame, Scene.Records, Scene.LightmapUvs));
        }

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

    public void DrawOpaque(GpuRenderPass pass)
    {
        Begin(pass);
        foreach (DrawRun run in Visible.Runs)
        {
            Draw(pass, run.Batch, run.Start, run.Count, run.IsFading ? SurfaceFeatures.Fading : 0);
        }
    }

    public void DrawBlended(GpuRenderPass pass)
    {
        Begin(pass);
        for (int start = 0, end; start < Visible.BlendedCount; start = end)
        {
            DrawBatch batch = Visible.BlendedBatch(start);

            // With several blended parts, one call for each would draw a far instance's second part over a near one's first.
            bool canMerge = CountBlendedParts(batch.Mesh) == 1;
            end = start + 1;
            while (canMerge && end < Visible.BlendedCount && Visible.BlendedBatch(end) == batch)
            {
                end++;
            }

            Draw(pass, batch, Visible.Count + start, end - start, SurfaceFeatures.Blended);
        }
    }

    public void Dispose()
    {
        pages.ForEach(page => page?.Dispose());
        sceneBinding.Group?.Dispose();
        noPage.Dispose();
        blank.Dispose();
        Visible.Dispose();
        Scene.Dispose();
    }

    /// <summary>A texture's owner may dispose it at any time, and the page then does without.</summary>
    private static PageBinding? Usable(in PageBinding binding) => binding.Color is not { IsDisposed: false }
        ? null
        : binding with { Direction = binding.Direction is { IsDisposed: false } ? binding.Direction : null };

    private static int CountBlendedParts(DrawMesh mesh)
    {
        int count = 0;
        foreach ((_, DrawMaterial material) in mesh.Parts)
        {
            count += material.IsDrawn(blended: true) ? 1 : 0;
        }

        return count;
    }

    private void Begin(GpuRenderPass pass)
    {
        bound = default;
        pass.SetBindGroup(0, sceneBinding.Group!);
        pass.SetVertexBuffer(0, Visible.Buffer);
    }

    private void Draw(GpuRenderPass pass, DrawBatch batch, int first, int count, SurfaceFeatures features)
    {
        BatchKey key = batch.Key;
        DrawPage page = (key.Lighting != DrawLighting.None && (uint)key.Page < (uint)pages.Count ? pages[key.Page] : null) ?? noPage;
        DrawLighting lighting = page == noPage ? DrawLighting.None : key.Lighting;
        SurfaceFeatures offered = batch.Mesh.Features | page.FeaturesFor(lighting, settings.BicubicLightmaps);
        bool isBlended = (features & SurfaceFeatures.Blended) != 0;
        features |= (offered & (SurfaceFeatures.Bicubic | SurfaceFeatures.SrgbPage))
            | (settings.Multisampling ? SurfaceFeatures.Multisampled : 0)
            | (settings.ClipBelowMeters > float.NegativeInfinity || settings.ClipAboveMeters < float.PositiveInfinity ? SurfaceFeatures.Clipped : 0);

        bool isMeshBound = false;
        foreach ((MeshPart part, DrawMaterial material) in batch.Mesh.Parts)
        {
            if (material.IsDrawn(isBlended))
            {
                if (!isMeshBound)
                {
                    batch.Mesh.Bind(pass, key.IsMirrored);
                    isMeshBound = true;
                }

                SurfaceFeatures all = features | material.Features | (offered & material.Wishes);
                Bind(pass, pipelines[new SurfaceVariant(all, lighting, page.Binding.Encoding, settings.View)], page, material);
                pass.DrawIndexed(3 * part.TriangleCount, count, 3 * part.FirstTriangle, firstInstance: first);
            }
        }
    }

    private void Bind(GpuRenderPass pass, GpuRenderPipeline pipeline, DrawPage page, DrawMaterial material)
    {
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
}
