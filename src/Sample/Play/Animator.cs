using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>Loops one of the level's animations. It starts with the first that moves nothing baked, since the light would never settle.</summary>
internal sealed class Animator
{
    private readonly Engine engine;
    private readonly LoadedLevel level;
    private Entity player;

    public Animator(Engine engine, LoadedLevel level)
    {
        (this.engine, this.level) = (engine, level);
        if (level.Level.Animations.Count > 0)
        {
            HashSet<LevelNode> baked = [.. level.Level.Nodes.Where(IsBaked).SelectMany(Roles.AndAncestors)];
            Play(level.Level.Animations.FirstOrDefault(animation => !animation.Channels.Any(channel => baked.Contains(channel.Target))));
        }
    }

    public LevelAnimation? Playing { get; private set; }

    public void Play(LevelAnimation? animation)
    {
        if (Playing is not null)
        {
            engine.World.Destroy(player);
        }

        (Playing, player) = (animation, animation is null ? default : engine.Play(level, animation));
    }

    private bool IsBaked(LevelNode node) =>
        node.Light is { Mode: not LightMode.RealTime } || (node.Mesh is not null && !engine.World.Has<Dynamic>(level.EntityOf(node)));
}
