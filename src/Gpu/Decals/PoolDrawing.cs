using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>How a pool's decals look, whatever they lie on.</summary>
/// <param name="Material">The decals' own.</param>
/// <param name="Deformation">What moves their receivers' vertices.</param>
/// <param name="IsOnTwoSided">Whether their receivers have backs.</param>
/// <param name="Tangents">Whether a normal map gets tangents from the vertex stage.</param>
/// <param name="InheritsValues">Whether the receivers' tint and emission scale apply.</param>
/// <param name="FadesByAngle">Whether they blend even if their material is opaque.</param>
internal readonly record struct DecalLook(
    Material Material, VertexDeformation? Deformation, bool IsOnTwoSided, bool Tangents, bool InheritsValues, bool FadesByAngle)
{
    public bool Blends => Material.AlphaMode == AlphaMode.Blend || (FadesByAngle && Material.AlphaMode == AlphaMode.Opaque);
}

/// <summary>A receiver as one picture shows it. With no opacity, its slot counts for nothing.</summary>
internal readonly record struct ShownReceiver(int Slot, byte Opacity);

/// <summary>What the decal pass needs of a pool: its triangles, and a table of its receivers.</summary>
internal sealed class PoolDrawing(GpuDevice device, DecalLook look) : IDisposable
{
    private const uint NoDraw = uint.MaxValue, InheritsValues = 1, ShowsOnBothSides = 2;

    private readonly MirroredBuffer<ReceiverRecord> table = new(device, "decal receivers", BufferUsage.Storage);
    private (GpuBuffer? Triangles, GpuBuffer? Table, GpuBindGroup? Group) binding;

    public DecalLook Look => look;

    /// <summary>In the order that the triangles number them. Fill it for each picture.</summary>
    public List<ShownReceiver> Receivers { get; } = [];

    public PoolBuffer Triangles { get; set; } = null!;

    public bool IsAfterBlended { get; init; }

    public GpuBindGroup Group => binding.Group!;

    public void SetReceiver(int index, int draw)
    {
        table.Resize(Receivers.Count);
        (int slot, byte opacity) = Receivers[index];
        uint flags = (look.InheritsValues ? InheritsValues : 0) | (look.Material.TwoSided ? ShowsOnBothSides : 0);
        table.Set(index, opacity == 0 ? new ReceiverRecord(0, NoDraw, 0) : new ReceiverRecord((uint)slot | (uint)opacity << 24, (uint)draw, flags));
    }

    public void Upload(GpuBindGroupLayout layout)
    {
        table.Upload();
        if (binding.Triangles != Triangles.Buffer || binding.Table != table.Buffer)
        {
            binding.Group?.Dispose();
            binding = (Triangles.Buffer, table.Buffer, layout.Bind(Triangles.Buffer, table.Buffer));
        }
    }

    public void Dispose()
    {
        binding.Group?.Dispose();
        table.Dispose();
    }

    private readonly record struct ReceiverRecord(uint Visible, uint Draw, uint Flags);
}
