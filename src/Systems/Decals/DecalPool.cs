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
internal record struct PoolReceiver(Entity Entity, MeshHandle Handle, Mesh Drawn, int PoseVersion);

/// <summary>
/// Decal triangles that are drawn together, on any number of receivers. The CPU keeps them, or else compute writes them on the GPU.
/// </summary>
internal sealed class DecalPool : IDisposable
{
    private readonly Engine engine;
    private readonly bool isAfterBlended;
    private readonly List<PoolReceiver> receivers = [];
    private readonly Dictionary<Entity, int> placeOf = [];
    private readonly Stack<int> freePlaces = [];
    private readonly DecalClipper? clipper;
    private PoolBuffer? buffer;
    private PoolDrawing? drawing;
    private bool hasLostTriangles;

    /// <summary>A pool on the CPU. It takes nothing of the GPU until it is drawn.</summary>
    public DecalPool(Engine engine, DecalLook look, int capacity, DecalDrawPass pass) =>
        (this.engine, Look, isAfterBlended, Ring) = (engine, look, pass == DecalDrawPass.AfterBlended, new DecalRing(capacity));

    /// <summary>A pool on the GPU.</summary>
    public DecalPool(Engine engine, DecalLook look, DecalSettings settings, DecalClipper clipper, GpuBuffer tally)
    {
        (this.engine, Look, isAfterBlended, this.clipper) = (engine, look, settings.Pass == DecalDrawPass.AfterBlended, clipper);
        buffer = new PoolBuffer(engine.Device, settings.MaxTrisTotal);
        Target = new ClipTarget(clipper.Bind(buffer, tally), settings.TrianglesInDecal);
    }

    public DecalLook Look { get; }

    /// <summary>Null on the GPU.</summary>
    public DecalRing? Ring { get; }

    public ClipTarget Target { get; }

    public bool IsEmpty => placeOf.Count == 0;

    public ReadOnlySpan<PoolReceiver> Receivers => CollectionsMarshal.AsSpan(receivers);

    private World World => engine.World;

    /// <summary>Whether a placed mesh is still the instance's own, and on one of a mask's layers.</summary>
    public static bool CanReceive(Engine engine, in PlacedInstance instance, uint layerMask) =>
        !instance.Placed.Bounds.IsEmpty
        && engine.Meshes.Find(engine.World.Read<Instance>(instance.Entity).Mesh)?.Mesh == instance.Placed.Tree.Mesh
        && (layerMask >> (engine.World.TryGet(instance.Entity, out DecalLayer layer) ? layer.Index : 0) & 1) != 0;

    /// <summary>An instance's place among the receivers, which it is given if it has none.</summary>
    public int PlaceOf(Entity entity)
    {
        if (placeOf.TryGetValue(entity, out int place))
        {
            if (IsIntact(receivers[place]))
            {
                return place;
            }

            Remove(place);
        }

        if (!freePlaces.TryPop(out place))
        {
            place = receivers.Count;
            receivers.Add(default);
        }

        MeshHandle handle = World.Read<Instance>(entity).Mesh;
        bool isSplit = World.TryGet(entity, out LightmapPlacement placement) && placement.Policy == LightingPolicy.Pixel;
        Mesh mesh = engine.Meshes[handle];
        receivers[place] = new PoolReceiver(entity, handle, isSplit ? engine.Meshes.SplitMeshOf(handle) : mesh, mesh.PoseVersion);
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
    public void Show(DecalPass pass, bool isHidden = false)
    {
        drawing ??= new PoolDrawing(engine.Device, Look) { IsAfterBlended = isAfterBlended };
        drawing.Slots.Clear();
        bool isStale = false;
        foreach (PoolReceiver receiver in receivers)
        {
            int slot = !isHidden && IsIntact(receiver) ? engine.Drawing.SlotOf(receiver.Entity) : -1;
            isStale |= slot >= 0 && Current(receiver, slot) != receiver;
            drawing.Slots.Add(slot);
        }

        DecalRing? ring = isStale ? FollowReceivers(drawing.Slots) : Ring;
        if (ring is not null && (buffer is null || (Ring is not null && buffer.Capacity != ring.Storage.Length)))
        {
            buffer?.Dispose();
            (buffer, ring.StaleCount, hasLostTriangles) = (new PoolBuffer(engine.Device, Math.Max(ring.Storage.Length, 1)), ring.Count, true);
        }

        if (ring is not null && (ring.StaleCount > 0 || hasLostTriangles))
        {
            buffer!.Mirror(ring);
            hasLostTriangles = false;
        }

        drawing.Triangles = buffer!;
        pass.Pools.Add(drawing);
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
        DecalRing ring = Read();
        var builders = new DecalMeshBuilder?[receivers.Count];
        for (int index = 0; index < ring.Count; index++)
        {
            (builders[ring[index].Receiver] ??= BuilderFor(receivers[ring[index].Receiver])).Add(ring[index]);
        }

        List<DecalMesh> meshes = [];
        foreach ((DecalMeshBuilder? builder, PoolReceiver receiver) in builders.Zip(receivers))
        {
            if (builder?.Build(Look.Material, options, World.Read<WorldTransform>(receiver.Entity).WorldFromLocal, liftMeters)
                is ({ TriangleCount: > 0 } mesh, var uvs))
            {
                int page = World.TryGet(receiver.Entity, out LightmapPlacement placement) ? placement.Page : -1;
                meshes.Add(new DecalMesh(receiver.Entity, mesh, page, uvs));
            }
        }

        return meshes;
    }

    public void Dispose()
    {
        // The queue may still name it.
        clipper?.Submit();
        drawing?.Dispose();
        Target.Group?.Dispose();
        buffer?.Dispose();
    }

    private bool IsIntact(in PoolReceiver receiver) => World.IsAlive(receiver.Entity) && World.Has<WorldTransform>(receiver.Entity)
        && World.TryGet(receiver.Entity, out Instance instance) && instance.Mesh == receiver.Handle;

    private void Remove(int place)
    {
        Ring?.Remove(place);
        clipper?.Remove(Target, place);
        placeOf.Remove(receivers[place].Entity);
        (receivers[place], hasLostTriangles) = (default, true);
        freePlaces.Push(place);
    }

    private PoolReceiver Current(in PoolReceiver receiver, int slot) =>
        receiver with { Drawn = engine.Drawing.Renderer.Scene.BatchOf(slot).Key.Mesh, PoseVersion = engine.Meshes[receiver.Handle].PoseVersion };

    /// <summary>Copies the corners again after a new pose, and their numbers after a change to or from lighting per pixel.</summary>
    private DecalRing FollowReceivers(List<int> slots)
    {
        for (int place = 0; place < receivers.Count; place++)
        {
            receivers[place] = slots[place] >= 0 ? Current(receivers[place], slots[place]) : receivers[place];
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
        Mesh mesh = engine.Meshes[receiver.Handle];
        if (!World.TryGet(receiver.Entity, out LightmapPlacement placement) || !engine.Meshes.IsLayoutOf(placement.Layout, receiver.Handle))
        {
            return new DecalMeshBuilder(World.Has<Dynamic>(receiver.Entity) ? mesh.Rest ?? mesh : mesh, null);
        }

        (Mesh split, ReadOnlyMemory<Vector2> uvs) = (engine.Meshes.SplitMeshOf(receiver.Handle), engine.Meshes.LightmapUvsOf(placement.Layout));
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
