using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>All that decides an instance's room in the atlas. While it stays the same, the instance keeps its texels.</summary>
/// <param name="Mesh">What is placed.</param>
/// <param name="Policy">How it is lit.</param>
/// <param name="Stretch">Its scale times its resolution scale, in steps of a quarter octave, so that like instances share a layout.</param>
/// <param name="ResolutionScale">As asked.</param>
/// <param name="HasBack">Whether any of its faces is two-sided, and it is no solid.</param>
/// <param name="Group">Its lightmap group, or 0.</param>
internal readonly record struct AtlasRequest(MeshHandle Mesh, LightingPolicy Policy, Vector3 Stretch, float ResolutionScale, bool HasBack, int Group)
{
    /// <summary>Per pixel, its mesh's <see cref="MeshEntry.ChartVersion"/>.</summary>
    public int ChartVersion { get; private init; }

    /// <summary>See <see cref="LightmapPlacement.IsSolid"/>.</summary>
    public bool IsSolid { get; private init; }

    /// <summary>A system's stand-in that only emits takes no room, since a saved bake would have none for it when it is made again.</summary>
    public bool IsUnlit { get; private init; }

    public static AtlasRequest For(World world, Entity entity, MeshLibrary meshes)
    {
        MeshHandle mesh = world.Read<Instance>(entity).Mesh;
        Lighting lighting = world.TryGet(entity, out Lighting chosen) ? chosen : default;
        bool isSolid = lighting.Policy != LightingPolicy.Probe && !world.Has<LitInside>(entity) && meshes.EntryOf(mesh).IsTwoSidedSolid;
        bool hasBack = meshes.EntryOf(mesh).HasTwoSidedPart && !isSolid;
        if (lighting.Policy != LightingPolicy.Pixel)
        {
            return new AtlasRequest(mesh, lighting.Policy, default, 1, hasBack && lighting.Policy == LightingPolicy.Vertex, 0)
            {
                IsSolid = isSolid,
                IsUnlit = world.Has<Generated>(entity) && meshes[mesh].Parts is [{ Material.IsIntangible: true }],
            };
        }

        float resolution = ResolutionOf(lighting);
        Vector3 scale = world.TryGet(entity, out WorldTransform place) ? ScaleOf(place.WorldFromLocal) : Vector3.One;
        Vector3 stretch = new Vector3(Step(scale.X), Step(scale.Y), Step(scale.Z)) * resolution;
        return new AtlasRequest(mesh, LightingPolicy.Pixel, stretch, resolution, hasBack, world.TryGet(entity, out LightmapGroup own) ? own.Id : 0)
        {
            IsSolid = isSolid,
            ChartVersion = meshes.EntryOf(mesh).ChartVersion,
        };

        static float Step(float scale) => MathF.Pow(2, MathF.Round(4 * MathF.Log2(MathF.Max(scale, 1e-9f))) / 4);
    }

    /// <summary>A two-sided layout is stored twice, so to fit one page its side is shorter by about the square root of 2.</summary>
    public int MaxSide(int pageSize) => HasBack ? (int)(pageSize * 0.7f) : pageSize / 8 * 8;

    /// <summary>The resolution scale, or 1 where it cannot be used, as in a default component, which holds 0.</summary>
    public static float ResolutionOf(Lighting lighting) =>
        lighting.ResolutionScale is > 0 and < float.PositiveInfinity ? lighting.ResolutionScale : 1;

    public static Vector3 ScaleOf(in Matrix4x4 matrix) => new(matrix.X.Length(), matrix.Y.Length(), matrix.Z.Length());
}

/// <summary>What an instance asked for, and what it got.</summary>
/// <param name="Entity">The instance.</param>
/// <param name="Request">What it asked for.</param>
/// <param name="Region">Its room.</param>
/// <param name="Layout">Null unless it is lit per pixel.</param>
internal readonly record struct AtlasEntry(Entity Entity, AtlasRequest Request, AtlasRegion Region, MeshLayout? Layout)
{
    /// <summary>A solid has a back after all if it shares its region with an instance that needs one.</summary>
    public bool IsSolid => Request.IsSolid && !Region.HasBack;
}
