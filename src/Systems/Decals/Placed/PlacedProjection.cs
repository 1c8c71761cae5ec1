using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>One placed decal's triangles, and what they were cut from, so that it is projected again only when that changes.</summary>
internal sealed class PlacedProjection(
    Entity entity, World world, MeshLibrary meshes, DecalMaterials materials, DecalSurfaces surfaces, TraceScene scene, Action<string> warn)
{
    /// <summary>The instances that the last search found, with the one that got most of the decal first.</summary>
    private readonly List<Found> found = [];
    private readonly List<DecalEmitter> emitters = [];
    private readonly HashSet<DecalPool> emitting = [];
    private (PlacedDecal Decal, Matrix4x4 WorldFromLocal) projected;
    private Matrix4x4 anchorFromProjector;

    public Entity Entity => entity;

    public string Name { get; set; } = "";

    public IReadOnlyList<DecalReceiver> Listed { get; set; } = [];

    /// <summary>Its entry in a level's settings, if it has one.</summary>
    public DecalSource? Source { get; set; }

    public bool IsStale { get; set; } = true;

    public List<DecalPool> Pools { get; } = [];

    public IEnumerable<Entity> Receivers => found.Where(static one => one.Area > 0).Select(static one => one.Entity);

    public DecalMeshOptions MeshOptions => new(projected.Decal.Tangents, projected.Decal.Weld, projected.Decal.Optimize);

    /// <summary>Returns whether it was projected again.</summary>
    public bool Update(bool mayHaveNewReceivers)
    {
        if (!world.TryGet(entity, out WorldTransform place))
        {
            return false;
        }

        (PlacedDecal, Matrix4x4) wanted = (world.Read<PlacedDecal>(entity), place.WorldFromLocal);
        bool hasChanged = IsStale || !wanted.Equals(projected) || FollowReceivers() || (mayHaveNewReceivers && HasNewReceivers());
        if (hasChanged)
        {
            Clear();
            (projected, IsStale) = ((wanted.Item1, world.Read<WorldTransform>(entity).WorldFromLocal), false);
            Project();
        }

        foreach (DecalPool pool in Pools)
        {
            pool.RemoveDeparted();
        }

        FollowEmission();
        return hasChanged;
    }

    public bool IsProjectedFrom(Transform transform) => world.Has<Parent>(entity) || transform.ParentFromLocal == projected.WorldFromLocal;

    /// <summary>Where a linked decal belongs in a level whose main receiver has since moved, as an opened door has. Null if it has not.</summary>
    public Transform? PlaceAtRest(LoadedLevel level)
    {
        Matrix4x4? atRest = projected.Decal.Link && found is [{ Area: > 0 } main, ..] ? level.NodeOf(main.Entity)?.ComputeWorldFromLocal() : null;
        return atRest is { } worldFromAnchor && worldFromAnchor != found[0].WorldFromLocal
            ? TransformFactors.Split(anchorFromProjector * worldFromAnchor, out _)
            : null;
    }

    public void PlaceEmitters()
    {
        foreach (DecalEmitter emitter in emitters)
        {
            emitter.Place(isHidden: !world.IsAlive(entity) || world.Has<Hidden>(entity));
        }
    }

    public void Clear()
    {
        Pools.ForEach(static pool => pool.Dispose());
        Pools.Clear();
        found.Clear();
        RemoveEmitters();
    }

    private List<ProjectorFace> Faces()
    {
        PlacedDecal decal = projected.Decal;
        if (materials.ProblemOf(decal, projected.WorldFromLocal) is { } problem)
        {
            warn($"The decal {(Name.Length > 0 ? $"\"{Name}\"" : $"of {entity}")} is refused: {problem}.");
            return [];
        }

        ProjectorReach reach = new(decal.ForwardMeters, decal.BackwardMeters, float.DegreesToRadians(decal.AngleClipDegrees), decal.AngleFade);
        return Projector.FacesOf(
            decal.Projector == default ? Projector.CreateQuad() : meshes[decal.Projector], projected.WorldFromLocal, reach);
    }

    private List<PlacedInstance> Search(List<ProjectorFace> faces) =>
        ReceiverFinder.Find(surfaces, projected.Decal, projected.WorldFromLocal, faces, Listed);

    private bool HasNewReceivers() =>
        Search(Faces()).Exists(instance => !world.Has<Dynamic>(instance.Entity) && !found.Exists(one => one.Entity == instance.Entity));

    private void Project()
    {
        List<ProjectorFace> faces = Faces();
        foreach (PlacedInstance receiver in faces.Count > 0 ? Search(faces) : [])
        {
            Material material = Listed.FirstOrDefault(listed => listed.Entity == receiver.Entity).Material
                ?? materials.Get(projected.Decal.Material);
            float area = faces.Sum(face => Cut(face, receiver, material));
            found.Add(new Found(receiver.Entity, world.Read<Instance>(receiver.Entity).Mesh, receiver.Placed.WorldFromLocal, area));
        }

        found.Sort(static (a, b) => b.Area.CompareTo(a.Area));
        if (found.Count > 0 && Matrix4x4.Invert(found[0].WorldFromLocal, out Matrix4x4 anchorFromWorld))
        {
            anchorFromProjector = projected.WorldFromLocal * anchorFromWorld;
        }
    }

    /// <summary>Returns the area that the face covers.</summary>
    private float Cut(ProjectorFace face, PlacedInstance receiver, Material material)
    {
        PlacedTree placed = surfaces.TrianglesOf(receiver);
        (DecalSearch search, MeshTree tree, DecalCut cut) = (surfaces.Triangles, placed.Tree, new DecalCut(face, placed));
        search.Run(face, cut, placed);
        Span<Vector2> polygon = stackalloc Vector2[DecalCut.MaxVertices];
        float area = 0;
        for (int index = 0; index < search.Count; index++)
        {
            SourceTriangle source = search.SourceAt(tree.Mesh, index);
            if (cut.Clip(source, polygon) is > 0 and int count)
            {
                Material surface = tree.MaterialOf(source.Index);
                DecalPool pool = PoolFor(
                    new DecalLook(material, DecalLook.IfItShapes(surface), surface.TwoSided, projected.Decal.Tangents, false, face.AngleFade));
                int place = pool.PlaceOf(receiver.Entity);
                source.ReadVertices(pool.Receivers[place].Drawn);
                pool.Ring!.AddClipped(cut, source, place, 0, int.MaxValue);
                area += source.AreaOf(polygon[..count], receiver.Placed.WorldFromLocal);
            }
        }

        return area;
    }

    private DecalPool PoolFor(DecalLook look)
    {
        if (Pools.Find(pool => pool.Look == look) is not { } known)
        {
            Pools.Add(known = new DecalPool(world, meshes, look, int.MaxValue, DecalDrawPass.AfterOpaque));
        }

        return known;
    }

    /// <summary>Whether a receiver has a new mesh, or has moved under a decal that is not linked. A linked decal goes along instead.</summary>
    private bool FollowReceivers()
    {
        for (int index = 0; index < found.Count; index++)
        {
            Found one = found[index];
            if (!world.IsAlive(one.Entity) || !world.TryGet(one.Entity, out Instance instance) || !world.TryGet(one.Entity, out WorldTransform place))
            {
                continue;
            }

            bool hasMoved = place.WorldFromLocal != one.WorldFromLocal;
            if (instance.Mesh != one.Mesh || (hasMoved && !projected.Decal.Link))
            {
                return true;
            }

            if (hasMoved && index == 0 && one.Area > 0)
            {
                found[0] = one with { WorldFromLocal = place.WorldFromLocal };
                CarryProjector(place.WorldFromLocal);
            }
        }

        return false;
    }

    /// <summary>Keeps the projector over its main receiver, so that tuning the decal later finds that receiver where it then is.</summary>
    private void CarryProjector(in Matrix4x4 worldFromAnchor)
    {
        if (!world.Has<Parent>(entity) && world.Has<Transform>(entity)
            && Matrix4x4.Decompose(anchorFromProjector * worldFromAnchor, out Vector3 scale, out Quaternion rotation, out Vector3 position))
        {
            Transform carried = new(position) { Rotation = rotation, Scale = scale };
            world.Set(entity, carried);
            world.Get<WorldTransform>(entity).WorldFromLocal = projected.WorldFromLocal = carried.ParentFromLocal;
        }
    }

    private void FollowEmission()
    {
        bool hasChanged = false;
        foreach (DecalPool pool in Pools)
        {
            hasChanged |= emitting.Contains(pool) == (pool.Look.Material.EmissionNits == Vector3.Zero);
        }

        if (hasChanged)
        {
            RemoveEmitters();
            AddEmitters();
        }

        for (int index = emitters.Count - 1; index >= 0; index--)
        {
            emitters[index].CopyMaterial();
            if (!emitters[index].IsIntact)
            {
                emitters[index].Remove();
                emitters.RemoveAt(index);
            }
        }
    }

    private void AddEmitters()
    {
        // Clear of the receiver by more than a ray's rounding, which grows with the distance from the origin.
        float liftMeters = 0.002f + 4e-6f * projected.WorldFromLocal.Translation.Length();
        emitting.UnionWith(Pools.Where(static pool => pool.Look.Material.EmissionNits != Vector3.Zero));
        emitters.AddRange(Pools.Where(emitting.Contains).SelectMany(
            pool => pool.BuildMeshes(MeshOptions, liftMeters), (pool, mesh) => new DecalEmitter(world, scene, mesh, pool.Look)));
    }

    private void RemoveEmitters()
    {
        emitters.ForEach(static emitter => emitter.Remove());
        emitters.Clear();
        emitting.Clear();
    }

    private readonly record struct Found(Entity Entity, MeshHandle Mesh, Matrix4x4 WorldFromLocal, float Area);
}
