using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>Where a hit on an instance finds its texels. The first texels count over all pages, and are -1 for a side with none.</summary>
internal readonly record struct TraceTexels(int FrontFirst, int BackFirst, int PageWidth, ushort Width, ushort Height)
{
    public static TraceTexels None => new(-1, -1, 0, 1, 1);
}

/// <summary>One static instance, as rays meet it.</summary>
/// <param name="Mesh">Null for an empty slot.</param>
/// <param name="WorldFromLocal">Its place.</param>
/// <param name="TintAndEmissionScale">Factors of its materials' base colour and emission.</param>
/// <param name="LightmapUvs">From <see cref="TraceMesh.AddLightmapUvs"/>.</param>
/// <param name="Texels">Where those coordinates lead.</param>
/// <param name="Window">Only for a level that is baked in regions.</param>
/// <param name="Backdrop">The same.</param>
/// <param name="IsSolid">Whether its inside is known to be dark, so that a path can end there.</param>
internal readonly record struct TraceInstance(
    TraceMesh? Mesh, Matrix4x4 WorldFromLocal, Vector4 TintAndEmissionScale, HeapRange LightmapUvs, TraceTexels Texels,
    TraceWindow Window = default, TraceBackdrop Backdrop = default, bool IsSolid = false);

/// <summary>The static level on the GPU, for <c>bake/scene/</c>. Changes are cheap to make, and uploaded together by <see cref="Commit"/>.</summary>
internal sealed class TraceScene : IDisposable
{
    /// <summary>Emitters past this many triangles are found by gather rays alone, which is noisier but as right.</summary>
    public const int MaxSampledEmitters = 1 << 18;

    private const int RecordSize = 8, NodeSize = 5, UniformBytes = 96;

    private readonly GpuBuffer uniform;
    private readonly List<TraceMesh> meshes = [];
    private readonly List<int> sampledEmitters = [];
    private TraceInstance[] instances = [];
    private PlacedTree[] placed = [];
    private HeapRange records, rootNodes, instanceOrder;
    private (int First, int End) staleSlots = (int.MaxValue, 0);
    private bool isTreeStale = true, areEmittersStale, isUniformStale = true;
    private SceneBvhRefitter? moving;
    private Sky sky = Geometry.Sky.Black;
    private GpuTexture? boundHeap;
    private GpuBindGroup? bindGroup;

    public TraceScene(GpuDevice device)
    {
        Heap = new GpuHeap(device);
        Materials = new TraceMaterials(Heap);
        Sky = new TraceSky(Heap);
        uniform = new GpuBuffer(device, "bake scene", UniformBytes, BufferUsage.Uniform);
        Layout = device.Layout("bake scene", ShaderStage.Compute, Binding.Uniform, Heap.Binding);
    }

    public GpuHeap Heap { get; }

    public TraceMaterials Materials { get; }

    public TraceSky Sky { get; }

    public GpuBindGroupLayout Layout { get; }

    /// <summary>Up to date after a commit. Its instances are slots.</summary>
    public SceneTree Tree { get; private set; } = new([]);

    /// <summary>Grows with each commit that changes what rays find.</summary>
    public int Version { get; private set; }

    /// <summary>Where instances have changed since it was last cleared.</summary>
    public ChangedBoxes Changes { get; } = new();

    /// <summary>Grows with each change outside <see cref="Changes"/> that can alter direct light: to the sky's highlights, or to a cut-out.</summary>
    public int DirectLightVersion { get; private set; }

    /// <summary>Around the instances that have come, gone or moved since it was last emptied.</summary>
    public Box MovedBounds { get; set; } = Box.Empty;

    /// <summary>Around the instances whose materials have changed since it was last emptied.</summary>
    public Box RestyledBounds { get; set; } = Box.Empty;

    /// <summary>
    /// Whether rays can be traced in it. While it is not, it still follows every change and keeps its <see cref="Tree"/>, but it puts
    /// nothing in the heap.
    /// </summary>
    public bool IsOnGpu { get; private set; } = true;

    /// <summary>Grows with each change that <see cref="Changes"/> does not hold: the sky's, or a material's.</summary>
    public int GlobalVersion { get; private set; }

    /// <summary>Grows when <see cref="SampledEmitters"/> or what they emit changes.</summary>
    public int EmittersVersion { get; private set; }

    /// <summary>The slots whose emissive triangles belong in the light tree.</summary>
    public ReadOnlySpan<int> SampledEmitters => CollectionsMarshal.AsSpan(sampledEmitters);

    public bool HasUncommittedChanges => isTreeStale || isUniformStale || staleSlots.First < staleSlots.End;

    public GpuBindGroup BindGroup
    {
        get
        {
            if (bindGroup is null || boundHeap != Heap.Texture)
            {
                bindGroup?.Dispose();
                boundHeap = Heap.Texture;
                bindGroup = Layout.Bind(uniform, Heap.Texture);
            }

            return bindGroup;
        }
    }

    public ref readonly TraceInstance this[int slot] => ref instances[slot];

