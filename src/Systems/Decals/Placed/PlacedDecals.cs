using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A listed receiver of a placed decal.</summary>
/// <param name="Entity">An instance.</param>
/// <param name="Material">What the decal looks like on it, or null for the decal's own material.</param>
public readonly record struct DecalReceiver(Entity Entity, Material? Material = null);

/// <summary>
/// Projects each entity that has a <see cref="PlacedDecal"/> and a transform, and holds what that component cannot: materials, names and
/// lists of receivers. A change shows after the next update. A decal whose numbers cannot be used shows nothing, and adds a warning.
/// </summary>
public sealed class PlacedDecals
{
    private readonly QueryDescription placed = new QueryDescription().WithAll<PlacedDecal>();
    private readonly QueryDescription statics = new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic, Hidden>();
    private readonly World world;
    private readonly MeshLibrary meshes;
    private readonly InstanceTrees trees;
    private readonly Func<Entity, PlacedProjection> createProjection;
    private readonly Action noteChange;
    private readonly OrderedDictionary<Entity, PlacedProjection> projections = [];
    private long seenDecals, seenStatics;

    // noteChange is called when a decal is projected again or removed, which puts the reflections of it out of date.
    internal PlacedDecals(World world, MeshLibrary meshes, InstanceTrees trees, TraceScene scene, Action noteChange, Action<string> warn)
    {
        (this.world, this.meshes, this.trees, this.noteChange, Materials) = (world, meshes, trees, noteChange, new DecalMaterials(meshes));
        DecalSurfaces surfaces = new(world, meshes, trees);
        createProjection = entity => new PlacedProjection(entity, world, meshes, Materials, surfaces, scene, warn);
    }

    internal DecalMaterials Materials { get; }

    internal int Count => projections.Count;

    /// <summary>Oldest, and so lowest, first.</summary>
    internal OrderedDictionary<Entity, PlacedProjection>.ValueCollection All => projections.Values;

    /// <summary>Whether any decal's material emits, even one that has not been projected yet.</summary>
    internal bool HasEmission => All.Any(projection => world.IsAlive(projection.Entity) && world.TryGet(projection.Entity, out PlacedDecal decal)
        && projection.Listed.Select(static receiver => receiver.Material).Append(Materials.Find(decal.Material))
            .Any(static material => material is not null && material.EmissionNits != Vector3.Zero));

    /// <summary>Makes a material available to <see cref="PlacedDecal"/> components. Adding it again gives the same handle.</summary>
    public MaterialHandle AddMaterial(Material material) => Materials.Add(material);

    /// <summary>Frees a material that was added. One that came with <see cref="Place(Transform, Material, string)"/> needs no call.</summary>
    /// <exception cref="ArgumentException">The handle is not from <see cref="AddMaterial"/>.</exception>
    /// <exception cref="InvalidOperationException">A decal still uses it.</exception>
    public void RemoveMaterial(MaterialHandle handle)
    {
        Material material = Materials.Get(handle);
        foreach (Chunk chunk in world.Query(placed))
        {
            if (Array.Exists(chunk.GetReadOnlySpan<PlacedDecal>().ToArray(), decal => decal.Material == handle))
            {
                throw new InvalidOperationException($"Material \"{material.Name}\" is still in use. Destroy its decals first.");
            }
        }

        Materials.Remove(handle);
    }

    /// <summary>The material behind a handle.</summary>
    /// <exception cref="ArgumentException">The handle is not from <see cref="AddMaterial"/>.</exception>
    public Material GetMaterial(MaterialHandle handle) => Materials.Get(handle);

    /// <summary>Creates an entity that projects a quad down its -Z, as large as its scale, onto whatever is near.</summary>
    /// <exception cref="ArgumentException">The transform has a scale of zero, or is not finite.</exception>
    public Entity Place(Transform transform, Material material, string name = "") =>
        Place(transform, new PlacedDecal(Materials.Add(material, isKept: false)), name);

    /// <summary>Creates an entity with a transform and a decal.</summary>
    /// <exception cref="ArgumentException">A number is zero, NaN or out of range, or a handle names nothing.</exception>
    public Entity Place(Transform transform, PlacedDecal decal, string name = "")
    {
        ArgumentNullException.ThrowIfNull(name);
        string? problem = Materials.ProblemOf(decal, transform.ParentFromLocal);
        DecalChecks.ThrowIf(problem, name.Length > 0 ? $"decal \"{name}\"" : "decal", nameof(decal));
        Entity entity = world.Create(transform, decal, default(Generated));
        Find(entity).Name = name;
        return entity;
    }

    /// <summary>The name that a decal was placed with.</summary>
    public string NameOf(Entity decal) => Find(decal).Name;

