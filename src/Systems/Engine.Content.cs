using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

// What an engine holds: levels, meshes, animations, lights and decals. Each member forwards to the part that does the work.
public sealed partial class Engine
{
    /// <summary>The levels that are loaded, oldest first. One whose entities have all been destroyed is dropped by the next load.</summary>
    public IReadOnlyList<LoadedLevel> Levels => levels.All;

    /// <summary>The loaded levels' regions by name, each of which shows one of its permutations.</summary>
    public IReadOnlyDictionary<string, Region> Regions => Permutations.Regions;

    /// <summary>The time that vertex deformations are given. Each update adds its elapsed time.</summary>
    public double TimeSeconds { get => animations.TimeSeconds; set => animations.TimeSeconds = value; }

    /// <summary>The light from outside the level, and the background. It is black at first.</summary>
    public Sky Sky { get => sky.Sky; set => sky.Sky = value; }

    /// <summary>The probes that light dynamic instances.</summary>
    public LightProbes LightProbes { get; }

    /// <summary>Layers of paint, tint, cross-fades and the game's own functions over the baked light.</summary>
    public LightmapEdits Edits { get; }

    /// <summary>Spawns decals while the game runs: bullet holes, scorch marks, tyre tracks.</summary>
    public DecalManager Decals { get; }

    /// <summary>The decals that are part of the level.</summary>
    public PlacedDecals PlacedDecals { get; }

    /// <summary>Loads a level file, or the folder of a saved bake.</summary>
    /// <exception cref="InputException">A file is missing or cannot be used.</exception>
    public LoadedLevel Load(string path) => Load(path, new LoadOptions());

    /// <summary>Adds an entity for each node, and takes the level's sky, settings and first camera. The next update starts to light it.</summary>
    public LoadedLevel Load(Level level) => Load(level, new LoadOptions());

    /// <summary>
    /// Adds a level with its light, tracing nothing. A bake of Kiln's then follows changes like any other, and one that was
    /// stopped early goes on converging. Lightmaps baked elsewhere are drawn as they are.
    /// </summary>
    public LoadedLevel Load(SavedBake bake) => Load(bake, new LoadOptions());

    /// <summary>Loads a level file or a saved bake, with a placement, a resolver for its files, or a choice of what it may change.</summary>
    /// <exception cref="InputException">A file is missing or cannot be used.</exception>
    /// <exception cref="ArgumentException">An option cannot be used.</exception>
    public LoadedLevel Load(string path, LoadOptions options) => loads.Load(LevelInput.At(path), options);

    /// <summary>The same for a level that has been read, or made by code.</summary>
    public LoadedLevel Load(Level level, LoadOptions options) => loads.Load(LevelInput.Of(level), options);

    /// <summary>The same for a saved bake that has been read or captured.</summary>
    public LoadedLevel Load(SavedBake bake, LoadOptions options) => loads.Load(LevelInput.Of(bake), options);

    /// <summary>
    /// Starts to load a level file or a saved bake, and returns at once. Later updates finish the load, each within
    /// <see cref="BakeSettings.BudgetMilliseconds"/>. What goes wrong with a file is thrown by <see cref="PendingLevel.Finish"/>.
    /// </summary>
    /// <exception cref="ArgumentException">An option cannot be used.</exception>
    public PendingLevel StartLoad(string path, LoadOptions? options = null, CancellationToken stop = default) =>
        loads.Start(LevelInput.At(path), options ?? new LoadOptions(), stop);

    /// <summary>The same for a level that has been read, or made by code. Leave it as it is until the load is done.</summary>
    public PendingLevel StartLoad(Level level, LoadOptions? options = null, CancellationToken stop = default) =>
        loads.Start(LevelInput.Of(level), options ?? new LoadOptions(), stop);

    /// <summary>The same for a saved bake that has been read or captured. Leave it as it is until the load is done.</summary>
    public PendingLevel StartLoad(SavedBake bake, LoadOptions? options = null, CancellationToken stop = default) =>
        loads.Start(LevelInput.Of(bake), options ?? new LoadOptions(), stop);

    /// <summary>
    /// Destroys a level's entities, stops its animations, and frees its meshes, profiles and decal materials unless something else uses them.
    /// The next update frees its pages or its room on them, and relights what is being baked. The sky and the settings are kept.
    /// </summary>
    /// <exception cref="ArgumentException">It has been unloaded already, or is another engine's.</exception>
    public void Unload(LoadedLevel level) => levelUnloader.Unload(level);

