using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>Lines in the world that are drawn over the next picture, and then forgotten. Colours are linear, and shown as given.</summary>
internal sealed class DebugLines
{
    private const int CircleSegments = 24;

    private readonly List<Point> points = [];

    public ReadOnlySpan<Point> Points => CollectionsMarshal.AsSpan(points);

    public void Add(Vector3 from, Vector3 to, Vector3 color, bool isDepthTested = true)
    {
        var style = new Vector4(Vector3.Clamp(color, Vector3.Zero, Vector3.One), isDepthTested ? 1 : 0);
        points.Add(new Point(from, style));
        points.Add(new Point(to, style));
    }

    public void AddBox(Box box, in Matrix4x4 worldFromLocal, Vector3 color, bool isDepthTested = true)
    {
        for (int corner = 0; corner < 8 && !box.IsEmpty; corner++)
        {
            for (int axis = 1; axis < 8; axis *= 2)
            {
                if ((corner & axis) == 0)
                {
                    Add(Corner(box, corner, worldFromLocal), Corner(box, corner | axis, worldFromLocal), color, isDepthTested);
                }
            }
        }
    }

    /// <summary>Three great circles.</summary>
    public void AddSphere(Vector3 center, float radiusMeters, Vector3 color, bool isDepthTested = true)
    {
        for (int i = 0; i < CircleSegments; i++)
        {
            Vector2 a = OnCircle(i) * radiusMeters, b = OnCircle(i + 1) * radiusMeters;
            Add(center + new Vector3(a.X, a.Y, 0), center + new Vector3(b.X, b.Y, 0), color, isDepthTested);
            Add(center + new Vector3(a.X, 0, a.Y), center + new Vector3(b.X, 0, b.Y), color, isDepthTested);
            Add(center + new Vector3(0, a.X, a.Y), center + new Vector3(0, b.X, b.Y), color, isDepthTested);
        }
    }

    public void Clear() => points.Clear();

    private static Vector2 OnCircle(int step) => new(MathF.Cos(step * MathF.Tau / CircleSegments), MathF.Sin(step * MathF.Tau / CircleSegments));

    private static Vector3 Corner(Box box, int corner, in Matrix4x4 worldFromLocal) =>
        Vector3.Transform(box.Min + box.Size * new Vector3(corner & 1, corner >> 1 & 1, corner >> 2), worldFromLocal);

    internal readonly record struct Point(Vector3 Position, Vector4 ColorAndIsTested);
}
