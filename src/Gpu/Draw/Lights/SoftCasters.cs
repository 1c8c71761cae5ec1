using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The dynamic instances that shade baked light in a picture, as ellipsoids for <c>draw/soft_shadows.wgsl</c>.</summary>
internal sealed class SoftCasters(GpuDevice device) : IDisposable
{
    /// <summary>In one view. The shader has the same number, and room for <see cref="ShadowProxy.MostParts"/> of each.</summary>
    public const int Capacity = 32;

    /// <summary>Of an ellipsoid's length. A sheet is given this much thickness, since the shader divides by each radius.</summary>
    private const float LeastThickness = 0.02f;

    private readonly MirroredBuffer<CasterRecord> casters = MirroredBuffer<CasterRecord>.Uniform(device, "soft shadow casters", Capacity);
    private readonly MirroredBuffer<PartRecord> parts =
        MirroredBuffer<PartRecord>.Uniform(device, "soft shadow parts", Capacity * ShadowProxy.MostParts);

    public GpuBuffer Casters => casters.Buffer;

    public GpuBuffer Parts => parts.Buffer;

    public int Count { get; private set; }

    /// <summary>
    /// Whether the next picture has soft shadows. It does not depend on what is in view, so that looking around compiles nothing.
    /// </summary>
    public bool IsActive { get; set; }

    public void Clear() => Count = 0;

    /// <param name="proxy">The shape of its mesh.</param>
    /// <param name="pose">That mesh, or a pose of it.</param>
    /// <param name="worldFromLocal">Where it stands.</param>
    /// <param name="center">The middle of its bounds.</param>
    /// <param name="reachMeters">How far from there its shadow ends.</param>
    /// <param name="strength">From 0 to 1. It multiplies the shadow.</param>
    public void Add(ShadowProxy proxy, Mesh pose, in Matrix4x4 worldFromLocal, Vector3 center, float reachMeters, float strength)
    {
        int first = Count * ShadowProxy.MostParts, end = first;
        for (int part = 0; part < proxy.Count; part++)
        {
            Ellipsoid shape = proxy.ShapeOf(part, pose).Transform(worldFromLocal);
            Matrix4x4 axes = shape.FindAxes(out Vector3 squared);
            if (Vector3.Sum(squared) is > 1e-12f and < float.PositiveInfinity and float size)
            {
                squared = Vector3.Max(squared, new Vector3(LeastThickness * LeastThickness * size));
                (axes.M14, axes.M24, axes.M34) = (squared.X, squared.Y, squared.Z);
                parts.Set(end++, new PartRecord(shape.Center, proxy.OpacityOf(part), axes.X, axes.Y, axes.Z));
            }
        }

        casters.Set(Count++, new CasterRecord(center, reachMeters, first, end, strength));
    }

    public void Upload()
    {
        casters.Upload();
        parts.Upload();
    }

    public void Dispose()
    {
        casters.Dispose();
        parts.Dispose();
    }

    /// <summary><c>SoftCaster</c> in <c>draw/soft_shadows.wgsl</c>.</summary>
    private readonly record struct CasterRecord(Vector3 Center, float ReachMeters, int FirstPart, int EndPart, float Strength, int Padding = 0);

    /// <summary><c>Ellipsoid</c> in <c>draw/ellipsoid.wgsl</c>.</summary>
    private readonly record struct PartRecord(Vector3 Center, float Opacity, Vector4 AxisX, Vector4 AxisY, Vector4 AxisZ);
}
