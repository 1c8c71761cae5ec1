using System.Runtime.InteropServices;
using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A light whose direct light the renderer adds: a mixed one if its record has a mask channel, and otherwise a real-time one.</summary>
internal readonly record struct RuntimeLamp(Entity Entity, Lamp Lamp, int Group);

/// <summary>Sorts the lights between the baker's layers and the renderer, so that each one's direct light is counted exactly once.</summary>
internal sealed class LightSystem(World world, ProfileLibrary profiles, Baker baker, Action<string> warn)
{
    private const int MaskChannels = 4;

    private readonly QueryDescription lights = new QueryDescription().WithAll<Light, WorldTransform>().WithNone<Hidden>();
    private readonly QueryDescription shownOrHidden = new QueryDescription().WithAll<Light>();
    private readonly List<RuntimeLamp> runtime = [], mixed = [], baked = [];
    private readonly List<Lamp> ofGroup = [];
    private readonly bool[] isNamed = new bool[LightGroups.MaxGroup + 1];
    private Comparison<RuntimeLamp>? byChannel;
    private long seenVersion, seenStructure = -1;

    /// <summary>Without their groups' tints.</summary>
    public ReadOnlySpan<RuntimeLamp> RuntimeLamps => CollectionsMarshal.AsSpan(runtime);

    /// <summary>The baked and the mixed ones.</summary>
    public ReadOnlySpan<RuntimeLamp> BakedLamps => CollectionsMarshal.AsSpan(baked);

    /// <summary>Grows when <see cref="RuntimeLamps"/> or <see cref="BakedLamps"/> may have changed.</summary>
    public int Version { get; private set; }

    /// <summary>A mixed light keeps its channel while it can, since a new one means baking its shadows again. -1 is none.</summary>
    public Dictionary<Entity, int> Channels { get; } = [];

    /// <summary>The lights whose channels a saved shadowmask has, which no other can take from them while it is not being baked.</summary>
    public HashSet<Entity> Pinned { get; } = [];

    public void Update()
    {
        bool hasChanged = world.StructuralVersionOf(shownOrHidden) + world.StructuralVersionOf(lights) != seenStructure;
        foreach (Chunk chunk in world.Query(lights))
        {
            hasChanged |= chunk.Changed<Light>(seenVersion) || chunk.Changed<WorldTransform>(seenVersion);
        }

        (seenStructure, seenVersion) = (world.StructuralVersionOf(shownOrHidden) + world.StructuralVersionOf(lights), world.AdvanceVersion());
        if (hasChanged)
        {
            Collect();
        }
    }

    /// <summary>Lets some lights give way to others from the next update.</summary>
    public void Unpin(IEnumerable<Entity> entities)
    {
        Pinned.ExceptWith(entities);
        seenStructure = -1;
    }

    /// <summary>Gives the baker's layers their lamps. A group keeps its layer while any light is in it, even a hidden one.</summary>
    public void SendToBaker()
    {
        Array.Clear(isNamed);
        foreach (Chunk chunk in world.Query(shownOrHidden))
        {
            foreach (ref readonly Light light in chunk.GetReadOnlySpan<Light>())
            {
                isNamed[(uint)light.Group <= LightGroups.MaxGroup ? light.Group : 0] = true;
            }
        }

        for (int layer = baker.Layers.Count - 1; layer > 0; layer--)
        {
            if (!isNamed[baker.Layers[layer].Group])
            {
                baker.RemoveLayer(baker.Layers[layer]);
            }
        }

        SendToBaker(BakedLamps);
    }

    /// <summary>Gives the baker other lamps than the world's, and frees no layer.</summary>
    public void SendToBaker(ReadOnlySpan<RuntimeLamp> lamps)
    {
        foreach (ref readonly RuntimeLamp lamp in lamps)
        {
            baker.LayerOf(lamp.Group);
        }

        for (int layer = 0; layer < baker.Layers.Count; layer++)
        {
            ofGroup.Clear();
            foreach (ref readonly RuntimeLamp lamp in lamps)
            {
                if (lamp.Group == baker.Layers[layer].Group)
                {
                    ofGroup.Add(lamp.Lamp);
                }
            }

            // The order decides each lamp's random numbers, and must not change when an entity changes archetype.
            ofGroup.Sort(static (first, second) => MemoryMarshal.AsBytes([first.Record]).SequenceCompareTo(MemoryMarshal.AsBytes([second.Record])));
            baker.Layers[layer].Sources.SetLamps(CollectionsMarshal.AsSpan(ofGroup));
        }
    }

