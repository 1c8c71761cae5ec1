using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>The first four fields of <c>Sources</c> in <c>bake/lights/sources.wgsl</c>.</summary>
internal readonly record struct SourcesUniform(int Lamps, int LampCount, uint LightTree, int LightTreeStrata);

/// <summary>One layer's lamps and emitters on the GPU, for <c>bake/lights/sources.wgsl</c>.</summary>
internal sealed class LightSources(TraceScene scene, bool hasEmitters) : IDisposable
{
    /// <summary>Up to this many lamps, each gets a ray in every sample and the result is exact. More go into the tree.</summary>
    private const int MaxListedLamps = 16;

    private const int MaxStrata = 8;

    private readonly Dictionary<IesProfile, HeapRange> profiles = [];
    private readonly List<LightBounds> emitters = [];
    private Lamp[] lamps = [], adoptedLamps = [], nextLamps = [];
    private HeapRange lampRecords, emitterRecords, treeNodes;
    private int emittersVersion;

    public SourcesUniform Uniform { get; private set; }

    /// <summary>Those that the GPU has.</summary>
    public IReadOnlyList<Lamp> Lamps => lamps;

    /// <summary>About how many rays a direct sample takes.</summary>
    public int RaysPerSample => Uniform.LampCount + Uniform.LightTreeStrata + 1;

    /// <summary>Whether every source casts a hard shadow and gets a ray of its own, so that one sample has no noise.</summary>
    public bool IsSharp { get; private set; } = true;

    /// <summary>Whether lamps have been set that the GPU does not have yet.</summary>
    public bool HasNewLamps => nextLamps != adoptedLamps;

    /// <summary>The records of the lamps that <see cref="AdoptLamps"/> last took away or added. A lamp that moved is there twice.</summary>
    public HeapRange ChangedLamps { get; private set; }

    private GpuHeap Heap => scene.Heap;

    public void SetLamps(ReadOnlySpan<Lamp> value) =>
        nextLamps = value.SequenceEqual(adoptedLamps) ? adoptedLamps : value.SequenceEqual(nextLamps) ? nextLamps : value.ToArray();

    /// <summary>
    /// Uploads the lamps that were last set. The baker does that only between its rounds, so that every tile is lit by the same
    /// lamps, and one list says how they have changed.
    /// </summary>
    public void AdoptLamps()
    {
        // A lamp's place in the list decides its random numbers. Those that stay keep theirs, so their links keep their paths.
        Dictionary<Lamp, int> unplaced = new(nextLamps.CountBy(static lamp => lamp));
        bool[] stays = [.. lamps.Select(TryPlace)];
        Lamp[] added = [.. nextLamps.Where(TryPlace)], removed = [.. lamps.Where((_, index) => !stays[index])];
        HeapRange changed = ChangedLamps;
        Heap.Replace<LightRecord>(ref changed, [.. removed.Concat(added).Select(WithProfile)]);
        (ChangedLamps, adoptedLamps) = (changed, nextLamps);
        if (changed.Count > 0)
        {
            // A gap is filled by a newcomer, or failing that by a lamp from the end.
            Queue<Lamp> spare = new(added.Concat(lamps.Where((_, index) => stays[index] && index >= nextLamps.Length)));
            lamps = [.. nextLamps.Select((_, index) => index < stays.Length && stays[index] ? lamps[index] : spare.Dequeue())];
            Upload();
        }

        foreach (IesProfile unused in profiles.Keys.Except(lamps.Concat(removed).Select(static lamp => lamp.Profile)).OfType<IesProfile>().ToList())
        {
            profiles.Remove(unused, out HeapRange range);
            Heap.Free(range);
        }

        bool TryPlace(Lamp lamp) => unplaced.GetValueOrDefault(lamp) > 0 && unplaced[lamp]-- > 0;
    }

    /// <summary>Uploads the emitters if they changed in the scene's last commit, and says whether they did.</summary>
    public bool CommitEmitters()
    {
        if (!hasEmitters || emittersVersion == scene.EmittersVersion)
        {
            return false;
        }

        emittersVersion = scene.EmittersVersion;
        UploadEmitters();
        Upload();
        return true;
    }

    public void Dispose()
    {
        foreach (HeapRange range in profiles.Values.Concat([lampRecords, emitterRecords, treeNodes, ChangedLamps]))
        {
            Heap.Free(range);
        }
    }

    private void Upload()
    {
        // A sun has no place in the tree, and a mixed lamp's shadowmask needs a ray in every sample.
        Lamp[] listed = [.. lamps.Where(lamp => lamps.Length <= MaxListedLamps || IsAlwaysListed(lamp))];
        LightRecord[] records = [.. listed.Concat(lamps.Where(lamp => lamps.Length > MaxListedLamps && !IsAlwaysListed(lamp))).Select(WithProfile)];
        Heap.Replace<LightRecord>(ref lampRecords, records);

        List<LightBounds> leaves = [.. emitters];
        for (int index = listed.Length; index < records.Length; index++)
        {
            leaves.Add(BoundsOf(records[index], LightBounds.IsLamp | (uint)(lampRecords.Start + index * LightRecord.HeapSize)));
        }

        uint root = LightTree.Upload(CollectionsMarshal.AsSpan(leaves), Heap, ref treeNodes);
        Uniform = new SourcesUniform(lampRecords.Start, listed.Length, root, Math.Min(leaves.Count, MaxStrata));
        IsSharp = leaves.Count == 0 && Array.TrueForAll(records, static record => record.Extent == Vector2.Zero);
    }

