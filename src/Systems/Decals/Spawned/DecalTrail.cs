using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// A strip of decals, such as a tyre track. Each segment starts at the very edge where the last one ended, so turns have no gap, and no
/// overlap unless one step turns by over 100 degrees. U runs from 0 on its left to 1 on its right, and V along it.
/// </summary>
public sealed class DecalTrail
{
    /// <summary>V drops by an even number past this, which no repeating texture shows, and so keeps its precision.</summary>
    private const float LongestV = 256;

    private const float GentleTurnRadians = 0.45f, SharpestJoinRadians = 1.75f;

    private readonly DecalSpawner spawner;
    private readonly float widthMeters, intervalMeters, vScale;
    private Edge last;

    internal DecalTrail(DecalSpawner spawner, float widthMeters, float intervalMeters, float vScale) =>
        (this.spawner, this.widthMeters, this.intervalMeters, this.vScale) = (spawner, widthMeters, intervalMeters, vScale);

    /// <summary>Whether it has a point to go on from.</summary>
    public bool IsStarted { get; private set; }

    /// <summary>Multiplies the material's base colour and alpha at the next point. A segment blends from one point's to the next's.</summary>
    public Vector4 Color { get; set; } = Vector4.One;

    /// <summary>Starts the trail at a point, or goes on to it. Nothing happens until it is at least the interval from the last.</summary>
    /// <param name="position">In the world.</param>
    /// <param name="direction">Into the surface.</param>
    /// <returns>What the new segment met. It is empty if there is no new segment.</returns>
    /// <exception cref="ArgumentException">The direction is zero, or a number is NaN or infinite.</exception>
    public DecalResult Extend(Vector3 position, Vector3 direction)
    {
        DecalChecks.ThrowIf(DecalChecks.OfPoint(position, direction, Color), "trail's point", nameof(position));
        Edge next = new(position, -Vector3.Normalize(direction), Color);
        if (!IsStarted)
        {
            (last, IsStarted) = (next, true);
            return default;
        }

        Vector3 step = position - last.Center;
        Vector3 side = Vector3.Cross(step, next.Normal), lastSide = Vector3.Cross(step, last.Normal);
        if (step.Length() < intervalMeters)
        {
            return default;
        }

        // A step along the projection has no sides, and one onto a surface that faces the other way has nothing to join.
        if (MathF.Min(side.Length(), lastSide.Length()) < 0.1f * step.Length() || Vector3.Dot(next.Normal, last.Normal) < -0.5f)
        {
            last = next with { V = last.V };
            return default;
        }

        last = last with { V = MathF.Abs(last.V) > LongestV ? last.V % 2 : last.V };
        DecalResult corner = Either(TurnToward(lastSide), Widen(position, lastSide));
        return Either(Join(next.Across(side, widthMeters), Vector3.Distance(position, last.Center)), corner);
    }

    /// <summary>Ends the trail. The next point starts a new one, with V at 0.</summary>
    public void End() => IsStarted = false;

    private static DecalResult Either(DecalResult first, DecalResult second) => first.IsEmpty ? second : first;

    /// <summary>Rounds a corner on the spot, with a fan.</summary>
    private DecalResult TurnToward(Vector3 side)
    {
        Vector3 from = last.Side;
        if (from == Vector3.Zero)
        {
            last = last.Across(side, widthMeters);
            return default;
        }

        DecalResult result = default;
        float turn = MathF.Atan2(Vector3.Dot(Vector3.Cross(from, side), last.Normal), Vector3.Dot(from, side));
        int pieces = MathF.Abs(turn) > GentleTurnRadians ? (int)MathF.Ceiling(MathF.Abs(turn) / GentleTurnRadians) : 0;
        for (int piece = 1; piece <= pieces; piece++)
        {
            Edge next = last.Across(Vector3.Transform(from, Quaternion.CreateFromAxisAngle(last.Normal, turn * piece / pieces)), widthMeters);
            float lengthMeters = MathF.Abs(turn) / pieces * widthMeters / 4;
            result = Either(result, MathF.Abs(turn) > SharpestJoinRadians ? Cap(next, lengthMeters, turn > 0) : Join(next, lengthMeters));
        }

        return result;
    }