    /// <summary>
    /// The world and its light as they stand, ready to save. It waits for the GPU. A bake that has not converged can be resumed from it.
    /// </summary>
    public SavedBake CaptureBake() => bakeCapture.Capture();

    /// <summary>
    /// The component for a permutation of a region. Either is added to <see cref="Regions"/> if it is new, and a new region shows its first.
    /// </summary>
    /// <exception cref="ArgumentException">A name is not one word.</exception>
    public Permutation AddPermutation(string region, string permutation) => Permutations.Add(region, permutation);

    /// <summary>The name of the node that an entity came from, or null.</summary>
    public string? NameOf(Entity entity) => levels.NameOf(entity);

    /// <summary>Makes a mesh available to <see cref="Instance"/> components. Adding it again gives the same handle.</summary>
    /// <exception cref="ArgumentException">The mesh is malformed.</exception>
    public MeshHandle AddMesh(Mesh mesh) => Meshes.Add(mesh);

    /// <summary>The mesh behind a handle.</summary>
    public Mesh GetMesh(MeshHandle handle) => Meshes[handle];

    /// <summary>Frees a mesh.</summary>
    /// <exception cref="InvalidOperationException">An instance still uses it.</exception>
    public void RemoveMesh(MeshHandle handle)
    {
        if (!Meshes.TryRemove(handle, World))
        {
            throw new InvalidOperationException($"Mesh \"{Meshes[handle].Name}\" is still in use. Destroy its instances first.");
        }
    }

    /// <summary>
    /// The mesh that a game's own renderer draws for an instance, as of the last update. Lit per pixel, its vertices are split
    /// between charts and its <see cref="Mesh.SecondUvs"/> lay out the lightmap. Otherwise it is the instance's own mesh.
    /// Instances of one mesh at about one scale get the same object, except that a large surface is cut into more triangles for each.
    /// Ask again when the <see cref="LightmapPlacement"/> changes.
    /// </summary>
    /// <exception cref="ArgumentException">The entity is not an instance.</exception>
    public Mesh GetLitMesh(Entity entity) => Meshes.LitMeshOf(entity, World);

    /// <summary>Makes one of a loaded level's animations available to <see cref="AnimationPlayer"/> components.</summary>
    /// <exception cref="ArgumentException">The animation is not one of the level's, or the level not one of this engine's.</exception>
    public AnimationHandle AddAnimation(LoadedLevel level, LevelAnimation animation) => animations.Add(level, animation);

    /// <summary>Creates an entity with an <see cref="AnimationPlayer"/> that loops an animation. Destroy it to stop.</summary>
    /// <inheritdoc cref="AddAnimation" path="/exception"/>
    public Entity Play(LoadedLevel level, LevelAnimation animation) => World.Create(new AnimationPlayer(AddAnimation(level, animation)));

    /// <summary>
    /// Makes an instance follow a skeleton, and tags it <see cref="Dynamic"/>. Its <see cref="Instance"/> then names a copy of the mesh that
    /// holds the current pose. A loaded level's skins need no call.
    /// </summary>
    /// <param name="instance">One whose mesh has joint weights.</param>
    /// <param name="joints">The entities that the mesh's joint indices name.</param>
    /// <param name="inverseBindMatrices">For each joint, its space from the mesh's at rest.</param>
    /// <exception cref="ArgumentException">The mesh has no weights, or there are too few joints or matrices.</exception>
    public void SetSkin(Entity instance, ReadOnlySpan<Entity> joints, ReadOnlySpan<Matrix4x4> inverseBindMatrices)
    {
        skins.Add(instance, joints, inverseBindMatrices);
        World.Add<Dynamic>(instance);
    }

    /// <summary>Makes a photometric profile available to <see cref="Light.Profile"/>. Adding it again gives the same handle.</summary>
    public IesHandle AddProfile(IesProfile profile) => profiles.Add(profile);

    /// <summary>The profile behind a handle, or null for the default handle.</summary>
    public IesProfile? GetProfile(IesHandle handle) => profiles[handle];

    /// <summary>What multiplies a light group's light. It is white at first.</summary>
    public Vector3 GetLightGroupTint(int group) => lightGroups.TintOf(group);

    /// <summary>Switches, dims or recolours a light group with all its bounce light. The next update shows it, and traces no rays for it.</summary>
    /// <param name="group">A <see cref="Light.Group"/>, from 1.</param>
    /// <param name="tint">Linear, and may exceed 1.</param>
    public void SetLightGroupTint(int group, Vector3 tint) => lightGroups.SetTint(group, tint);
}