    private void Collect()
    {
        runtime.Clear();
        mixed.Clear();
        baked.Clear();
        foreach (Entity entity in Channels.Keys)
        {
            if (!world.IsAlive(entity))
            {
                Channels.Remove(entity);
                Pinned.Remove(entity);
            }
        }

        foreach (Chunk chunk in world.Query(lights))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                Sort(chunk.Entities[row], chunk.GetReadOnlySpan<Light>()[row], chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal);
            }
        }

        // Lights that already have a shadowmask channel choose first, so that a new light never forces an old one to be baked again.
        // Then come suns, so that levels which are baked apart under one sun agree on its channel.
        mixed.Sort(byChannel ??= (first, second) => TurnOf(first).CompareTo(TurnOf(second)));
        foreach (RuntimeLamp lamp in mixed)
        {
            AssignChannel(lamp);
        }

        SendToBaker();

        Version++;
    }

    private void Sort(Entity entity, in Light light, in Matrix4x4 worldFromLocal)
    {
        string? problem = !profiles.IsValid(light.Profile) ? "its IES profile is not one of this engine's"
            : light.Group > LightGroups.MaxGroup ? $"there are only {LightGroups.MaxGroup} light groups"
            : LampConversion.FindProblem(light);
        if (problem is not null)
        {
            warn($"The light at {worldFromLocal.Translation} is left out: {problem}.");
            return;
        }

        if (light is { Type: LightType.Sun, Unit: LightUnit.Lumens })
        {
            warn("A sun's intensity is given in lumens, which a light with no end cannot have. It is read as lux.");
        }

        RuntimeLamp lamp = new(entity, LampConversion.ToLamp(light, worldFromLocal, profiles[light.Profile]), light.Group);
        if (light.Mode == LightMode.Baked)
        {
            baked.Add(lamp);
        }
        else
        {
            (light.Mode == LightMode.Mixed ? mixed : runtime).Add(lamp);
        }
    }

    private void AssignChannel(RuntimeLamp lamp)
    {
        int taken = 0;
        foreach (RuntimeLamp other in runtime)
        {
            taken |= other.Lamp.Record.MaskChannel >= 0 && Overlap(lamp.Lamp.Record, other.Lamp.Record) ? 1 << other.Lamp.Record.MaskChannel : 0;
        }

        int channel = Channels.TryGetValue(lamp.Entity, out int kept) && kept >= 0 && ((taken >> kept & 1) == 0 || Pinned.Contains(lamp.Entity))
            ? kept
            : BitOperations.TrailingZeroCount(~taken);
        Channels[lamp.Entity] = channel = channel < MaskChannels ? channel : -1;
        lamp = lamp with { Lamp = lamp.Lamp with { Record = lamp.Lamp.Record with { MaskChannel = channel } } };
        baked.Add(lamp);
        if (channel >= 0)
        {
            runtime.Add(lamp);
        }
        else
        {
            warn($"More than {MaskChannels} mixed lights overlap at {lamp.Lamp.Record.Position}, so one is fully baked. Give them shorter ranges.");
        }
    }

    private (bool, bool, int) TurnOf(RuntimeLamp lamp) =>
        (Channels.GetValueOrDefault(lamp.Entity, -1) < 0, lamp.Lamp.Record.Shape != LightShape.Sun, lamp.Entity.Id);

    private static bool Overlap(in LightRecord first, in LightRecord second) =>
        first.Shape == LightShape.Sun || second.Shape == LightShape.Sun
        || Vector3.Distance(first.Position, second.Position) < Reach(first) + Reach(second);

    private static float Reach(in LightRecord light) => 1 / MathF.Sqrt(light.InverseRangeSquared) + light.Extent.Length();
}
