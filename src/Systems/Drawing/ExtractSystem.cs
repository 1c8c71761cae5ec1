using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Copies what has changed in the world into the <see cref="RenderWorld"/>. It is the only system that does.</summary>
/// <remarks>A hidden instance keeps its slot and its mesh on the GPU, so that showing it again costs nothing.</remarks>
internal sealed class ExtractSystem(World world, IMeshSource meshes, RenderWorld drawing, AtlasSystem? atlasSystem = null)
{
    private readonly QueryDescription instances = new QueryDescription().WithAll<Instance, WorldTransform>();
    private readonly TransferQueue transfers = new(meshes);
    private long seenVersion, seenStructure;

    /// <summary>Where the level has changed, for the systems that keep pictures of it.</summary>
    public InstanceWatch Changes { get; } = new(world);

    public void Update(Frame frame)
    {
        transfers.BeginFrame(frame.IsStill);
        long structure = world.StructuralVersionOf(instances);
        for (int slot = structure == seenStructure ? -1 : drawing.Entities.Length - 1; slot >= 0; slot--)
        {
            Entity entity = drawing.Entities[slot];
            if (!world.IsAlive(entity) || !world.Has<Instance>(entity) || !world.Has<WorldTransform>(entity))
            {
                drawing.Remove(slot);
            }
        }

        foreach (Chunk chunk in world.Query(instances))
        {
            CopyChanges(chunk);
        }

        ResumeTransfers();
        (seenVersion, seenStructure) = (world.AdvanceVersion(), structure);
        drawing.Renderer.Scene.Upload();
        Changes.NoteExtraction();
    }

    private void CopyChanges(Chunk chunk)
    {
        // An entity that is new, or gained or lost any component, counts as a change to its Instance.
        Describe(chunk, chunk.ChangedRows<Instance>(seenVersion));
        Describe(chunk, chunk.ChangedRows<LightmapPlacement>(seenVersion));
        Describe(chunk, chunk.ChangedRows<MaterialOverride>(seenVersion));

        ReadOnlySpan<WorldTransform> transforms = chunk.GetReadOnlySpan<WorldTransform>();
        foreach (int row in chunk.ChangedRows<WorldTransform>(seenVersion))
        {
            if (drawing.SlotOf(chunk, row) is >= 0 and int slot)
            {
                drawing.Renderer.Scene.Move(slot, transforms[row].WorldFromLocal);
            }
        }
    }

    private void Describe(Chunk chunk, ChangedRows rows)
    {
        ReadOnlySpan<Instance> handles = chunk.GetReadOnlySpan<Instance>();
        ReadOnlySpan<WorldTransform> transforms = chunk.GetReadOnlySpan<WorldTransform>();
        ReadOnlySpan<LightmapPlacement> placements = chunk.GetOptionalSpan<LightmapPlacement>();
        ReadOnlySpan<MaterialOverride> overrides = chunk.GetOptionalSpan<MaterialOverride>();
        foreach (int row in rows)
        {
            LightmapPlacement? placement = placements.IsEmpty ? null : placements[row];
            Describe(chunk.Entities[row], handles[row].Mesh, transforms[row], placement, overrides.IsEmpty ? null : overrides[row]);
        }
    }

    private void Describe(Entity entity, MeshHandle mesh, in WorldTransform transform, LightmapPlacement? placement, MaterialOverride? values)
    {
        if (mesh == default)
        {
            if (drawing.SlotOf(entity) is >= 0 and int slot)
            {
                drawing.Remove(slot);
            }

            return;
        }

        // One that was given another mesh since the last update stays as it was until it has been placed again.
        if ((placement is { Policy: LightingPolicy.Pixel, Layout: int layout } && !meshes.IsLayoutOf(layout, mesh))
            || (placement is { Policy: LightingPolicy.Vertex } && IsPlacedForAnother(entity, mesh)))
        {
            return;
        }

        DrawInstance instance = placement is { } placed ? Placed(entity, mesh, placed) : new DrawInstance(meshes[mesh]);
        if (values is { } own)
        {
            instance = instance with { Tint = own.Tint, EmissionScale = own.EmissionScale };
        }

        drawing.Set(entity, instance with { IsDynamic = world.Has<Dynamic>(entity) }, transform.WorldFromLocal);
    }

    private bool IsPlacedForAnother(Entity entity, MeshHandle mesh) =>
        atlasSystem is not null && atlasSystem.TryGetEntry(entity, out AtlasEntry entry) && entry.Request.Mesh != mesh;

    private void ResumeTransfers()
    {
        while (transfers.TryResume(out Entity entity))
        {
            if (world.IsAlive(entity) && drawing.SlotOf(entity) >= 0 && world.TryGet(entity, out LightmapPlacement placement))
            {
                MaterialOverride? values = world.TryGet(entity, out MaterialOverride own) ? own : null;
                Describe(entity, world.Read<Instance>(entity).Mesh, world.Read<WorldTransform>(entity), placement, values);
            }
        }
    }

    private DrawInstance Placed(Entity entity, MeshHandle mesh, in LightmapPlacement placement) => placement.Policy == LightingPolicy.Pixel
        ? new DrawInstance(meshes.SplitMeshOf(mesh, placement.Layout))
        {
            Lighting = DrawLighting.Pixel,
            Page = placement.Page,
            LightmapUvs = meshes.LightmapUvsOf(placement.Layout),
            Placement = placement.ScaleOffset,
            BackOffset = placement.IsSolid ? DrawInstance.DarkBack : placement.BackOffset,
        }
        : new DrawInstance(meshes[mesh])
        {
            Lighting = placement.Policy == LightingPolicy.Vertex ? DrawLighting.Vertex : DrawLighting.Probe,
            Page = placement.Page,
            Placement = new Vector4(placement.Rectangle.X, placement.Rectangle.Y, placement.Rectangle.Width, 0),
            Transfer = placement.Policy == LightingPolicy.Probe ? transfers.Request(entity, mesh) : RadianceTransfer.None,
            BackOffset = placement.IsSolid ? DrawInstance.DarkBack : placement.BackOffset,
        };
}
