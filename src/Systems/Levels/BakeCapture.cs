using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>Turns an engine's world back into a level, with the light that it has.</summary>
internal sealed class BakeCapture
{
    private readonly Engine engine;
    private readonly SavedBake bake;
    private readonly Dictionary<Entity, LevelNode> nodes = [];

    private BakeCapture(Engine engine)
    {
        this.engine = engine;
        Level? source = engine.Levels.Count > 0 ? engine.Levels[0].Level : null;
        Level level = new() { Name = source?.Name ?? "", Path = source?.Path, Sky = engine.Sky, Settings = Copy(source?.Settings ?? new()) };
        foreach (Material material in source?.Materials ?? [])
        {
            level.Materials.Add(material);
        }

        bake = new SavedBake(level) { TexelsPerMeter = engine.BakeSettings.TexelsPerMeter, Converged = engine.Progress.IsConverged, Rays = engine.Progress.Rays };
    }

    private World World => engine.World;

    public static SavedBake Capture(Engine engine)
    {
        BakeCapture capture = new(engine);
        capture.AddNodes();
        capture.RecordSettings();
        AnimationCapture.Add(engine, capture.bake.Level, capture.nodes);
        new DecalCapture(engine, capture.bake.Level, capture.nodes).Add();
        capture.AddPages();
        return capture.bake;
    }

    private static LevelSettings Copy(LevelSettings settings) => LevelSettings.Parse(new JsonSource("settings", JsonMap.Write(settings).ToString()));

    private void AddNodes()
    {
        List<Entity> entities = [];
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAll<Transform>().WithNone<Generated>()))
        {
            entities.AddRange(chunk.Entities);
        }

        // Ids follow the loaded level's order, which "node 12" in its settings relies on.
        Stack<Entity> line = [];
        foreach (Entity entity in entities.OrderBy(static entity => entity.Id))
        {
            for (Entity next = entity; next != default && !nodes.ContainsKey(next); next = ParentOf(next))
            {
                line.Push(next);
            }

            while (line.TryPop(out Entity next))
            {
                bake.Level.Nodes.Add(nodes[next] = NodeFor(next));
            }
        }
    }

    private Entity ParentOf(Entity entity) =>
        World.TryGet(entity, out Parent parent) && World.IsAlive(parent.Entity) && World.Has<Transform>(parent.Entity) ? parent.Entity : default;

    private LevelNode NodeFor(Entity entity)
    {
        LevelNode node = new() { Name = engine.NameOf(entity) ?? "", Parent = nodes.GetValueOrDefault(ParentOf(entity)), Transform = World.Read<Transform>(entity) };
        node.Camera = World.TryGet(entity, out Camera camera) ? camera : null;
        if (World.TryGet(entity, out Light light) && !World.Has<Hidden>(entity))
        {
            (node.Light, node.Profile) = (light with { Profile = default }, engine.GetProfile(light.Profile));
            if (light.Mode == LightMode.Mixed && engine.Lights.Channels.GetValueOrDefault(entity, -1) is >= 0 and int channel)
            {
                bake.ShadowmaskChannels[node] = channel;
            }
        }

        if (World.TryGet(entity, out Instance instance))
        {
            node.Placement = World.TryGet(entity, out LightmapPlacement placement) ? placement with { Layout = 0 } : null;
            node.Mesh = placement.Layout == 0 ? engine.GetMesh(instance.Mesh) : engine.Meshes.LayoutOf(placement.Layout).LitMesh;
        }

        return node;
    }

    /// <summary>Writes down what the game or the window has changed since the level was loaded.</summary>
    private void RecordSettings()
    {
        LevelSettings settings = bake.Level.Settings;
        BakeSettings chosen = engine.BakeSettings;
        settings.Bake = new BakeEntry
        {
            TexelsPerMeter = chosen.TexelsPerMeter,
            Tolerance = chosen.Tolerance,
            MaximumSamples = chosen.MaximumSamples,
            Denoise = chosen.Denoise,
            PageSize = chosen.PageSize,
        };
        foreach (BakeLayer layer in engine.Baker.Layers.Where(static layer => layer.Group > 0))
        {
            while (settings.LightGroups.Count < layer.Group)
            {
                settings.LightGroups.Add(new LightGroupEntry { Name = $"group {settings.LightGroups.Count + 1}" });
            }

            settings.LightGroups[layer.Group - 1].Tint = layer.Tint;
        }

        engine.RecordReflectionProbes(settings);
        foreach (Region region in engine.Regions.Values)
        {
            settings.Permutations[region.Name] = region.Active;
        }
    }

    private void AddPages()
    {
        Baker baker = engine.Baker;
        bake.Samples = baker.Pages.SelectMany(static page => page.Sheets).SelectMany(static sheet => sheet.Tiles).Max(static tile => (int?)tile.IndirectSamples) ?? 0;
        bake.State = bake.Converged ? default : BakeTransfer.SaveState(baker);
        foreach (BakeLayer layer in baker.Layers)
        {
            baker.ShowAlone(layer);
            for (int index = 0; index < engine.Pages.Count; index++)
            {
                LightmapPage page = engine.Pages[index];
                if (layer.Group == 0)
                {
                    bake.Pages.Add(new SavedPage(BakeTransfer.ReadColor(page.Own.Color, page.Own.LuxPerUnit))
                    {
                        Direction = page.Own.Direction?.ReadBytes(),
                        Shadowmask = bake.ShadowmaskChannels.Count > 0 ? page.Own.Shadowmask?.ReadBytes() : null,
                    });
                }
                else if (page.Baked is { } baked)
                {
                    bake.Pages[index].Groups[layer.Group] = new SavedLayer(BakeTransfer.ReadColor(baked.Color, Baker.LuxPerUnit), baked.Direction.ReadBytes());
                }
            }
        }

        baker.ShowAlone(null);
    }
}

/// <summary>Tags an entity that a system made and will make again, so that a saved bake leaves it out.</summary>
internal struct Generated;
