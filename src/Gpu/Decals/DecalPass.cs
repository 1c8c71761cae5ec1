using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Draws pools with the surfaces' own fragment stage: one indirect draw for each way that a pool's receivers are lit, so most often one.</summary>
internal sealed class DecalPass(GpuDevice device, SurfacePass surfaces) : IDisposable
{
    private const SurfaceFeatures OfTheMesh =
        SurfaceFeatures.Uvs | SurfaceFeatures.SecondUvs | SurfaceFeatures.Colors | SurfaceFeatures.Tangents | SurfaceFeatures.TwoSided;

    private readonly GpuBindGroupLayout layout = DecalPipelines.PoolLayout(device);

    // Element i is i: an indirect draw has no other cheap way to be told its number.
    private readonly MirroredBuffer<int> numbers = new(device, "decal draw numbers", BufferUsage.Vertex);
    private readonly Dictionary<Material, (DrawMaterial Drawn, bool IsUsed)> materials = [];
    private readonly List<PoolDraw> draws = [];

    /// <summary>Every pool, seen or not, with the topmost last. Fill it for each picture.</summary>
    public List<PoolDrawing> Pools { get; } = [];

    /// <summary>Call it after the surfaces have been prepared.</summary>
    public void Prepare()
    {
        draws.Clear();
        foreach (PoolDrawing pool in Pools)
        {
            ref (DrawMaterial Drawn, bool IsUsed) material = ref CollectionsMarshal.GetValueRefOrAddDefault(materials, pool.Look.Material, out bool isKnown);
            material = (isKnown ? material.Drawn : surfaces.Scene.Materials.Acquire(pool.Look.Material), true);
            if (pool.Look.Material.Visible)
            {
                Plan(pool, material.Drawn);
            }
        }

        numbers.Upload();
        ReleaseUnusedMaterials();
    }

    public void Draw(GpuRenderPass pass, bool afterBlended)
    {
        foreach (PoolDraw draw in draws)
        {
            if (draw.Pool.IsAfterBlended == afterBlended)
            {
                surfaces.Bind(pass, draw.Variant, draw.Page, draw.Material);
                pass.SetBindGroup(3, draw.Pool.Group);
                pass.SetVertexBuffer(0, numbers.Buffer, sizeof(int) * draw.Number);
                pass.DrawIndirect(draw.Pool.Triangles.Buffer);
            }
        }
    }

    public void Dispose()
    {
        foreach (Material material in materials.Keys)
        {
            surfaces.Scene.Materials.Release(material);
        }

        numbers.Dispose();
    }

    private void Plan(PoolDrawing pool, DrawMaterial material)
    {
        int first = draws.Count;
        for (int index = 0; index < pool.Receivers.Count; index++)
        {
            pool.SetReceiver(index, pool.Receivers[index].Opacity == 0 ? 0 : FindDraw(pool, material, pool.Receivers[index], first));
        }

        if (draws.Count > first)
        {
            pool.Upload(layout);
        }
    }

    private int FindDraw(PoolDrawing pool, DrawMaterial material, ShownReceiver receiver, int first)
    {
        DecalLook look = pool.Look;
        SurfaceFeatures features = look.Blends ? SurfaceFeatures.Blended : receiver.Opacity < byte.MaxValue ? SurfaceFeatures.Fading : 0;
        (SurfaceVariant variant, DrawPage page) = surfaces.Choose(surfaces.Scene.BatchOf(receiver.Slot), material, features);
        features = (variant.Features & ~OfTheMesh) | (look.IsOnTwoSided ? SurfaceFeatures.TwoSided : 0)
            | (look.Tangents ? material.Wishes & SurfaceFeatures.Tangents : 0);
        variant = variant with { Features = features, Deformation = look.Material.Deformation ?? look.Deformation, IsDecal = true };

        int number = 0;
        while (first + number < draws.Count && (draws[first + number].Variant != variant || draws[first + number].Page != page))
        {
            number++;
        }

        if (first + number == draws.Count)
        {
            draws.Add(new PoolDraw(pool, material, variant, page, number));
            numbers.Resize(Math.Max(numbers.Count, number + 1));
            numbers.Set(number, number);
        }

        return number;
    }

    private void ReleaseUnusedMaterials()
    {
        foreach ((Material material, (_, bool isUsed)) in materials)
        {
            CollectionsMarshal.GetValueRefOrNullRef(materials, material).IsUsed = false;
            if (!isUsed)
            {
                materials.Remove(material);
                surfaces.Scene.Materials.Release(material);
            }
        }
    }

    private readonly record struct PoolDraw(PoolDrawing Pool, DrawMaterial Material, SurfaceVariant Variant, DrawPage Page, int Number);
}
