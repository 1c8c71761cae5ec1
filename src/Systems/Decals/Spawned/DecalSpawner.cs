using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Spawns decals of one kind into pools of a fixed size. They meet instances where the last update put them, show in the next picture, and
/// move and go with their receivers. Once its pools exist and are full, spawning allocates no managed memory.
/// </summary>
public sealed class DecalSpawner
{
    private readonly DecalSurfaces surfaces;
    private readonly SpawnerPools pools;
    private readonly List<PlacedInstance> receivers = [];
    private uint decal;
    private long truncatedOnCpu;
    private bool isRemoved;

    internal DecalSpawner(DecalSurfaces surfaces, SpawnerPools pools, DecalSettings settings, SpawnerHandle handle) =>
        (this.surfaces, this.pools, Settings, Handle) = (surfaces, pools, settings, handle);

    /// <summary>What it was made with.</summary>
    public DecalSettings Settings { get; }

    /// <summary>Its name in a <see cref="DecalRequest"/>.</summary>
    public SpawnerHandle Handle { get; }

    /// <summary>Spawns an upright square.</summary>
    /// <param name="position">Its middle, in the world.</param>
    /// <param name="direction">Into the surface.</param>
    /// <param name="sizeMeters">Its width, height and depth.</param>
    /// <exception cref="ArgumentException">The size or the direction is zero, or a number is NaN or infinite.</exception>
    public DecalResult Spawn(Vector3 position, Vector3 direction, float sizeMeters) =>
        Spawn(new DecalProjection(position, direction, new Vector2(sizeMeters)));

    /// <summary>Spawns a decal.</summary>
    /// <exception cref="ArgumentException">The size or the direction is zero, or a number is NaN or infinite.</exception>
    public DecalResult Spawn(in DecalProjection projection)
    {
        DecalChecks.ThrowIf(DecalChecks.Of(projection), "decal", nameof(projection));
        Vector3 normal = -Vector3.Normalize(projection.Direction);
        Vector3 level = Vector3.Normalize(Vector3.Cross(MathF.Abs(normal.Y) < 0.9999f ? Vector3.UnitY : -Vector3.UnitZ, normal));
        (float sine, float cosine) = MathF.SinCos(projection.RotationRadians);
        Vector3 right = level * cosine + Vector3.Cross(normal, level) * sine, up = Vector3.Cross(normal, right);
        (Vector2 size, Vector4 uv) = (projection.SizeMeters, projection.UvScaleOffset);
        Span<ProjectorCorner> corners = stackalloc ProjectorCorner[4];
        for (int corner = 0; corner < 4; corner++)
        {
            float u = corner is 1 or 2 ? 1 : 0, v = corner < 2 ? 1 : 0;
            corners[corner] = new ProjectorCorner(
                right * (size.X * (u - 0.5f)) + up * (size.Y * (0.5f - v)), normal, new Vector2(u * uv.X + uv.Z, v * uv.Y + uv.W), projection.Color);
        }

        return Project(
            projection.Position, corners, projection.DepthMeters > 0 ? projection.DepthMeters : MathF.Max(size.X, size.Y), projection.Receiver);
    }

    /// <summary>Makes a trail whose segments this spawner spawns. Keep it, and end and restart it as often as needed.</summary>
    /// <param name="widthMeters">From edge to edge, and also the projection's depth.</param>
    /// <param name="intervalMeters">The least length of a segment.</param>
    /// <param name="vScale">How much V grows in a metre.</param>
    /// <exception cref="ArgumentException">The width or the interval is zero, or a number is NaN or infinite.</exception>
    public DecalTrail CreateTrail(float widthMeters, float intervalMeters, float vScale = 1)
    {
        DecalChecks.ThrowIf(DecalChecks.OfSize(widthMeters, "width"), "trail", nameof(widthMeters));
        DecalChecks.ThrowIf(DecalChecks.OfSize(intervalMeters, "interval"), "trail", nameof(intervalMeters));
        DecalChecks.ThrowIf(float.IsFinite(vScale) ? null : $"its V scale is {vScale}", "trail", nameof(vScale));
        return new DecalTrail(this, widthMeters, intervalMeters, vScale);
    }

    /// <summary>Removes all its decals, and frees its pools.</summary>
    public void Clear() => pools.Clear();

    /// <summary>Counts what it holds. In GPU mode, this waits for the GPU.</summary>
    public DecalStatistics ReadStatistics()
    {
        RemoveDeparted();
        DecalRing[] rings = [.. pools.All.Select(static pool => pool.Read())];
        long truncated = truncatedOnCpu + pools.ReadTruncatedOnGpu();
        return new DecalStatistics(rings.Length, rings.Sum(static ring => ring.CountDecals()), rings.Sum(static ring => ring.Count), truncated);
    }