    /// <summary>Lists a decal's receivers, and makes it search by that list.</summary>
    /// <exception cref="ArgumentException">A receiver is not a living instance.</exception>
    public void SetReceivers(Entity decal, IEnumerable<DecalReceiver> receivers)
    {
        ArgumentNullException.ThrowIfNull(receivers);
        DecalReceiver[] listed = [.. receivers.DistinctBy(static receiver => receiver.Entity)];
        foreach (DecalReceiver receiver in listed)
        {
            bool isInstance = world.IsAlive(receiver.Entity) && world.Has<Instance>(receiver.Entity);
            DecalChecks.ThrowIf(isInstance ? null : $"{receiver.Entity} is not a living instance", "receiver", nameof(receivers));
        }

        Find(decal).Listed = listed;
        world.Get<PlacedDecal>(decal).Search = ReceiverSearch.List;
        Refresh(decal);
    }

    /// <summary>A decal's listed receivers, or if it searches in another way, those that it lay on at the last update.</summary>
    public IReadOnlyList<DecalReceiver> ReceiversOf(Entity decal)
    {
        PlacedProjection projection = Find(decal);
        IEnumerable<DecalReceiver> receivers = world.Read<PlacedDecal>(decal).Search == ReceiverSearch.List
            ? projection.Listed
            : projection.Receivers.Select(static entity => new DecalReceiver(entity));
        return [.. receivers.Where(receiver => world.IsAlive(receiver.Entity))];
    }

    /// <summary>Projects a decal again at the next update, as after an instance was moved into its reach.</summary>
    public void Refresh(Entity decal) => Find(decal).IsStale = true;

    /// <summary>How many triangles a decal had at the last update. 0 if it met nothing.</summary>
    public int TriangleCountOf(Entity decal) => Find(decal).Pools.Sum(static pool => pool.Ring!.Count);

    /// <summary>A decal as of the last update, as a mesh for each receiver, with the tangents, welding and order that it asks for.</summary>
    /// <param name="decal">The decal's entity.</param>
    /// <param name="liftMeters">Raises the meshes off their receivers, as ordinary drawing needs.</param>
    public IReadOnlyList<DecalMesh> BuildMeshes(Entity decal, float liftMeters = 0)
    {
        DecalChecks.ThrowIf(DecalChecks.OfDistance(liftMeters, "lift"), "decal's mesh", nameof(liftMeters));
        PlacedProjection projection = Find(decal);
        return [.. projection.Pools.SelectMany(pool => pool.BuildMeshes(projection.MeshOptions, liftMeters))];
    }

    /// <summary>
    /// Copies a decal into a level's settings, in place of the entry that it came from, for <see cref="Assets.Level.SaveSettings"/> to save.
    /// A texture that the level does not know yet is written beside it, as a PNG.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// Its projector, a receiver or a receiver's material is not in the level, or its numbers cannot be used.
    /// </exception>
    public void Record(Entity decal, LoadedLevel level)
    {
        ArgumentNullException.ThrowIfNull(level);
        new DecalEntries(world, meshes, Materials).Record(Find(decal), level);
    }

    /// <summary>Destroys a decal's entity, and takes its entry out of the level's settings. Destroying the entity alone leaves the entry.</summary>
    public void Remove(Entity decal)
    {
        if (Find(decal).Source is { } source)
        {
            source.Level.Level.Settings.Decals.Remove(source.Entry);
        }

        world.Destroy(decal);
    }

    internal void Release()
    {
        foreach (PlacedProjection projection in All)
        {
            projection.Clear();
        }

        projections.Clear();
    }

    internal PlacedProjection Find(Entity decal) => !world.IsAlive(decal) || !world.Has<PlacedDecal>(decal)
        ? throw new ArgumentException($"{decal} is not a living entity with a PlacedDecal.", nameof(decal))
        : projections.TryGetValue(decal, out PlacedProjection? known) ? known : projections[decal] = createProjection(decal);

    internal void Update()
    {
        if (world.StructuralVersionOf(placed) is var structure && structure != seenDecals)
        {
            seenDecals = structure;
            FollowEntities();
        }

        if (Count == 0)
        {
            return;
        }

        // The trees are otherwise told of this frame's motion later in it.
        trees.NoteUpdate();
        long staticStructure = world.StructuralVersionOf(statics);
        foreach (PlacedProjection projection in All)
        {
            if (projection.Update(mayHaveNewReceivers: staticStructure != seenStatics))
            {
                noteChange();
            }
        }

        seenStatics = staticStructure;
    }

    internal void PlaceEmitters()
    {
        foreach (PlacedProjection projection in All)
        {
            projection.PlaceEmitters();
        }
    }

    internal void Show(RenderWorld drawing)
    {
        foreach (PlacedProjection projection in All)
        {
            foreach (DecalPool pool in projection.Pools)
            {
                pool.Show(drawing, isHidden: !world.IsAlive(projection.Entity) || world.Has<Hidden>(projection.Entity));
            }
        }
    }

    private void FollowEntities()
    {
        Materials.FollowDecals(world);
        for (int index = Count - 1; index >= 0; index--)
        {
            (Entity entity, PlacedProjection projection) = projections.GetAt(index);
            if (!world.IsAlive(entity) || !world.Has<PlacedDecal>(entity))
            {
                projection.Clear();
                projections.RemoveAt(index);
                noteChange();
            }
        }

        foreach (Chunk chunk in world.Query(placed))
        {
            foreach (Entity entity in chunk.Entities)
            {
                Find(entity);
            }
        }
    }
}
