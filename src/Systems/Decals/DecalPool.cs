using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>An instance that a pool has triangles on. In the default value, the place is free.</summary>
/// <param name="Entity">The instance.</param>
/// <param name="Handle">The mesh that the triangles were cut from.</param>
/// <param name="Drawn">That mesh or its split copy, whichever the triangles' vertex numbers belong to.</param>
/// <param name="PoseVersion">The pose that their corners were copied from.</param>
/// <param name="Cut">Its layout, if the triangles were cut from that one's copy of the mesh.</param>
internal record struct PoolReceiver(Entity Entity, MeshHandle Handle, Mesh Drawn, int PoseVersion, MeshLayout? Cut);

/// <summary>
/// Decal triangles that are drawn together, on any number of receivers. The CPU keeps them, or else compute writes them on the GPU.
/// </summary>
internal sealed class DecalPool : IDisposable
{
    private readonly World world;
    private readonly MeshLibrary meshes;
    private readonly bool isAfterBlended;
    private readonly List<PoolReceiver> receivers = [];
    private readonly Dictionary<Entity, int> placeOf = [];
    private readonly Stack<int> freePlaces = [];
    private readonly DecalClipper? clipper;
    private PoolBuffer? buffer;
    private PoolDrawing? drawing;
    private bool hasLostTriangles;

    /// <summary>A pool on the CPU. It takes nothing of the GPU until it is drawn.</summary>
    public DecalPool(World world, MeshLibrary meshes, DecalLook look, int capacity, DecalDrawPass pass)
        : this(world, meshes, look, pass) => Ring = new DecalRing(capacity);

    /// <summary>A pool on the GPU, which takes over the buffer.</summary>
    public DecalPool(World world, MeshLibrary meshes, DecalLook look, DecalDrawPass pass, PoolBuffer buffer, DecalClipper clipper, ClipTarget target)
        : this(world, meshes, look, pass) => (this.buffer, this.clipper, Target) = (buffer, clipper, target);

    private DecalPool(World world, MeshLibrary meshes, DecalLook look, DecalDrawPass pass) =>
        (this.world, this.meshes, Look, isAfterBlended) = (world, meshes, look, pass == DecalDrawPass.AfterBlended);

    public DecalLook Look { get; }

    /// <summary>Null on the GPU.</summary>
    public DecalRing? Ring { get; }

    public ClipTarget Target { get; }

    public bool IsEmpty => placeOf.Count == 0;

    public ReadOnlySpan<PoolReceiver> Receivers => CollectionsMarshal.AsSpan(receivers);

    /// <summary>An instance's place among the receivers, which it is given if it has none.</summary>
    public int PlaceOf(Entity entity)
    {
        if (placeOf.TryGetValue(entity, out int place))
        {
            if (IsIntact(receivers[place]))
            {
                FollowCut(place);
                return place;
            }

            Remove(place);
        }

        if (!freePlaces.TryPop(out place))
        {
            place = receivers.Count;
            receivers.Add(default);
        }

        receivers[place] = Describe(entity);
        return placeOf[entity] = place;
    }

    /// <summary>Removes the triangles of receivers that were destroyed or given another mesh.</summary>
    public void RemoveDeparted()
    {
        for (int place = 0; place < receivers.Count; place++)
        {
            if (receivers[place].Entity != default && !IsIntact(receivers[place]))
            {
                Remove(place);
            }
        }
    }

    /// <summary>Adds it to this picture's pools.</summary>
    public void Show(RenderWorld scene, bool isHidden = false)
    {
        drawing ??= new PoolDrawing(scene.Device, Look) { IsAfterBlended = isAfterBlended };
        drawing.Slots.Clear();
        FollowCuts();
        bool isStale = false;
        foreach (PoolReceiver receiver in receivers)
        {
            int slot = !isHidden && IsIntact(receiver) ? scene.SlotOf(receiver.Entity) : -1;
            isStale |= slot >= 0 && Current(scene, receiver, slot) != receiver;
            drawing.Slots.Add(slot);
        }

        DecalRing? ring = isStale ? FollowReceivers(scene, drawing.Slots) : Ring;
        if (ring is not null && (buffer is null || (Ring is not null && buffer.Capacity != ring.Storage.Length)))
        {
            buffer?.Dispose();
            (buffer, ring.StaleCount, hasLostTriangles) = (new PoolBuffer(scene.Device, Math.Max(ring.Storage.Length, 1)), ring.Count, true);
        }

        if (ring is not null && (ring.StaleCount > 0 || hasLostTriangles))
        {
            buffer!.Mirror(ring);
            hasLostTriangles = false;
        }

        drawing.Triangles = buffer!;
        scene.Renderer.Decals.Pools.Add(drawing);
    }

    /// <summary>Its triangles. On the GPU, this waits.</summary>
    public DecalRing Read()
    {
        clipper?.Submit();
        return Ring ?? buffer!.ReadBack();
    }