    /// <summary>It is uploaded when a slot first holds it, unless the caller does that sooner.</summary>
    public TraceMesh AddMesh(MeshTree tree)
    {
        TraceMesh mesh = new(Heap, tree);
        mesh.RefreshMaterials(Materials);
        meshes.Add(mesh);
        return mesh;
    }

    /// <summary>No slot may hold it any more.</summary>
    public void RemoveMesh(TraceMesh mesh)
    {
        meshes.Remove(mesh);
        mesh.Withdraw(Materials);
    }

    /// <summary>Takes the level off the GPU, for as long as nothing is baked.</summary>
    public void Withdraw()
    {
        meshes.ForEach(mesh => mesh.Withdraw(Materials));
        Array.ForEach([records, rootNodes, instanceOrder], Heap.Free);
        (records, rootNodes, instanceOrder, IsOnGpu, areEmittersStale, isUniformStale) = (default, default, default, false, true, true);
        bindGroup?.Dispose();
        bindGroup = null;
        Heap.Trim();
    }

    /// <summary>Puts the level back on the GPU. Commit before tracing.</summary>
    public void Upload()
    {
        if (!IsOnGpu)
        {
            meshes.FindAll(static mesh => !mesh.IsUploaded).ForEach(mesh => mesh.Upload(Materials));
            Sky.Set(sky);
            (IsOnGpu, isTreeStale, areEmittersStale) = (true, true, true);
        }
    }

    /// <summary>Fills a slot, or with the default value empties it.</summary>
    public void Set(int slot, in TraceInstance instance)
    {
        if (slot >= instances.Length)
        {
            Array.Resize(ref instances, Math.Max(2 * instances.Length, slot + 64));
            Array.Resize(ref placed, instances.Length);

            (staleSlots, isUniformStale) = ((0, instances.Length), true);
        }

        if (IsOnGpu)
        {
            instance.Mesh?.Upload(Materials);
        }

        ref TraceInstance old = ref instances[slot];
        if (old != instance)
        {
            bool hasMoved = old.Mesh != instance.Mesh || old.WorldFromLocal != instance.WorldFromLocal;
            areEmittersStale |= old.Mesh?.EmissiveTriangleCount > 0 || instance.Mesh?.EmissiveTriangleCount > 0;
            Box before = old.Mesh is null ? Box.Empty : placed[slot].Bounds;
            placed[slot] = instance.Mesh is null ? default : new PlacedTree(instance.Mesh.Tree, instance.WorldFromLocal);
            Box after = instance.Mesh is null ? Box.Empty : placed[slot].Bounds;
            Changes.Add(before);
            Changes.Add(after);
            if (hasMoved)
            {
                MovedBounds = MovedBounds.Union(before).Union(after);
                isTreeStale = isTreeStale || before.IsEmpty || !(moving ??= new SceneBvhRefitter(Tree)).TryMove(slot, placed[slot]);
            }

            staleSlots = (Math.Min(staleSlots.First, slot), Math.Max(staleSlots.End, slot + 1));
            old = instance;
        }
    }

    /// <summary>Gives a filled slot the same surface in other triangles. That is no change to the light, and is not noted as one.</summary>
    public void Reshape(int slot, in TraceInstance instance)
    {
        if (IsOnGpu)
        {
            instance.Mesh!.Upload(Materials);
        }

        (instances[slot], placed[slot]) = (instance, new PlacedTree(instance.Mesh!.Tree, instance.WorldFromLocal));
        areEmittersStale |= instance.Mesh.EmissiveTriangleCount > 0;
        isTreeStale = isTreeStale || !(moving ??= new SceneBvhRefitter(Tree)).TryMove(slot, placed[slot]);
        staleSlots = (Math.Min(staleSlots.First, slot), Math.Max(staleSlots.End, slot + 1));
    }

    public void SetSky(Sky value)
    {
        if (value != sky)
        {
            // Off the GPU a picture is not searched for highlights, and is taken to have some.
            bool hadHighlights = IsOnGpu ? Sky.Uniform.HighlightCount > 0 : (sky.Image ?? value.Image) is not null;
            bool hasHighlights = IsOnGpu && Sky.Set(value) && Sky.Uniform.HighlightCount > 0;
            DirectLightVersion += hadHighlights || hasHighlights ? 1 : 0;
            (sky, isUniformStale) = (value, true);
            GlobalVersion++;
        }
    }

    public void Commit()
    {
        foreach (TraceMesh mesh in meshes)
        {
            (bool wasEmissive, bool hadHoles) = (mesh.EmissiveTriangleCount > 0, mesh.HasHoles);
            if (mesh.RefreshMaterials(Materials))
            {
                staleSlots = (0, instances.Length);
                GlobalVersion++;
                DirectLightVersion += hadHoles || mesh.HasHoles ? 1 : 0;
                areEmittersStale |= wasEmissive || mesh.EmissiveTriangleCount > 0;
                NoteRestyled(mesh);
            }
        }

        if (!HasUncommittedChanges)
        {
            return;
        }

        if (areEmittersStale)
        {
            ChooseEmitters();
        }

        if (isTreeStale)
        {
            (Tree, moving) = (new SceneTree([.. placed]), null);
        }

        if (IsOnGpu)
        {
            UploadChanges();
        }

        moving?.ChangedNodes.Clear();
        (isTreeStale, isUniformStale, areEmittersStale, staleSlots) = (false, false, false, (int.MaxValue, 0));
        Version++;
    }

