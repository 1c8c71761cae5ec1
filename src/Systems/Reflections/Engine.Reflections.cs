using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    internal ReflectionSystem Reflections => field ??= new ReflectionSystem(World, Drawing, Warn);

    /// <summary>
    /// Has every <see cref="ReflectionProbe"/> captured again over the next frames. They follow the light, the materials and the static
    /// instances by themselves, so this is for what the engine cannot see, such as a game's own writes to a lightmap texture.
    /// </summary>
    public void RefreshReflections()
    {
        if (drawing is not null)
        {
            Reflections.Invalidate();
        }
    }

    /// <summary>Replaces the probes of some settings with those that are in the world now.</summary>
    internal void RecordReflectionProbes(LevelSettings settings)
    {
        settings.ReflectionProbes.Clear();
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAll<ReflectionProbe, WorldTransform>()))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                ReflectionProbe probe = chunk.GetReadOnlySpan<ReflectionProbe>()[row];
                Vector3 position = chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal.Translation;
                if (ReflectionSystem.IsUsable(probe))
                {
                    settings.ReflectionProbes.Add(new ReflectionProbeEntry
                    {
                        Position = position,
                        Box = new Box(position + probe.BoxMin, position + probe.BoxMax),
                        BlendMeters = probe.BlendMeters,
                        Hidden = chunk.Has<Hidden>(),
                    });
                }
            }
        }
    }

    private void SpawnReflectionProbes(LoadedLevel level)
    {
        foreach (ReflectionProbeEntry entry in level.Level.Settings.ReflectionProbes)
        {
            var probe = new ReflectionProbe(entry.Box.Min - entry.Position, entry.Box.Max - entry.Position, entry.BlendMeters);
            Entity entity = World.Create(new Transform(entry.Position), probe, default(Generated));
            if (entry.Hidden)
            {
                World.Add<Hidden>(entity);
            }
        }
    }

    private void CaptureReflections(Frame frame)
    {
        if (RenderSettings.View == RenderView.Lit)
        {
            Drawing.Update();
            Reflections.Update(ViewOf(frame).Position, CurrentPages(), Sky, Baker.OutputVersion, isStill: !(frame.ElapsedSeconds > 0));
        }
    }
}