    /// <summary>A mesh for each receiver that it has triangles on.</summary>
    public IEnumerable<DecalMesh> BuildMeshes(DecalMeshOptions options, float liftMeters)
    {
        RemoveDeparted();
        FollowCuts();
        DecalRing ring = Read();
        var builders = new DecalMeshBuilder?[receivers.Count];
        for (int index = 0; index < ring.Count; index++)
        {
            (builders[ring[index].Receiver] ??= BuilderFor(receivers[ring[index].Receiver])).Add(ring[index]);
        }

        List<DecalMesh> built = [];
        foreach ((DecalMeshBuilder? builder, PoolReceiver receiver) in builders.Zip(receivers))
        {
            if (builder?.Build(Look.Material, options, world.Read<WorldTransform>(receiver.Entity).WorldFromLocal, liftMeters)
                is ({ TriangleCount: > 0 } mesh, var uvs))
            {
                int page = world.TryGet(receiver.Entity, out LightmapPlacement placement) ? placement.Page : -1;
                built.Add(new DecalMesh(receiver.Entity, mesh, page, uvs));
            }
        }

        return built;
    }

    public void Dispose()
    {
        // The clipper's queued work may still write to this pool's buffer, so it is submitted first.
        clipper?.Submit();
        drawing?.Dispose();
        Target.Group?.Dispose();
        buffer?.Dispose();
    }

    private bool IsIntact(in PoolReceiver receiver) => world.IsAlive(receiver.Entity) && world.Has<WorldTransform>(receiver.Entity)
        && world.TryGet(receiver.Entity, out Instance instance) && instance.Mesh == receiver.Handle;

    private PoolReceiver Describe(Entity entity)
    {
        MeshHandle handle = world.Read<Instance>(entity).Mesh;
        bool isSplit = world.TryGet(entity, out LightmapPlacement placement) && placement.Policy == LightingPolicy.Pixel;
        Mesh mesh = meshes[handle], drawn = isSplit ? meshes.SplitMeshOf(handle, placement.Layout) : mesh;
        return new PoolReceiver(entity, handle, drawn, mesh.PoseVersion, meshes.CutOf(entity, world));
    }

    private void FollowCuts()
    {
        for (int place = 0; place < receivers.Count; place++)
        {
            FollowCut(place);
        }
    }

    /// <summary>Cuts a receiver's triangles again if it has been cut into other pieces. On the GPU, that waits.</summary>
    private void FollowCut(int place)
    {
        PoolReceiver old = receivers[place];
        if (!IsIntact(old) || meshes.CutOf(old.Entity, world) == old.Cut)
        {
            return;
        }

        PoolReceiver now = receivers[place] = Describe(old.Entity);
        TriangleLocator whole = new(meshes.EntryOf(old.Handle).Tree, null);
        DecalRecutter recutter = new(old.Cut?.Locator ?? whole, now.Cut?.Locator ?? whole, now.Drawn);
        (DecalRing ring, List<DecalTriangle> triangles) = (Read(), []);
        for (int index = 0; index < ring.Count; index++)
        {
            if (ring[index].Receiver == place)
            {
                recutter.Recut(ring[index], triangles);
            }
            else
            {
                triangles.Add(ring[index]);
            }
        }

        ring.Refill(triangles);
        hasLostTriangles = true;
        if (Ring is null)
        {
            buffer!.Mirror(ring);
        }
    }

    private void Remove(int place)
    {
        Ring?.Remove(place);
        clipper?.Remove(Target, place);
        placeOf.Remove(receivers[place].Entity);
        (receivers[place], hasLostTriangles) = (default, true);
        freePlaces.Push(place);
    }

    private PoolReceiver Current(RenderWorld scene, in PoolReceiver receiver, int slot) =>
        receiver with { Drawn = scene.Renderer.Scene.BatchOf(slot).Key.Mesh, PoseVersion = meshes[receiver.Handle].PoseVersion };

    /// <summary>Copies the corners again after a new pose, and their numbers after a change to or from lighting per pixel.</summary>
    private DecalRing FollowReceivers(RenderWorld scene, List<int> slots)
    {
        for (int place = 0; place < receivers.Count; place++)
        {
            receivers[place] = slots[place] >= 0 ? Current(scene, receivers[place], slots[place]) : receivers[place];
        }

        DecalRing ring = Read();
        for (int index = 0; index < ring.Count; index++)
        {
            ref DecalTriangle triangle = ref ring[index];
            if (slots[triangle.Receiver] >= 0)
            {
                triangle.Source.ReadCorners(receivers[triangle.Receiver].Drawn);
                triangle.Source.ReadVertices(receivers[triangle.Receiver].Drawn);
            }
        }

        ring.StaleCount = ring.Count;
        return ring;
    }

    private DecalMeshBuilder BuilderFor(PoolReceiver receiver)
    {
        Mesh mesh = receiver.Cut?.Entry.Mesh ?? meshes[receiver.Handle];
        if (!world.TryGet(receiver.Entity, out LightmapPlacement placement) || !meshes.IsLayoutOf(placement.Layout, receiver.Handle))
        {
            return new DecalMeshBuilder(world.Has<Dynamic>(receiver.Entity) ? mesh.Rest ?? mesh : mesh, null);
        }

        (Mesh split, ReadOnlyMemory<Vector2> uvs) = (meshes.SplitMeshOf(receiver.Handle, placement.Layout), meshes.LightmapUvsOf(placement.Layout));
        return new DecalMeshBuilder(mesh, (source, weights) =>
        {
            source.ReadVertices(split);
            Vector2 first = uvs.Span[source.Vertices[0]];
            Vector2 uv = first + (uvs.Span[source.Vertices[1]] - first) * weights.X + (uvs.Span[source.Vertices[2]] - first) * weights.Y;
            Vector4 place = placement.ScaleOffset;
            return uv * new Vector2(place.X, place.Y) + new Vector2(place.Z, place.W) + (source.IsBack ? placement.BackOffset : Vector2.Zero);
        });
    }
}