    /// <summary>
    /// Copies its decals into meshes, oldest triangles first, to export or to draw as instances. In GPU mode, this waits for the GPU.
    /// </summary>
    /// <param name="liftMeters">Raises them off their receivers, as ordinary drawing needs.</param>
    public IReadOnlyList<DecalMesh> ReadBack(float liftMeters = 0)
    {
        DecalChecks.ThrowIf(DecalChecks.OfDistance(liftMeters, "lift"), "read-back", nameof(liftMeters));
        return [.. pools.All.SelectMany(pool => pool.BuildMeshes(new DecalMeshOptions(Settings.Tangents, Weld: false, Optimize: false), liftMeters))];
    }

    internal DecalResult Project(Vector3 origin, ReadOnlySpan<ProjectorCorner> corners, float depthMeters, Entity onlyReceiver)
    {
        ObjectDisposedException.ThrowIf(isRemoved, this);
        ProjectorReach reach = new(depthMeters / 2, depthMeters / 2, float.DegreesToRadians(Settings.AngleClipDegrees), Settings.AngleFade);
        if (!ProjectorFace.TryCreate(origin, corners, reach, out ProjectorFace face))
        {
            return default;
        }

        receivers.Clear();
        surfaces.Find(new Box(face.Bounds.Min + face.Origin, face.Bounds.Max + face.Origin), receivers);

        // A decal that is cut partly on the CPU is counted there in full, so that its limit holds across both.
        Progress progress = new() { Room = Settings.TrianglesInDecal, CountsOnCpu = Settings.Mode == DecalMode.Cpu };
        foreach (PlacedInstance receiver in receivers)
        {
            progress.CountsOnCpu |= receiver.Placed.Tree.Mesh.Rest is not null;
        }

        decal++;
        foreach (PlacedInstance receiver in receivers)
        {
            if (progress.Room >= 0 && (onlyReceiver == default || onlyReceiver == receiver.Entity)
                && surfaces.CanReceive(receiver, Settings.LayerMask))
            {
                Cut(face, receiver, ref progress);
            }
        }

        truncatedOnCpu += progress.Room < 0 ? 1 : 0;
        return new DecalResult(progress.First);
    }

    internal void RemoveDeparted() => pools.RemoveDeparted();

    internal void Show(RenderWorld drawing)
    {
        foreach (DecalPool pool in pools.All)
        {
            pool.Show(drawing);
        }
    }

    internal void Release()
    {
        isRemoved = true;
        pools.Release();
    }

    private void Cut(in ProjectorFace face, in PlacedInstance receiver, ref Progress progress)
    {
        PlacedTree placed = surfaces.TrianglesOf(receiver);
        (DecalSearch search, MeshTree tree, DecalCut cut) = (surfaces.Triangles, placed.Tree, new DecalCut(face, placed));
        search.Run(face, cut, placed);
        Span<Vector2> polygon = stackalloc Vector2[DecalCut.MaxVertices];
        (Material? surface, DecalPool pool, int place) = (null, null!, 0);
        for (int index = 0; index < search.Count && progress.Room >= 0; index++)
        {
            SourceTriangle source = search.SourceAt(tree.Mesh, index);
            Material material = tree.MaterialOf(source.Index);
            bool isNewCut = material != surface;
            if (isNewCut)
            {
                // Cutting a first triangle here makes an empty result exact, and keeps a near miss from making a pool.
                if (cut.Clip(source, polygon) == 0)
                {
                    continue;
                }

                (surface, pool) = (material, pools.For(receiver, material));
                place = pool.PlaceOf(receiver.Entity);
                progress.First = progress.First == default ? receiver.Entity : progress.First;
            }

            source.ReadVertices(pool.Receivers[place].Drawn);
            if (pool.Ring is { } ring)
            {
                progress.Room -= ring.AddClipped(cut, source, place, decal, progress.Room);
            }
            else if (!progress.CountsOnCpu || (progress.Room -= Math.Max(cut.Clip(source, polygon) - 2, 0)) >= 0)
            {
                pools.Clipper.Add(pool.Target, cut, source, place, decal, isNewCut);
            }
        }
    }

    /// <summary>How one decal is getting on. Its room goes under 0 when it needs more than it may have.</summary>
    private struct Progress
    {
        public Entity First;
        public int Room;
        public bool CountsOnCpu;
    }
}
