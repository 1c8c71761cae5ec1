using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// Keeps an instance lit when it gets new room in the atlas, as it does for another mesh, policy or scale. Each new texel shows the light
/// of an old one nearby until the baker comes to it, however small the budget is.
/// </summary>
internal sealed class BorrowedLightSystem(World world, GpuDevice device, MeshLibrary meshes, Atlas atlas, AtlasSystem placements, Baker baker)
    : IDisposable
{
    private readonly Dictionary<LightmapPage, LightLender> lenders = [];
    private readonly List<(AtlasEntry Old, LightLender Lender, List<PlacedTexel>? Texels)> leavers = [];
    private readonly List<LightLoan> loans = [];

    /// <summary>Call it before an instance gives up its room.</summary>
    public void NoteLeaving(Entity entity)
    {
        // One that was dynamic until now has no entry, and leaves its probe on the blend page.
        bool hasEntry = placements.TryGetEntry(entity, out AtlasEntry entry);
        if (!world.TryGet(entity, out LightmapPlacement placement)
            || !(hasEntry || (placement.Page == atlas.BlendPage && world.Has<ProbeBlend>(entity))))
        {
            return;
        }

        LightmapPage page = atlas.Pages[placement.Page];
        if (page.Baked is not null && baker.OutputVersion == 0)
        {
            return;
        }

        // A cut surface has many texels, and mostly needs no list of them.
        List<PlacedTexel>? texels = entry.Layout is { IsCut: true } ? null : TexelsOf(entity, hasEntry ? entry : null);
        if (texels is not { Count: 0 })
        {
            LightLender lender = lenders.GetValueOrDefault(page) ?? (lenders[page] = new LightLender(page.Own));
            leavers.Add((entry with { Entity = entity }, lender, texels));
        }
    }

    /// <summary>Takes the old light. Call it when the baker has the pages of their new room, and before its next step.</summary>
    public void Borrow()
    {
        if (leavers.Count == 0)
        {
            return;
        }

        Dictionary<(LightLender Lender, BakePage Page), List<LentTexel>> pairs = [];
        foreach ((AtlasEntry old, LightLender lender, List<PlacedTexel>? texels) in leavers)
        {
            if (placements.TryGetEntry(old.Entity, out AtlasEntry entry) && atlas.Pages[entry.Region.Page].Baked is { } page)
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(pairs, (lender, page), out _) ??= []).AddRange(Match(old, texels, entry));
            }
        }

        foreach (((LightLender lender, BakePage page), List<LentTexel> texels) in pairs)
        {
            loans.AddRange(texels.Chunk(LightLoan.MostTexels).Select(some => new LightLoan(device, lender, page, some)));
        }

        ForgetLeavers();
    }

    /// <summary>Shows the borrowed light wherever the baker has still none.</summary>
    public void Update()
    {
        foreach (LightLoan loan in loans)
        {
            if (loan.Show())
            {
                baker.NoteOutputChange();
            }

            if (loan.IsOver)
            {
                loan.Dispose();
            }
        }

        loans.RemoveAll(static loan => loan.IsOver);
    }

    public void Dispose()
    {
        ForgetLeavers();
        loans.ForEach(static loan => loan.Dispose());
        loans.Clear();
    }

    private void ForgetLeavers()
    {
        foreach (LightLender lender in lenders.Values)
        {
            lender.Dispose();
        }

        lenders.Clear();
        leavers.Clear();
    }

    private IEnumerable<LentTexel> Match(AtlasEntry old, List<PlacedTexel>? texels, AtlasEntry entry)
    {
        if (old.Layout is { } before && entry.Layout is { } after && before.Source == after.Source && (before.IsCut || after.IsCut)
            && old.Request.ChartVersion == entry.Request.ChartVersion)
        {
            return PieceMatcher.Match(old, entry);
        }

        texels ??= TexelsOf(old.Entity, old);
        TexelMatcher? matcher = texels.Count > 0 ? new(CollectionsMarshal.AsSpan(texels)) : null;
        return matcher is null ? [] : TexelsOf(entry.Entity, entry).Select(texel => new LentTexel(matcher.Find(texel), texel.Texel));
    }

    /// <summary>Old and new texels are both put where the instance is now, so that they meet even if it has moved too.</summary>
    private List<PlacedTexel> TexelsOf(Entity entity, AtlasEntry? room)
    {
        Matrix4x4 worldFromLocal = world.Read<WorldTransform>(entity).WorldFromLocal;
        return room is { Request.Policy: not LightingPolicy.Probe } entry && (entry.Layout?.Entry ?? meshes.Find(entry.Request.Mesh)) is { } mesh
            ? PlacedTexels.Of(entry, new PlacedTree(mesh.Tree, worldFromLocal))
            : PlacedTexels.OfProbe(world.Read<LightmapPlacement>(entity).Rectangle, worldFromLocal.Translation);
    }
}
