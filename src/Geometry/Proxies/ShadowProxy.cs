namespace Kiln.Geometry;

/// <summary>
/// A few ellipsoids that stand for a mesh when it casts a soft shadow. Each is fitted to a cluster of points on the surface. A skinned
/// mesh has a cluster for each of its larger joints, and its ellipsoids are fitted again to wherever a pose has taken the points.
/// </summary>
internal sealed class ShadowProxy
{
    /// <summary>Enough for a body's head, trunk and limbs. It is a power of two, since a rigid mesh is cut by halving.</summary>
    public const int MostParts = 16;

    private const int SampleCount = 1024, LeastSamplesOfAPart = 8;

    /// <summary>Two halves replace a whole only if their outlines are this much smaller, since each costs every pixel nearby.</summary>
    private const float WorthSplitting = 0.85f;

    private readonly Mesh rest;
    private readonly (Sample[] Samples, Ellipsoid AtRest, float Opacity)[] parts;

    public ShadowProxy(Mesh rest)
    {
        this.rest = rest;
        Sample[] samples = TakeSamples(out float areaOfSample);
        List<Sample[]> clusters = samples.Length == 0 ? [] : rest.Joints.IsEmpty ? Halve(samples, MostParts) : GroupByJoint(samples);
        parts = [.. clusters.Select(cluster =>
        {
            // Seen from all sides, loose triangles cover half their area on average. A sparse cluster therefore lets light through.
            Ellipsoid shape = Fit(cluster, rest);
            float filled = MathF.Min(0.5f * areaOfSample * cluster.Length / shape.OutlineArea, 1);
            return (cluster, shape, filled * cluster.Average(static sample => sample.Opacity));
        })];
    }

    /// <summary>It is 0 if nothing of the mesh stops light.</summary>
    public int Count => parts.Length;

    /// <summary>The share of the light that a part stops.</summary>
    public float OpacityOf(int part) => parts[part].Opacity;

    /// <summary>A part in the space of the mesh that it was made for, or of a pose of that.</summary>
    public Ellipsoid ShapeOf(int part, Mesh pose) => pose == rest ? parts[part].AtRest : Fit(parts[part].Samples, pose);

    private static Ellipsoid Fit(Sample[] cluster, Mesh mesh)
    {
        Span<Vector3> points = stackalloc Vector3[cluster.Length];
        for (int index = 0; index < points.Length; index++)
        {
            points[index] = cluster[index].PositionOn(mesh);
        }

        return Ellipsoid.Fit(points);
    }

    /// <summary>Spreads points evenly over the triangles that cast shadows, and keeps those that do not fall into a hole.</summary>
    private Sample[] TakeSamples(out float areaOfSample)
    {
        MeshPart[] casting = [.. rest.Parts.Where(static part => part.Material.CastsShadows)];
        double step = casting.Sum(part => Enumerable.Range(part.FirstTriangle, part.TriangleCount).Sum(AreaOf)) / SampleCount, reached = 0;
        List<Sample> samples = [];
        int taken = 0;
        foreach (MeshPart part in casting)
        {
            for (int triangle = part.FirstTriangle; triangle < part.FirstTriangle + part.TriangleCount; triangle++)
            {
                // The golden ratio's multiples are an even sequence, which keeps the points from falling into step with a regular mesh.
                double area = AreaOf(triangle);
                for (reached += area; step > 0 && taken < SampleCount && (taken + taken * 0.6180339887 % 1) * step < reached; taken++)
                {
                    float along = MathF.Sqrt((float)(taken * 0.7548776662 % 1)), across = (float)(taken * 0.5698402910 % 1);
                    Vector3 weights = new(1 - along, along * across, along * (1 - across));
                    float opacity = 1 - Vector3.Sum(SurfaceOpacity.At(rest, part.Material, triangle, weights).Transmittance) / 3;
                    samples.Add(new Sample(triangle, weights, opacity));
                }
            }
        }

        areaOfSample = (float)step;
        return [.. samples.Where(static sample => sample.Opacity > 0)];
    }

    private double AreaOf(int triangle)
    {
        ReadOnlySpan<int> corners = rest.Indices.Span.Slice(3 * triangle, 3);
        ReadOnlySpan<Vector3> positions = rest.Positions.Span;
        return Vector3.Cross(positions[corners[1]] - positions[corners[0]], positions[corners[2]] - positions[corners[0]]).Length() / 2;
    }

    /// <summary>Cuts a cluster across its longest axis again and again, and keeps the cuts that turn out to leave empty space behind.</summary>
    private List<Sample[]> Halve(Sample[] cluster, int mostParts)
    {
        Ellipsoid whole = Fit(cluster, rest);
        Matrix4x4 axes = whole.FindAxes(out Vector3 squared);
        Vector3 longest = axes[squared.X >= MathF.Max(squared.Y, squared.Z) ? 0 : squared.Y >= squared.Z ? 1 : 2].AsVector3();
        ILookup<bool, Sample> sides = cluster.ToLookup(sample => Vector3.Dot(sample.PositionOn(rest) - whole.Center, longest) > 0);
        if (mostParts == 1 || Math.Min(sides[false].Count(), sides[true].Count()) < LeastSamplesOfAPart)
        {
            return [cluster];
        }

        List<Sample[]> pieces = [.. sides.SelectMany(side => Halve([.. side], mostParts / 2))];
        return pieces.Sum(piece => Fit(piece, rest).OutlineArea) < WorthSplitting * whole.OutlineArea ? pieces : [cluster];
    }

    /// <summary>The smallest clusters, such as fingers, join their nearest neighbours.</summary>
    private List<Sample[]> GroupByJoint(Sample[] samples)
    {
        List<Sample[]> clusters = [.. samples.GroupBy(JointOf).Select(static group => group.ToArray())];
        while (clusters.Count > 1 && clusters.MinBy(static cluster => cluster.Length) is { } smallest
            && (clusters.Count > MostParts || smallest.Length < LeastSamplesOfAPart))
        {
            clusters.Remove(smallest);
            Vector3 center = Fit(smallest, rest).Center;
            int nearest = clusters.Index().MinBy(other => other.Item.Min(sample => Vector3.DistanceSquared(sample.PositionOn(rest), center))).Index;
            clusters[nearest] = [.. clusters[nearest], .. smallest];
        }

        return clusters;
    }

    /// <summary>The joint that weighs most at the triangle's nearest corner.</summary>
    private int JointOf(Sample sample)
    {
        Vector3 shares = sample.Weights;
        int corner = shares.X >= MathF.Max(shares.Y, shares.Z) ? 0 : shares.Y >= shares.Z ? 1 : 2;
        JointWeights vertex = rest.Joints.Span[rest.Indices.Span[3 * sample.Triangle + corner]];
        Vector4 weights = vertex.Weights;
        float most = MathF.Max(MathF.Max(weights.X, weights.Y), MathF.Max(weights.Z, weights.W));
        return weights.X == most ? vertex.Joint0 : weights.Y == most ? vertex.Joint1 : weights.Z == most ? vertex.Joint2 : vertex.Joint3;
    }

    private readonly record struct Sample(int Triangle, Vector3 Weights, float Opacity)
    {
        public Vector3 PositionOn(Mesh mesh)
        {
            ReadOnlySpan<int> corners = mesh.Indices.Span.Slice(3 * Triangle, 3);
            ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
            return positions[corners[0]] * Weights.X + positions[corners[1]] * Weights.Y + positions[corners[2]] * Weights.Z;
        }
    }
}
