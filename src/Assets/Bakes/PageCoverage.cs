using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Finds the texels of a saved page that a bilinear read of some instance can touch.</summary>
internal static class PageCoverage
{
    public static bool[] Find(SavedBake bake, int page)
    {
        FloatImage image = bake.Pages[page].Color;
        Vector2 size = new(image.Width, image.Height);
        bool[] isRead = new bool[image.Pixels.Length];
        foreach (LevelNode node in bake.Level.Nodes)
        {
            if (node is not { Mesh: { } mesh, Placement: { } placement } || placement.Page != page)
            {
                continue;
            }

            foreach (Vector2 side in placement.BackOffset == Vector2.Zero ? (Vector2[])[default] : [default, placement.BackOffset])
            {
                if (placement.Policy == LightingPolicy.Pixel)
                {
                    Vector2 offset = new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W) + side;
                    MarkMesh(mesh, placement.ScaleOffset.AsVector2() * size, offset * size, image, isRead);
                }
                else
                {
                    int count = placement.Policy == LightingPolicy.Vertex ? mesh.VertexCount : ProbeBasis.Count;
                    MarkRun(placement.Rectangle, Vector2.Round(side * size), count, image, isRead);
                }
            }
        }

        return isRead;
    }

    private static void MarkRun(TexelRectangle rectangle, Vector2 offset, int count, FloatImage image, bool[] isRead)
    {
        for (int texel = 0; texel < count; texel++)
        {
            int x = Math.Clamp(rectangle.X + (int)offset.X + texel % rectangle.Width, 0, image.Width - 1);
            isRead[Math.Clamp(rectangle.Y + (int)offset.Y + texel / rectangle.Width, 0, image.Height - 1) * image.Width + x] = true;
        }
    }

    private static void MarkMesh(Mesh mesh, Vector2 scale, Vector2 offset, FloatImage image, bool[] isRead)
    {
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        ReadOnlySpan<Vector2> uvs = mesh.SecondUvs.Span;
        Vector2 last = new(image.Width - 1, image.Height - 1);
        for (int corner = 0; corner < indices.Length; corner += 3)
        {
            // In these coordinates the middle of a texel is a whole number, and a read reaches those that are less than 1 away.
            Vector2 shift = offset - new Vector2(0.5f);
            Vector2 a = uvs[indices[corner]] * scale + shift, b = uvs[indices[corner + 1]] * scale + shift;
            Vector2 c = uvs[indices[corner + 2]] * scale + shift;
            Vector2 least = Vector2.Clamp(Vector2.Min(a, Vector2.Min(b, c)), Vector2.Zero, last);
            Vector2 most = Vector2.Clamp(Vector2.Max(a, Vector2.Max(b, c)), Vector2.Zero, last);
            (b, c) = Cross(b - a, c - a) < 0 ? (c, b) : (b, c);
            for (int y = (int)least.Y; y <= MathF.Ceiling(most.Y); y++)
            {
                for (int x = (int)least.X; x <= MathF.Ceiling(most.X); x++)
                {
                    Vector2 texel = new(x, y);
                    isRead[y * image.Width + x] |= IsNear(a, b, texel) && IsNear(b, c, texel) && IsNear(c, a, texel);
                }
            }
        }
    }

    /// <summary>Whether the square that reaches 1 to each side of a texel lies at least partly inside an edge.</summary>
    private static bool IsNear(Vector2 from, Vector2 to, Vector2 texel) => Cross(to - from, texel - from) >= -Vector2.Sum(Vector2.Abs(to - from));

    private static float Cross(Vector2 first, Vector2 second) => first.X * second.Y - first.Y * second.X;
}
