namespace Kiln.Geometry;

/// <summary>A placed mesh, as something that shades other surfaces.</summary>
/// <param name="Placed">Where it stands.</param>
/// <param name="Edges">Worked out only if some large surface comes near enough to ask.</param>
internal readonly record struct Obstacle(PlacedTree Placed, Lazy<MeshEdges> Edges);

/// <summary>A lamp, a glowing mesh or a sun, with only what decides where its light changes quickly.</summary>
internal readonly record struct LightShapeHint
{
    public bool IsSun { get; init; }

    public Vector3 Position { get; init; }

    /// <summary>The unit direction in which a sun or a spot shines.</summary>
    public Vector3 Forward { get; init; }

    /// <summary>Its diameter: in radians for a sun, and otherwise in metres.</summary>
    public float Size { get; init; }

    /// <summary>Only compared with that of other lamps.</summary>
    public float Candela { get; init; }

    /// <summary>0 for no end.</summary>
    public float RangeMeters { get; init; }

    /// <summary>A spot's inner and outer angles. Zero for any other light.</summary>
    public Vector2 ConeRadians { get; init; }

    public bool HasProfile { get; init; }

    /// <summary>The glow of a placed mesh as one lamp, or null if it has none.</summary>
    public static LightShapeHint? OfGlow(Mesh mesh, in Matrix4x4 worldFromLocal)
    {
        (Box bounds, float candela) = (Box.Empty, 0);
        for (int index = 0; index < mesh.Parts.Count; index++)
        {
            MeshPart part = mesh.Parts[index];
            float nits = Photometry.Luminance(part.Material.EmissionNits);
            for (int triangle = part.FirstTriangle; nits > 0 && triangle < part.FirstTriangle + part.TriangleCount; triangle++)
            {
                (Vector3 a, Vector3 b, Vector3 c) = PlacedTriangle.Of(mesh, triangle, worldFromLocal);

                // A convex shape shows a quarter of its area, on average.
                (bounds, candela) = (bounds.Union(a).Union(b).Union(c), candela + nits * Vector3.Cross(b - a, c - a).Length() / 8);
            }
        }

        return candela > 0 ? new LightShapeHint { Position = bounds.Center, Size = bounds.Size.Length(), Candela = candela } : null;
    }
}

/// <summary>A triangle's corners after a transform.</summary>
internal readonly record struct PlacedTriangle(Vector3 A, Vector3 B, Vector3 C)
{
    /// <summary>Twice as long as the area.</summary>
    public Vector3 AreaNormal => Vector3.Cross(B - A, C - A);

    public Vector3 this[int corner] => corner % 3 == 0 ? A : corner % 3 == 1 ? B : C;

    /// <summary>Takes the shares of its second and third corners.</summary>
    public Vector3 PointAt(Vector2 weights) => A + (B - A) * weights.X + (C - A) * weights.Y;

    public static PlacedTriangle Of(Mesh mesh, int triangle, in Matrix4x4 transform)
    {
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * triangle, 3);
        return new PlacedTriangle(
            Vector3.Transform(positions[corners[0]], transform),
            Vector3.Transform(positions[corners[1]], transform),
            Vector3.Transform(positions[corners[2]], transform));
    }
}

/// <summary>What can make the light on a large surface vary: a whole level, or the part of it that has just changed.</summary>
/// <param name="obstacles">The placed meshes.</param>
/// <param name="lights">What shines on them.</param>
/// <param name="whole">Gives the level that this is a part of. Null if it is the level.</param>
internal sealed class Surroundings(Obstacle[] obstacles, LightShapeHint[] lights, Func<Surroundings>? whole = null)
{
    private Lazy<SceneTree> tree = new(() => new SceneTree(Array.ConvertAll(obstacles, static obstacle => obstacle.Placed)));

    public Obstacle[] Obstacles => obstacles;

    public LightShapeHint[] Lights => lights;

    /// <summary>Over <see cref="Obstacles"/>.</summary>
    public SceneTree Tree => tree.Value;

    public bool IsWhole => whole is null;

    public Surroundings Whole => whole?.Invoke() ?? this;

    /// <summary>The same obstacles under only some of the lights, as after those have changed.</summary>
    public Surroundings Under(LightShapeHint[] changed) => new(obstacles, changed, () => this) { tree = tree, AreObstaclesNew = false };

    /// <summary>Whether the obstacles count by themselves, and not only by their shadows.</summary>
    public bool AreObstaclesNew { get; private init; } = true;
}
