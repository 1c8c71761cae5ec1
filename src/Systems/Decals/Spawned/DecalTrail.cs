using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// A strip of decals, such as a tyre track. Each segment starts at the very edge where the last one ended, so turns have no gap and no
/// overlap. U runs from 0 on its left to 1 on its right, and V along it.
/// </summary>
public sealed class DecalTrail
{
    /// <summary>V drops by an even number past this, which no repeating texture shows, and so keeps its precision.</summary>
    private const float LongestV = 256;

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

        // The first segment has no edge to start from, and neither has one that doubles back.
        if (!(Vector3.Dot(last.Right - last.Left, Vector3.Normalize(lastSide)) > 0.2f * widthMeters))
        {
            last = last.Across(lastSide, widthMeters);
        }

        last = last with { V = MathF.Abs(last.V) > LongestV ? last.V % 2 : last.V };
        return Join(next.Across(side, widthMeters) with { V = last.V + step.Length() * vScale }, step);
    }

    /// <summary>Ends the trail. The next point starts a new one, with V at 0.</summary>
    public void End() => IsStarted = false;

    private DecalResult Join(Edge next, Vector3 step)
    {
        // On the inside of a tight turn the new edge would cross the old one, so it pivots on the old corner instead.
        Vector3 ahead = Vector3.Normalize(Vector3.Cross(last.Normal, last.Right - last.Left));
        float least = 0.01f * MathF.Min(step.Length(), widthMeters);
        bool pivotsLeft = Vector3.Dot(step + next.Left - last.Left, ahead) < least, pivotsRight = Vector3.Dot(step + next.Right - last.Right, ahead) < least;
        if (pivotsLeft && pivotsRight)
        {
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

    /// <summary>Where two segments meet. Its ends are relative to its centre, and their V lags behind its own while the trail pivots on them.</summary>
    private readonly record struct Edge(
        Vector3 Center, Vector3 Normal, Vector4 Color, Vector3 Left = default, Vector3 Right = default, float V = 0, float LeftLag = 0, float RightLag = 0)
    {
        public Edge Across(Vector3 side, float widthMeters)
        {
            Vector3 half = Vector3.Normalize(side) * (widthMeters / 2);
            return this with { Left = -half, Right = half, LeftLag = 0, RightLag = 0 };
        }
    }
}