    private static bool IsAlwaysListed(Lamp lamp) => lamp.Record.Shape == LightShape.Sun || lamp.Record.MaskChannel >= 0;

    private static LightBounds BoundsOf(LightRecord light, uint link)
    {
        Vector3 reach = new(light.Shape == LightShape.Rectangle ? light.Extent.Length() : light.Extent.X);
        bool facesForward = light.ProfilePolarCount == 0 && (light.Shape != LightShape.Point || light.ConeOffset <= 0);
        return new LightBounds(
            new Box(light.Position - reach, light.Position + reach), light.Forward, facesForward ? 0 : MathF.PI,
            Photometry.Luminance(light.Intensity), link);
    }

    private LightRecord WithProfile(Lamp lamp)
    {
        if (lamp.Profile is not { } profile)
        {
            return lamp.Record;
        }

        if (!profiles.TryGetValue(profile, out HeapRange range))
        {
            profiles[profile] = range = Heap.Add<float>([.. profile.Candela.Select(candela => candela / MathF.Max(profile.PeakCandela, 1e-20f))]);
        }

        return lamp.Record with { ProfileStart = range.Start, ProfilePolarCount = profile.PolarCount, ProfileAzimuthCount = profile.AzimuthCount };
    }

    private void UploadEmitters()
    {
        List<EmitterRecord> records = [];
        Dictionary<TraceMesh, (int[] Parts, int[] Corners)> known = [];
        emitters.Clear();
        foreach (int slot in scene.SampledEmitters)
        {
            TraceMesh mesh = scene[slot].Mesh!;
            if (!known.TryGetValue(mesh, out (int[] Parts, int[] Corners) triangles))
            {
                known[mesh] = triangles = (TraceMesh.PartOfTriangle(mesh.Tree.Mesh), TrianglePairs.CornersOfLeaves(mesh.Tree));
            }

            for (int place = 0; place < mesh.Tree.Tree.Order.Length; place++)
            {
                Material material = mesh.Tree.Mesh.Parts[triangles.Parts[mesh.Tree.Tree.Order[place]]].Material;
                if (material.EmissionNits != Vector3.Zero)
                {
                    AddEmitter(slot, place, triangles.Corners.AsSpan(3 * place, 3), material, records);
                }
            }
        }

        Heap.Replace<EmitterRecord>(ref emitterRecords, CollectionsMarshal.AsSpan(records));
        foreach (ref LightBounds emitter in CollectionsMarshal.AsSpan(emitters))
        {
            emitter = emitter with { Link = emitter.Link + (uint)emitterRecords.Start };
        }
    }

    private void AddEmitter(int slot, int place, ReadOnlySpan<int> placesOfCorners, Material material, List<EmitterRecord> records)
    {
        ref readonly TraceInstance instance = ref scene[slot];
        Mesh mesh = instance.Mesh!.Tree.Mesh;
        ReadOnlySpan<int> indices = mesh.Indices.Span;
        ReadOnlySpan<int> corners = [indices[placesOfCorners[0]], indices[placesOfCorners[1]], indices[placesOfCorners[2]]];
        Vector3 a = Vector3.Transform(mesh.Positions.Span[corners[0]], instance.WorldFromLocal);
        Vector3 b = Vector3.Transform(mesh.Positions.Span[corners[1]], instance.WorldFromLocal);
        Vector3 c = Vector3.Transform(mesh.Positions.Span[corners[2]], instance.WorldFromLocal);
        Vector3 areaNormal = Vector3.Cross(b - a, c - a) * MathF.CopySign(0.5f, instance.WorldFromLocal.GetDeterminant());
        float candela = Photometry.Luminance(material.EmissionNits) * instance.TintAndEmissionScale.W * areaNormal.Length();
        if (material.EmissionTexture is { UsesSecondUvs: false } texture && !mesh.Uvs.IsEmpty)
        {
            ReadOnlySpan<Vector2> uvs = mesh.Uvs.Span;
            candela *= scene.Materials.EstimateLuminance(texture, (uvs[corners[0]] + uvs[corners[1]] + uvs[corners[2]]) / 3);
        }

        if (candela > 0)
        {
            uint link = LightBounds.IsEmitter | (uint)(records.Count * EmitterRecord.HeapSize);
            emitters.Add(
                new LightBounds(new Box(a, a).Union(b).Union(c), Vector3.Normalize(areaNormal), material.TwoSided ? MathF.PI : 0, candela, link));
            records.Add(new EmitterRecord(a, slot, b, instance.Mesh.NameOfTriangle(place), c, material.CastsShadows ? 0 : 1));
        }
    }

    /// <summary>See <c>sampleEmitter</c> in <c>bake/lights/lamp.wgsl</c>.</summary>
    private readonly record struct EmitterRecord(Vector3 A, int Instance, Vector3 B, int Triangle, Vector3 C, int PassesLight)
    {
        public const int HeapSize = 3;
    }
}