    /// <summary>Fills only the outside of a corner so sharp that the trail runs back over itself.</summary>
    private DecalResult Cap(Edge next, float lengthMeters, bool turnsLeft)
    {
        next = next with { V = last.V + lengthMeters * vScale };
        ProjectorCorner Corner(Vector3 position, float u, float v) => new(position, last.Normal, new Vector2(u, v), last.Color);
        ProjectorCorner middle = Corner(Vector3.Zero, 0.5f, last.V);
        ReadOnlySpan<ProjectorCorner> corners = turnsLeft
            ? [middle, Corner(last.Right, 1, last.V), Corner(next.Right, 1, next.V)]
            : [middle, Corner(next.Left, 0, next.V), Corner(last.Left, 0, last.V)];
        last = next;
        return spawner.Project(last.Center, corners, widthMeters, default);
    }

    /// <summary>A trail that pivots is narrowed. This brings it level with the pivot, and back to its full width just past there.</summary>
    private DecalResult Widen(Vector3 target, Vector3 side)
    {
        (Edge from, float length, float sliver) = (last, Vector3.Distance(target, last.Center), 0.02f * widthMeters);
        Vector3 heading = (target - from.Center) / length;
        float level = MathF.Max(Vector3.Dot(from.Left, heading), Vector3.Dot(from.Right, heading));
        DecalResult result = default;
        foreach (float along in (ReadOnlySpan<float>)[level, level + sliver])
        {
            if (last.IsPivoting && along > sliver / 2 && along < length - sliver / 2)
            {
                Edge next = new(from.Center + heading * along, from.Normal, Vector4.Lerp(from.Color, Color, along / length));
                result = Either(result, Join(next.Across(side, widthMeters), Vector3.Distance(next.Center, last.Center)));
            }
        }

        return result;
    }

    private DecalResult Join(Edge next, float lengthMeters)
    {
        // On the inside of a tight turn the new edge would cross the old one, so it pivots on the old corner instead.
        Vector3 step = next.Center - last.Center, nextAhead = Vector3.Cross(next.Normal, next.Side);
        Vector3 ahead = Vector3.Normalize(Vector3.Cross(last.Normal, last.Right - last.Left));
        float least = 0.01f * MathF.Min(lengthMeters, widthMeters);
        bool Lags(Vector3 move) => MathF.Min(Vector3.Dot(move, ahead), Vector3.Dot(move, nextAhead)) < least;
        bool pivotsLeft = Lags(step + next.Left - last.Left), pivotsRight = Lags(step + next.Right - last.Right);
        next = next with { V = last.V + lengthMeters * vScale };
        if (pivotsLeft && pivotsRight)
        {
            // All that it would cover lies behind the last edge.
            last = next;
            return default;
        }

        next = next with { Left = pivotsLeft ? last.Left - step : next.Left, Right = pivotsRight ? last.Right - step : next.Right };
        Span<ProjectorCorner> corners =
        [
            new(last.Left, last.Normal, new Vector2(0, last.V), last.Color),
            new(last.Right, last.Normal, new Vector2(1, last.V), last.Color),
            new(step + next.Right, next.Normal, new Vector2(1, next.V), next.Color),
            new(step + next.Left, next.Normal, new Vector2(0, next.V), next.Color),
        ];
        if (pivotsLeft || pivotsRight)
        {
            // The pivot keeps its V in both segments, so the texture fans around it unbroken.
            corners[2] = corners[pivotsLeft ? 2 : 3];
            corners = corners[..3];
        }

        corners[0] = corners[0] with { Uv = new Vector2(0, last.V - last.LeftLag) };
        corners[1] = corners[1] with { Uv = new Vector2(1, last.V - last.RightLag) };
        Vector3 origin = last.Center;
        last = next with { LeftLag = pivotsLeft ? next.V - corners[0].Uv.Y : 0, RightLag = pivotsRight ? next.V - corners[1].Uv.Y : 0 };
        return spawner.Project(origin, corners, widthMeters, default);
    }

    /// <summary>Where two segments meet.</summary>
    private readonly record struct Edge(Vector3 Center, Vector3 Normal, Vector4 Color)
    {
        /// <summary>Toward the trail's right, of unit length. It is zero until the trail has a heading.</summary>
        public Vector3 Side { get; init; }

        /// <summary>Its left end, relative to its centre.</summary>
        public Vector3 Left { get; init; }

        public Vector3 Right { get; init; }

        public float V { get; init; }

        /// <summary>How far the left end's V is behind its own, while the trail pivots on that end.</summary>
        public float LeftLag { get; init; }

        public float RightLag { get; init; }

        public bool IsPivoting => Left != -Right;

        public Edge Across(Vector3 side, float widthMeters)
        {
            side = Vector3.Normalize(side);
            return this with { Side = side, Left = -side * (widthMeters / 2), Right = side * (widthMeters / 2), LeftLag = 0, RightLag = 0 };
        }
    }
}
