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

        bake = new SavedBake(level)
        {
            TexelsPerMeter = engine.BakeSettings.TexelsPerMeter,
            IsConverged = engine.Progress.IsConverged,
            Rays = engine.Progress.Rays,
        };
    }

    private World World => engine.World;

    public static SavedBake Capture(Engine engine)
    {
        BakeCapture capture = new(engine);
        capture.AddNodes();
        capture.RecordSettings();
        AnimationCapture.Add(engine, capture.bake.Level, capture.nodes);
        new DecalCapture(engine, capture.bake.Level, capture.nodes).Add();
        new InstanceCapture(engine, capture.bake.Level, capture.nodes).Add();
        SavedProbes.Capture(engine, capture.bake, capture.nodes);
        capture.AddPages();
        return capture.bake;
    }

    private static LevelSettings Copy(LevelSettings settings) => LevelSettings.Parse(new JsonSource("settings", JsonMap.Write(settings).ToString()));

    private void AddNodes()
    {
        List<Entity> entities = [];
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAny<Transform, WorldTransform>().WithNone<Generated>()))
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
        World.Has<Transform>(entity) && World.TryGet(entity, out Parent parent) && World.IsAlive(parent.Entity) && World.Has<Transform>(parent.Entity)
            ? parent.Entity
            : default;

    /// <summary>Only its name makes a node a marker.</summary>
    private string NameOf(Entity entity)
    {
        string name = engine.NameOf(entity) ?? "";
        return World.Has<Marker>(entity) == name.StartsWith('#') ? name
            : name.StartsWith('#') ? name.TrimStart('#')
            : "#" + (name.Length > 0 ? name : "marker");
    }

    private LevelNode NodeFor(Entity entity)
    {
        LevelNode node = new() { Name = NameOf(entity), Parent = nodes.GetValueOrDefault(ParentOf(entity)) };
        node.Transform = World.TryGet(entity, out Transform own)
            ? own
            : TransformFactors.Split(World.Read<WorldTransform>(entity).WorldFromLocal, out _);
        node.Camera = World.TryGet(entity, out Camera camera) ? camera : null;
        if (World.TryGet(entity, out Light light))
        {
            node.IsLightHidden = World.Has<Hidden>(entity);
            (node.Light, node.Profile) = (light with { Profile = default }, engine.GetProfile(light.Profile));
            if (light.Mode == LightMode.Mixed && engine.Lights.Channels.GetValueOrDefault(entity, -1) is >= 0 and int channel)
            {
                bake.ShadowmaskChannels[node] = channel;
            }
        }

        if (World.TryGet(entity, out Instance instance))
        {
            node.Placement = World.TryGet(entity, out LightmapPlacement placement) && !World.Has<Dynamic>(entity)
                ? placement with { Layout = 0, Page = engine.Atlas.SavedIndexOf(placement.Page) }
                : null;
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
        (settings.FadeStartPixels, settings.FadeEndPixels) = (MathF.Max(engine.LevelFade.StartPixels, 0), MathF.Max(engine.LevelFade.EndPixels, 0));
        settings.FadeEndPixels = MathF.Min(settings.FadeEndPixels, engine.LevelFade.Or(Fade.Default).StartPixels);
        (settings.ExposureEv100, settings.Camera) = (engine.RenderSettings.ExposureEv100, null);
        RecordLightGroups(settings.LightGroups);
        engine.RecordReflectionProbes(settings);

        // These name nodes, and are made again from the components.
        settings.Instances.Clear();
        settings.LightmapGroups.Clear();
        settings.Permutations.Clear();
        foreach (Region region in engine.Regions.Values.Intersect(engine.Permutations.FindShown()))
        {
            settings.Permutations[region.Name] = region.Active;
        }
    }

    private void RecordLightGroups(IList<LightGroupEntry> groups)
    {
        int last = engine.Baker.Layers.Max(static layer => layer.Group);
        for (int group = 1; group <= Engine.MaxLightGroups; group++)
        {
            last = engine.GetLightGroupTint(group) == Vector3.One ? last : Math.Max(last, group);
        }

        while (groups.Count < last)
        {
            groups.Add(new LightGroupEntry { Name = $"group {groups.Count + 1}" });
        }

        foreach ((int index, LightGroupEntry group) in groups.Index())
        {
            group.Tint = engine.GetLightGroupTint(index + 1);
        }
    }

    private void AddPages()
    {
        Baker baker = engine.Baker;
        bake.Samples = baker.Pages.SelectMany(static page => page.Sheets).SelectMany(static sheet => sheet.Tiles)
            .Max(static tile => (int?)tile.IndirectSamples) ?? 0;
        bake.State = bake.IsConverged ? default : BakeTransfer.SaveState(baker);
        foreach (BakeLayer layer in baker.Layers)
        {
            baker.ShowAlone(layer);
            foreach ((int index, LightmapPage page) in engine.Pages.Where((_, index) => index != engine.Atlas.BlendPage).Index())
            {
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
                    bake.Pages[index].Groups[layer.Group] =
                        new SavedLayer(BakeTransfer.ReadColor(baked.Color, Baker.LuxPerUnit), baked.Direction.ReadBytes());
                }
            }
        }

        baker.ShowAlone(null);
    }
}

/// <summary>Tags an entity that a system made and will make again, so that a saved bake leaves it out.</summary>
internal struct Generated;