    public void Dispose()
    {
        bindGroup?.Dispose();
        uniform.Dispose();
        Heap.Dispose();
    }

    private void NoteRestyled(TraceMesh mesh)
    {
        for (int slot = 0; slot < instances.Length; slot++)
        {
            RestyledBounds = instances[slot].Mesh == mesh ? RestyledBounds.Union(placed[slot].Bounds) : RestyledBounds;
        }
    }

    private void UploadChanges()
    {
        if (records.Count != instances.Length * RecordSize)
        {
            Heap.Free(records);
            (records, staleSlots) = (Heap.Allocate(instances.Length * RecordSize), (0, instances.Length));
        }

        if (isTreeStale)
        {
            Heap.Replace<WideNode>(ref rootNodes, Tree.Tree.Nodes);
            Heap.Replace<int>(ref instanceOrder, Tree.Tree.Order);
        }

        UploadMovedNodes();
        UploadRecords();
        bool hasOneInstance = Tree.Tree.Order is [int only] && !placed[only].Bounds.IsEmpty;
        Box bounds = Tree.Tree.Bounds.IsEmpty ? default : Tree.Tree.Bounds;
        uniform.WriteValue(new SceneUniform(
            hasOneInstance ? 0 : rootNodes.Start, instanceOrder.Start, records.Start, Sky.Uniform, Tree.Tree.NameBits, bounds.Min, 0, bounds.Max, 0));
    }

    private void ChooseEmitters()
    {
        sampledEmitters.Clear();
        for (int slot = 0, room = MaxSampledEmitters; slot < instances.Length; slot++)
        {
            if (instances[slot].Mesh is { IsUploaded: true, EmissiveTriangleCount: > 0 and int count }
                && count <= room && !placed[slot].Bounds.IsEmpty)
            {
                sampledEmitters.Add(slot);
                room -= count;
            }
        }

        staleSlots = (0, instances.Length);
        EmittersVersion++;
    }

    private void UploadMovedNodes()
    {
        if (moving is not null)
        {
            foreach (int node in moving.ChangedNodes)
            {
                Heap.Write<WideNode>(rootNodes.Start + node * NodeSize, Tree.Tree.Nodes.AsSpan(node, 1));
            }
        }
    }

    private void UploadRecords()
    {
        Span<InstanceRecord> batch = stackalloc InstanceRecord[256];
        for (int first = staleSlots.First; first < staleSlots.End; first += batch.Length)
        {
            int count = Math.Min(batch.Length, staleSlots.End - first);
            for (int index = 0; index < count; index++)
            {
                batch[index] = RecordOf(first + index);
            }

            Heap.Write<InstanceRecord>(records.Start + first * RecordSize, batch[..count]);
        }
    }

    private InstanceRecord RecordOf(int slot)
    {
        ref readonly TraceInstance instance = ref instances[slot];
        if (instance.Mesh is not { } mesh)
        {
            return default;
        }

        Matrix4x4 rows = Matrix4x4.Transpose(placed[slot].LocalFromWorldAxes);
        Vector3 origin = instance.WorldFromLocal.Translation;
        return new InstanceRecord(
            rows.X with { W = origin.X },
            rows.Y with { W = origin.Y },
            rows.Z with { W = origin.Z },
            mesh.Nodes.Start,
            mesh.Pairs.Start,
            (mesh.HasHoles ? 1 << 31 : 0) | (sampledEmitters.BinarySearch(slot) >= 0 ? 1 << 30 : 0) | (instance.IsSolid ? 1 << 29 : 0)
                | mesh.Tree.Tree.NameBits,
            MathF.Abs(instance.WorldFromLocal.GetDeterminant()),
            mesh.Materials.Start,
            mesh.Vertices.Start,
            PairRecord.HeapSize * instance.LightmapUvs.Start - mesh.NameOfTriangle(0),
            instance.Backdrop,
            instance.Texels,
            instance.TintAndEmissionScale,
            instance.Window);
    }

    private readonly record struct InstanceRecord(
        Vector4 FrameX, Vector4 FrameY, Vector4 FrameZ,
        int RootNode, int FirstPair, int Flags, float VolumeScale,
        int Materials, int Vertices, int LightmapUvsFromTriangle, TraceBackdrop Backdrop,
        TraceTexels Texels,
        Vector4 TintAndEmissionScale,
        TraceWindow Window);

    private readonly record struct SceneUniform(
        int RootNode, int InstanceOrder, int Instances, SkyUniform Sky, int NameBits, Vector3 Least, int LeastPadding, Vector3 Most, int MostPadding);
}
