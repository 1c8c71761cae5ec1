using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>A joiner's shorthand over <see cref="MeshBuilder"/>. A piece stands on its origin and faces +Z.</summary>
internal sealed class Shape(Material material)
{
    private readonly MeshBuilder builder = new() { Material = material };

    public Shape In(Material next)
    {
        builder.Material = next;
        return this;
    }

    /// <summary>A box between two corners, with edges rounded by a radius.</summary>
    public Shape Box(Vector3 min, Vector3 max, float radius = 0)
    {
        builder.AddRoundedBox(min, max, radius, radius > 0.025f ? 2 : 1);
        return this;
    }

    /// <summary>A box that reaches equally far to the left and the right.</summary>
    public Shape Slab(float width, (float From, float To) y, (float From, float To) z, float radius = 0) =>
        Box(new(-width / 2, y.From, z.From), new(width / 2, y.To, z.To), radius);

    /// <summary>Turns an outline, given as a radius and a height for each point, about a vertical axis.</summary>
    public Shape Turned(Vector3 origin, ReadOnlySpan<float> outline, int segments = 20)
    {
        builder.AddLathe(origin, System.Runtime.InteropServices.MemoryMarshal.Cast<float, Vector2>(outline), segments);
        return this;
    }

    public Shape Ball(Vector3 center, float radius, int segments = 12)
    {
        builder.AddSphere(center, radius, segments);
        return this;
    }

    public Shape Rod(Vector3 from, Vector3 to, float radius, float? endRadius = null, int segments = 8)
    {
        Vector3 along = Vector3.Normalize(to - from), aside = MathF.Abs(along.Y) > 0.9f ? Vector3.UnitZ : Vector3.UnitY;
        Matrix4x4 place = Matrix4x4.CreateWorld(from, Vector3.Cross(along, aside), along);
        return Within(place, _ => builder.AddCone(Vector3.Zero, radius, endRadius ?? radius, Vector3.Distance(from, to), segments));
    }

    /// <summary>Four legs that taper and splay toward the floor.</summary>
    public Shape Legs(float width, (float From, float To) z, float height, float radius, float splay = 0.02f) => Mirrored(_ => this
        .Rod(new(width / 2 + splay, 0, z.From - splay), new(width / 2, height, z.From), 0.6f * radius, radius)
        .Rod(new(width / 2 + splay, 0, z.To + splay), new(width / 2, height, z.To), 0.6f * radius, radius));

    public Shape Quad(Vector3 a, Vector3 b, Vector3 c, Vector3 d)
    {
        builder.AddQuad(a, b, c, d);
        return this;
    }

    /// <inheritdoc cref="MeshBuilder.AddSurface"/>
    public Shape Sheet(int columns, int rows, Func<float, float, Vector3> positionAt)
    {
        builder.AddSurface(columns, rows, positionAt);
        return this;
    }

    /// <summary>A plump cushion, upright about its middle.</summary>
    public Shape Cushion(float width, float height, float thickness)
    {
        return Sheet(8, 8, (across, up) => Face(2 * across - 1, 2 * up - 1, 1)).Sheet(8, 8, (across, up) => Face(1 - 2 * across, 2 * up - 1, -1));

        Vector3 Face(float x, float y, float side) => new Vector3(width, height, side * thickness) / 2
            * new Vector3(x * (0.93f + 0.07f * y * y), y * (0.93f + 0.07f * x * x), MathF.Pow((1 - x * x) * (1 - y * y), 0.55f));
    }

    /// <summary>Adds parts, and their mirror image on the left.</summary>
    public Shape Mirrored(Action<Shape> add) => Within(Matrix4x4.Identity, add).Within(Matrix4x4.CreateScale(-1, 1, 1), add);

    /// <summary>Adds parts that are tipped forward, turned to the left, and then moved.</summary>
    public Shape At(Vector3 position, float yawDegrees, float pitchDegrees, Action<Shape> add) => Within(
        Matrix4x4.CreateFromYawPitchRoll(float.DegreesToRadians(yawDegrees), float.DegreesToRadians(pitchDegrees), 0)
            * Matrix4x4.CreateTranslation(position),
        add);

    public Shape Within(Matrix4x4 place, Action<Shape> add)
    {
        (Matrix4x4 outer, Material before) = (builder.Transform, builder.Material);
        builder.Transform = place * outer;
        add(this);
        (builder.Transform, builder.Material) = (outer, before);
        return this;
    }

    public Mesh Build(string name) => builder.Build(name);

    /// <summary>Lays textures by position, so that courses of brick and boards run on from one face to the next.</summary>
    public Mesh BuildMasonry(string name)
    {
        Mesh mesh = Build(name);
        Vector2[] uvs = [.. mesh.Positions.ToArray().Zip(mesh.Normals.ToArray(), static (point, normal) => MathF.Abs(normal.Y) > 0.95f
            ? new Vector2(point.X, point.Z)
            : new Vector2(MathF.Abs(normal.X) > MathF.Abs(normal.Z) ? point.Z : point.X, -point.Y / MathF.Sqrt(1 - normal.Y * normal.Y)))];
        return new Mesh { Name = name, Positions = mesh.Positions, Normals = mesh.Normals, Indices = mesh.Indices, Parts = mesh.Parts, Uvs = uvs };
    }
}
