using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>Spawned decals: bullet holes, and a tyre track that follows the cursor.</summary>
internal sealed class Marks(Engine engine)
{
    /// <summary>A cursor that slips off an edge lands far away, or on a surface that faces another way. No track should bridge that.</summary>
    private const float LongestStepInWidths = 12, LeastTurnCosine = 0.5f;

    private readonly Random random = new(1);
    private DecalTrail? trail;
    private RaycastHit last;

    public float HoleMeters { get; set; } = 0.1f;

    public float TrailMeters { get; set; } = 0.16f;

    /// <summary>A spawner's settings are fixed, so changing these starts again with no marks.</summary>
    public (DecalMode Mode, int MaxTrisTotal, int MaxTrisInDecal) Pools
    {
        get;
        set
        {
            Clear();
            field = value;
        }
    } = (DecalMode.Gpu, 4096, 512);

    private Material Hole => field ??= Palette.Decal("bullet hole", 64, Pictures.BulletHole);

    private Material Tread => field ??= new Material
    {
        Name = "tyre track",
        AlphaMode = AlphaMode.Blend,
        BaseColorTexture = Paint.Picture(64, Pictures.Tread) with { WrapV = TextureWrap.Repeat },
    };

    public void Shoot(in RaycastHit hit) =>
        SpawnerOf(Hole)
            .Spawn(new DecalProjection(hit.Point, -hit.Normal, new Vector2(HoleMeters)) { RotationRadians = random.Between(0, MathF.Tau) });

    /// <summary>Takes the track on to a point, or ends it if nothing was hit.</summary>
    public void Drag(in RaycastHit hit)
    {
        if (!hit.IsHit || Vector3.Distance(hit.Point, last.Point) > LongestStepInWidths * TrailMeters
            || Vector3.Dot(hit.Normal, last.Normal) < LeastTurnCosine)
        {
            trail = null;
        }

        if (hit.IsHit)
        {
            (trail ??= SpawnerOf(Tread).CreateTrail(TrailMeters, TrailMeters / 2, 1 / TrailMeters)).Extend(hit.Point, -hit.Normal);
        }

        last = hit;
    }

    public void Clear()
    {
        trail = null;
        engine.Decals.Spawners.ToList().ForEach(engine.Decals.RemoveSpawner);
    }

    private DecalSpawner SpawnerOf(Material material) => engine.Decals.GetSpawner(
        new DecalSettings(material) { Mode = Pools.Mode, MaxTrisTotal = Pools.MaxTrisTotal, MaxTrisInDecal = Pools.MaxTrisInDecal });
}
