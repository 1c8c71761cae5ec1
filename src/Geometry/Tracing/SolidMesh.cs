using System.Runtime.CompilerServices;

namespace Kiln.Geometry;

/// <summary>Tells whether a mesh's own faces shut all their backs in, and whether something lies in there.</summary>
/// <remarks>
/// Both go by the winding number: the backs less the fronts that a ray meets on its way out. Around a closed mesh that is 0, and it
/// changes only across a face. So no light gets to a point where it is not 0, however the mesh's parts overlap.
/// </remarks>
internal static class SolidMesh
{
    /// <summary>How far behind a triangle its back is looked at, as a share of the root of its area. A thinner slab counts as no solid.</summary>
    private const float DepthShare = 1e-4f;

    /// <summary>The share of its size by which a box can reach in and still only touch.</summary>
    private const float TouchShare = 1e-3f;

    /// <summary>No edge of a modelled shape runs along it, so a ray does not meet two triangles at once.</summary>
    private static Vector3 Oblique => new(0.5311f, 0.7193f, 0.4477f);

    /// <summary>Whether each edge is run along as often one way as the other. It sums a hash that changes sign with the direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool IsClosed(Mesh mesh)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ulong sum = 0;
        for (ReadOnlySpan<int> corners = mesh.Indices.Span; !corners.IsEmpty; corners = corners[3..])
        {
            (ulong a, ulong b, ulong c) = (HashOf(positions[corners[0]]), HashOf(positions[corners[1]]), HashOf(positions[corners[2]]));
            sum += HashOf(a, b) + HashOf(b, c) + HashOf(c, a);
        }

        return sum == 0 && mesh.TriangleCount > 0;
    }

    /// <summary>For a closed mesh. It fails a room whose faces point inward, a mirrored part, and a shell that pokes through itself.</summary>
    public static bool HidesEveryBack(MeshTree tree)
    {
        const int Batch = 2048;
        int count = tree.Mesh.TriangleCount;
        return Parallel.For(0, (count + Batch - 1) / Batch, (batch, loop) =>
        {
            for (int triangle = batch * Batch; triangle < Math.Min((batch + 1) * Batch, count) && !loop.IsStopped; triangle++)
            {
                if (!HidesBack(tree, triangle))
                {
                    loop.Stop();
                }
            }
        }).IsCompleted;
    }

    /// <summary>Whether any of a box in a closed mesh's own space may be inside it. One that only stands on it is not.</summary>
    public static bool Holds(MeshTree tree, Box box)
    {
        // A flat box that lies in a face keeps a little thickness, since it may shine either way.
        Vector3 reach = box.Size * (0.5f - TouchShare) + new Vector3(RoundingAt(box.Center));
        box = new Box(box.Center - reach, box.Center + reach);
        Crosser crosser = new(tree.Mesh, box);
        tree.Tree.Overlap(box, ref crosser);
        return crosser.Crosses || WindingAt(tree, box.Center, Oblique) != 0;
    }

    private static bool HidesBack(MeshTree tree, int triangle)
    {
        (Vector3 a, Vector3 b, Vector3 c) = CornersOf(tree.Mesh, triangle);

        // The very middle of a triangle often lies on another part's edge.
        Vector3 normal = Vector3.Cross(b - a, c - a), middle = a + 0.3137f * (b - a) + 0.3469f * (c - a);
        float doubleArea = normal.Length();
        Vector3 behind = middle - normal * ((DepthShare * MathF.Sqrt(doubleArea) + RoundingAt(middle)) / doubleArea);

        // Most rays that leave by the front are soon out of the mesh's box.
        return doubleArea == 0 || WindingAt(tree, behind, normal / doubleArea + 0.1f * Oblique) != 0;
    }

    private static float RoundingAt(Vector3 point) => 4e-7f * Vector3.Sum(Vector3.Abs(point));

    private static int WindingAt(MeshTree tree, Vector3 point, Vector3 direction)
    {
        Winding winding = new(tree.Mesh, point, direction);
        tree.Tree.Walk(point, direction, float.MaxValue, ref winding);
        return winding.Number;
    }

    private static (Vector3 A, Vector3 B, Vector3 C) CornersOf(Mesh mesh, int triangle)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * triangle, 3);
        return (positions[corners[0]], positions[corners[1]], positions[corners[2]]);
    }

    /// <summary>Adding zero makes the two zeros one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(Vector3 position) => Mix(
        Mix((ulong)BitConverter.SingleToUInt32Bits(position.X + 0f) << 32 | BitConverter.SingleToUInt32Bits(position.Y + 0f))
        + BitConverter.SingleToUInt32Bits(position.Z + 0f));

    private static ulong HashOf(ulong start, ulong end) => Mix(3 * start + end) - Mix(3 * end + start);

    /// <summary>A multiplication by 2^64 over the golden ratio, folded so that every bit reaches every other.</summary>
    private static ulong Mix(ulong bits) => Math.BigMul(bits ^ 0x5bd1e9955bd1e995, 0x9e3779b97f4a7c15, out ulong low) ^ low;

    private struct Winding(Mesh mesh, Vector3 origin, Vector3 direction) : IRayVisitor
    {
        public int Number;

        public void Visit(int primitive, ref float maxDistance)
        {
            (Vector3 a, Vector3 b, Vector3 c) = CornersOf(mesh, primitive);
            Number += !MeshTree.Intersect(a - origin, b - origin, c - origin, direction, primitive, out TriangleHit hit) ? 0 : hit.IsBack ? 1 : -1;
        }
    }

    /// <summary>Looks for a triangle whose bounds and whose plane both meet a box.</summary>
    private struct Crosser(Mesh mesh, Box box) : IOverlapVisitor
    {
        public bool Crosses;

        public void Visit(int primitive)
        {
            (Vector3 a, Vector3 b, Vector3 c) = CornersOf(mesh, primitive);
            Vector3 normal = Vector3.Cross(b - a, c - a);
            Crosses |= box.Overlaps(new Box(a, a).Union(b).Union(c))
                && MathF.Abs(Vector3.Dot(normal, box.Center - a)) <= Vector3.Dot(Vector3.Abs(normal), box.Size / 2);
        }
    }
}
