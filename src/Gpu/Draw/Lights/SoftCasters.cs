using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The dynamic instances that shade baked light in a picture, as ellipsoids for <c>draw/soft_shadows.wgsl</c>.</summary>
internal sealed class SoftCasters(GpuDevice device) : IDisposable
{
    /// <summary>In one view: a bit for each. The shader has the same number, and room for <see cref="ShadowProxy.MostParts"/> of each.</summary>
    public const int Capacity = 32;

    /// <summary>Of an ellipsoid's length. A sheet is given this much thickness, since the shader divides by each radius.</summary>
    private const float LeastThickness = 0.02f;

    /// <summary>The columns, and the rows, that the picture is cut into. The shader has the same number.</summary>
    private const int StripCount = 32;

    private readonly MirroredBuffer<Strip> strips = MirroredBuffer<Strip>.Uniform(device, "soft shadow strips", StripCount);
    private readonly MirroredBuffer<CasterRecord> casters = MirroredBuffer<CasterRecord>.Uniform(device, "soft shadow casters", Capacity);
    private readonly MirroredBuffer<PartRecord> parts =
        MirroredBuffer<PartRecord>.Uniform(device, "soft shadow parts", Capacity * ShadowProxy.MostParts);

    public GpuBuffer Casters => casters.Buffer;

    public GpuBuffer Parts => parts.Buffer;

    public GpuBuffer Strips => strips.Buffer;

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
    /// <param name="radiusMeters">Of the sphere around those.</param>
    /// <param name="reachMeters">How far from there its shadow ends.</param>
    /// <param name="strength">From 0 to 1. It multiplies the shadow.</param>
    public void Add(ShadowProxy proxy, Mesh pose, in Matrix4x4 worldFromLocal, Vector3 center, float radiusMeters, float reachMeters, float strength)
    {
        (int count, float outlineArea) = (0, 0);
        for (int part = 0; part < proxy.Count; part++)
        {
            Ellipsoid shape = proxy.ShapeOf(part, pose).Transform(worldFromLocal);
            Matrix4x4 axes = shape.FindAxes(out Vector3 squared);
            if (Vector3.Sum(squared) is > 1e-12f and < float.PositiveInfinity and float size)
            {
                squared = Vector3.Max(squared, new Vector3(LeastThickness * LeastThickness * size));
                (axes.M14, axes.M24, axes.M34) = (squared.X, squared.Y, squared.Z);
                parts.Set(Count * ShadowProxy.MostParts + count++, new PartRecord(shape.Center, proxy.OpacityOf(part), axes.X, axes.Y, axes.Z));
                outlineArea += proxy.OpacityOf(part) * shape.OutlineArea;
            }
        }

        casters.Set(Count++, new CasterRecord(center, reachMeters, radiusMeters, MathF.Sqrt(outlineArea / MathF.PI), strength, count));
    }

    /// <summary>Notes which casters reach into each column and each row of a view, so that a pixel looks only at those near it.</summary>
    public void Upload(in DrawView view)
    {
        for (int strip = 0; strip < StripCount; strip++)
        {
            strips.Set(strip, new Strip(FindCasters(view, view.Right, strip), FindCasters(view, view.Up, strip)));
        }

        strips.Upload();
        casters.Upload();
        parts.Upload();
    }

    public void Dispose()
    {
        casters.Dispose();
        parts.Dispose();
        strips.Dispose();
    }

    /// <param name="view">The camera.</param>
    /// <param name="toEdge">From the middle of the view to the edge at which the last strip lies, one metre ahead.</param>
    /// <param name="strip">Which.</param>
    private uint FindCasters(in DrawView view, Vector3 toEdge, int strip)
    {
        Vector4 low = PlaneAt(view, toEdge, 2f * strip / StripCount - 1), high = PlaneAt(view, toEdge, 2f * (strip + 1) / StripCount - 1);
        uint found = 0;
        for (int index = 0; index < Count; index++)
        {
            (Vector4 center, float reach) = (new Vector4(casters[index].Center - view.Eye, 1), casters[index].ReachMeters);
            found |= Vector4.Dot(low, center) >= -reach && Vector4.Dot(high, center) <= reach ? 1u << index : 0;
        }

        return found;
    }

    /// <summary>The plane of all that is seen at a share of the way to an edge. It takes positions relative to the eye.</summary>
    private static Vector4 PlaneAt(in DrawView view, Vector3 toEdge, float share) => view.IsOrthographic
        ? new Vector4(Vector3.Normalize(toEdge), -share * toEdge.Length())
        : new Vector4(Vector3.Normalize(Vector3.Normalize(toEdge) - share * toEdge.Length() * view.Forward), 0);

    private readonly record struct Strip(uint OfColumn, uint OfRow, long Padding = 0);

    /// <summary><c>SoftCaster</c> in <c>draw/soft_shadows.wgsl</c>.</summary>
    private readonly record struct CasterRecord(
        Vector3 Center, float ReachMeters, float RadiusMeters, float SolidRadiusMeters, float Strength, int PartCount);

    /// <summary><c>Ellipsoid</c> in <c>draw/ellipsoid.wgsl</c>.</summary>
    private readonly record struct PartRecord(Vector3 Center, float Opacity, Vector4 AxisX, Vector4 AxisY, Vector4 AxisZ);
}
