using System.Collections;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>
/// Draws what a plan's upper cut passes through, as architects do. Walls are hollow and seen edge on, so the picture alone would not show them.
/// Every cut face is a line. A pixel is filled if its row and its column both enter a solid before it and leave one after it,
/// which keeps an open or flipped mesh from leaving streaks.
/// </summary>
internal sealed class PlanSection
{
    /// <summary>In sRGB. It shows against a dark room and a bright one alike.</summary>
    private const int FillGrey = 60, LineGrey = 235;
    private const float ShrinkPixels = 0.02f;

    private readonly ByteImage picture;
    private readonly List<(Vector2 From, Vector2 To, int Instance)> edges = [];
    private int instanceCount;

    private PlanSection(ByteImage picture) => this.picture = picture;

    /// <summary>Draws over the picture that the engine's orthographic camera has just made.</summary>
    public static void Draw(Engine engine, float heightMeters, ByteImage picture)
    {
        Matrix4x4.Invert(engine.World.Read<WorldTransform>(engine.Camera).WorldFromLocal, out Matrix4x4 cameraFromWorld);

        // Seen from below or from the side, the cut is not in front of everything.
        if (cameraFromWorld.M23 < 1e-3f)
        {
            return;
        }

        float pixelsPerMeter = picture.Height / engine.World.Read<Camera>(engine.Camera).OrthographicHeightMeters;
        Matrix4x4 pixelFromWorld = cameraFromWorld * Matrix4x4.CreateScale(pixelsPerMeter, -pixelsPerMeter, 1)
            * Matrix4x4.CreateTranslation(picture.Width / 2f, picture.Height / 2f, 0);
        PlanSection section = new(picture);
        foreach (Chunk chunk in engine.World.Query(new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Hidden, Dynamic>()))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                Mesh mesh = engine.GetMesh(chunk.GetReadOnlySpan<Instance>()[row].Mesh);
                section.Cut(mesh, chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal, heightMeters, pixelFromWorld);
            }
        }

        section.Fill();
        section.edges.ForEach(edge => section.DrawLine(edge.From, edge.To));
    }

    /// <summary>Each edge runs from where its triangle's outline goes down through the cut to where it comes up, so solids are on one side.</summary>
    private void Cut(Mesh mesh, Matrix4x4 worldFromLocal, float heightMeters, Matrix4x4 pixelFromWorld)
    {
        bool isMirrored = worldFromLocal.GetDeterminant() < 0;
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        foreach (MeshPart part in mesh.Parts.Where(static part => part.Material is { Visible: true, AlphaMode: not AlphaMode.Mask }))
        {
            ReadOnlySpan<int> indices = mesh.Indices.Span.Slice(3 * part.FirstTriangle, 3 * part.TriangleCount);
            for (int first = 0; first < indices.Length; first += 3)
            {
                Vector2? down = null, up = null;
                Vector3 from = Vector3.Transform(positions[indices[first + 2]], worldFromLocal);
                foreach (int vertex in indices.Slice(first, 3))
                {
                    Vector3 to = Vector3.Transform(positions[vertex], worldFromLocal);
                    if (from.Y > heightMeters != to.Y > heightMeters)
                    {
                        Vector3 point = from + (to - from) * ((heightMeters - from.Y) / (to.Y - from.Y));
                        (from.Y > heightMeters ? ref down : ref up) = Vector3.Transform(point, pixelFromWorld).AsVector4().AsVector2();
                    }

                    from = to;
                }

                if (down is { } start && up is { } end)
                {
                    edges.Add(isMirrored ? (end, start, instanceCount) : (start, end, instanceCount));
                }
            }
        }

        instanceCount++;
    }

    private void Fill()
    {
        BitArray insideRow = new(picture.Width * picture.Height);
        Scan(axis: 0, (x, y) => insideRow[y * picture.Width + x] = true);
        Scan(axis: 1, (y, x) => Blend(x, y, FillGrey, insideRow[y * picture.Width + x] ? 1 : 0));
    }

    /// <summary>Walks each line of pixels along an axis, and reports those in a solid: the place along the line, and then the line.</summary>
    private void Scan(int axis, Action<int, int> inside)
    {
        (int length, int lineCount) = axis == 0 ? (picture.Width, picture.Height) : (picture.Height, picture.Width);
        List<Crossing> crossings = [];
        foreach ((Vector2 from, Vector2 to, int instance) in edges)
        {
            (float start, float end) = (from[1 - axis], to[1 - axis]);
            bool enters = end > start == (axis == 0);
            for (int line = FirstPixel(MathF.Min(start, end), lineCount); line < FirstPixel(MathF.Max(start, end), lineCount); line++)
            {
                // Solids shrink a little, so that where two surfaces touch, one is left before the other is entered.
                float along = float.Lerp(from[axis], to[axis], (line + 0.5f - start) / (end - start));
                crossings.Add(new Crossing(line, instance, along + (enters ? ShrinkPixels : -ShrinkPixels), enters));
            }
        }

        // A wall's two sides may be two instances, and one instance's wall may pass through another's surface, so both pairings count.
        crossings.Sort(static (first, second) => first.Along.CompareTo(second.Along));
        IEnumerable<IEnumerable<Crossing>> together = crossings.GroupBy(static crossing => crossing.Line);
        foreach (IEnumerable<Crossing> run in together.Concat(crossings.GroupBy(static crossing => (crossing.Line, crossing.Instance))))
        {
            // Solids overlap, and a room's inward shell is left without having been entered.
            Stack<float> entries = [];
            foreach ((int line, _, float along, bool enters) in run)
            {
                if (enters)
                {
                    entries.Push(along);
                }
                else if (entries.TryPop(out float entry))
                {
                    for (int pixel = FirstPixel(entry, length); pixel < FirstPixel(along, length); pixel++)
                    {
                        inside(pixel, line);
                    }
                }
            }
        }
    }

    /// <summary>The first pixel whose middle is at or after a place.</summary>
    private static int FirstPixel(float place, int count) => (int)Math.Clamp(MathF.Ceiling(place - 0.5f), 0, count);

    /// <summary>Steps along the longer axis, and shares each step between the two pixels that it passes.</summary>
    private void DrawLine(Vector2 from, Vector2 to)
    {
        int axis = MathF.Abs(to.X - from.X) >= MathF.Abs(to.Y - from.Y) ? 0 : 1, count = axis == 0 ? picture.Width : picture.Height;
        (float start, float end) = (from[axis], to[axis]);
        for (int step = FirstPixel(MathF.Min(start, end), count); step < FirstPixel(MathF.Max(start, end), count); step++)
        {
            float across = float.Lerp(from[1 - axis], to[1 - axis], (step + 0.5f - start) / (end - start)) - 0.5f;
            for (int pixel = (int)MathF.Floor(across); pixel <= (int)MathF.Floor(across) + 1; pixel++)
            {
                Blend(axis == 0 ? step : pixel, axis == 0 ? pixel : step, LineGrey, 1 - MathF.Abs(pixel - across));
            }
        }
    }

    private void Blend(int x, int y, int grey, float share)
    {
        if ((uint)x < picture.Width && (uint)y < picture.Height)
        {
            foreach (ref byte channel in picture.Pixels.Span.Slice(4 * (y * picture.Width + x), 3))
            {
                channel = (byte)MathF.Round(float.Lerp(channel, grey, share));
            }
        }
    }

    private readonly record struct Crossing(int Line, int Instance, float Along, bool Enters);
}
