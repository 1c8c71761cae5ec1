using Kiln.Ecs;

namespace Examples;

/// <summary>The shader's <c>Placement</c>, field for field.</summary>
internal readonly struct PlacementUniform(LightmapPlacement placement, Vector3 position, float luxPerUnit)
{
    public readonly Vector4 ScaleOffset = placement.ScaleOffset;
    public readonly Vector3 Position = position;
    public readonly float LuxPerUnit = luxPerUnit;
    public readonly int Left = placement.Rectangle.X, Top = placement.Rectangle.Y, Width = placement.Rectangle.Width;
    public readonly int IsProbe = placement.Policy == LightingPolicy.Probe ? 1 : 0;
}
