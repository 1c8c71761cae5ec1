using System.Diagnostics;
using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A dynamic instance's slot of the <see cref="BlendPage"/>. It counts only if the slot names the entity back.</summary>
internal readonly record struct BlendSlot(int Index);

/// <summary>
/// The page of the atlas on which each dynamic instance has a probe of its own, blended on the GPU from what the probes' pages now
/// show. So it is drawn and read like any instance with a single probe, and follows light groups and edits with no read-back.
/// </summary>
internal sealed class BlendPage(World world, GpuDevice device, Atlas atlas, Baker baker, ProbePages probePages) : IDisposable
{
    private readonly List<Entity> owners = [];
    private readonly Stack<int> free = [];
    private ProbeSource[] sources = [];
    private int seenOutput = -1;
    private ProbeBlender? blender;

    /// <summary>By slot. A free one has the default value.</summary>
    public ReadOnlySpan<Entity> Owners => CollectionsMarshal.AsSpan(owners);

    /// <summary>Made with the first dynamic instance, so that a level with none pays nothing.</summary>
    private ProbeBlender Blender => blender ??= new ProbeBlender(device);

    public bool Holds(Entity entity) => world.TryGet(entity, out BlendSlot slot) && (uint)slot.Index < owners.Count && owners[slot.Index] == entity;

    /// <summary>Gives an entity a slot if it has none.</summary>
    public LightmapPlacement Place(Entity entity)
    {
        if (!Holds(entity))
        {
            if (!free.TryPop(out int slot))
            {
                slot = owners.Count;
                owners.Add(default);
            }

            owners[slot] = entity;
            world.Add(entity, new BlendSlot(slot));
        }

        if (atlas.BlendPage < 0 || Blender.Capacity < owners.Count)
        {
            (Texture2D color, Texture2D shadowmask) = Blender.CreateTargets(owners.Count);
            atlas.SetBlendPage(new LightmapPage(color, null, shadowmask));
        }

        (int x, int y) = ProbeBlender.CornerOf(world.Read<BlendSlot>(entity).Index);
        TexelRectangle texels = new(x, y, ProbeBasis.Columns, ProbeBasis.Rows);
        return new LightmapPlacement { Policy = LightingPolicy.Probe, Page = atlas.BlendPage, Rectangle = texels };
    }

    public void Free(int slot)
    {
        Debug.Assert(owners[slot] != default, "A slot must be freed only once.");
        owners[slot] = default;
        free.Push(slot);
    }

    public void Set(BlendSlot slot, in ProbeBlend blend) => Blender.Set(slot.Index, MemoryMarshal.Cast<ProbeShare, BlendShare>(blend.PaddedShares));

    /// <summary>Blends the slots that were set, or all if the probes' light may have changed.</summary>
    public void Update()
    {
        if (atlas.BlendPage < 0)
        {
            return;
        }

        bool hasNewLight = seenOutput != baker.OutputVersion;
        seenOutput = baker.OutputVersion;
        Array.Resize(ref sources, probePages.Pages.Count);
        for (int index = 0; index < sources.Length; index++)
        {
            LightmapPage page = atlas.Pages[probePages.Pages[index].Page];
            sources[index] = new ProbeSource(page.Binding, probePages.Pages[index].FirstSlot, page.Width, page.Height);

            // Nothing tells when a texture that is not the baker's has been written.
            hasNewLight |= page.Color != page.Own.Color;
        }

        if (Blender.Blend(sources, hasNewLight))
        {
            atlas.Pages[atlas.BlendPage].BlendVersion++;
        }
    }

    public void Dispose() => blender?.Dispose();
}
