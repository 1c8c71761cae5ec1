using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private readonly QueryDescription dynamicShapes = new QueryDescription().WithAll<Instance, WorldSphere, Dynamic>().WithNone<Hidden>();
    private double shadowedSeconds;
    private long shadowedPoses;

    /// <summary>The time that vertex deformations are given. Each update adds its elapsed time.</summary>
    public double TimeSeconds
    {
        get => RenderSettings.Seconds;
        set => RenderSettings.Seconds = double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "The time must be finite.");
    }

    internal SkinSystem Skins => field ??= new SkinSystem(this);

    private AnimationSystem Animations => field ??= new AnimationSystem(World);

    /// <summary>Makes one of a loaded level's animations available to <see cref="AnimationPlayer"/> components.</summary>
    /// <exception cref="ArgumentException">The animation is not one of the level's, or the level not one of this engine's.</exception>
    public AnimationHandle AddAnimation(LoadedLevel level, LevelAnimation animation)
    {
        ArgumentNullException.ThrowIfNull(level);
        ArgumentNullException.ThrowIfNull(animation);
        return levels.Contains(level) && level.Level.Animations.Contains(animation)
            ? Animations.Add(level, animation)
            : throw new ArgumentException(
                $"The animation \"{animation.Name}\" is not in a level \"{level.Level.Name}\" of this engine.", nameof(animation));
    }

    /// <summary>Creates an entity with an <see cref="AnimationPlayer"/> that loops an animation. Destroy it to stop.</summary>
    /// <inheritdoc cref="AddAnimation" path="/exception"/>
    public Entity Play(LoadedLevel level, LevelAnimation animation) => World.Create(new AnimationPlayer(AddAnimation(level, animation)));

    /// <summary>
    /// Makes an instance follow a skeleton, and tags it <see cref="Dynamic"/>. Its <see cref="Instance"/> then names a copy of the mesh that
    /// holds the current pose. A loaded level's skins need no call.
    /// </summary>
    /// <param name="instance">One whose mesh has joint weights.</param>
    /// <param name="joints">The entities that the mesh's joint indices name.</param>
    /// <param name="inverseBindMatrices">For each joint, its space from the mesh's at rest.</param>
    /// <exception cref="ArgumentException">The mesh has no weights, or there are too few joints or matrices.</exception>
    public void SetSkin(Entity instance, ReadOnlySpan<Entity> joints, ReadOnlySpan<Matrix4x4> inverseBindMatrices)
    {
        Skins.Add(instance, joints, inverseBindMatrices);
        World.Add<Dynamic>(instance);
    }

    private void AddAnimationSystems() => AddSystem("animation", frame =>
    {
        float elapsedSeconds = float.IsFinite(frame.ElapsedSeconds) ? frame.ElapsedSeconds : 0;
        TimeSeconds += elapsedSeconds;
        Animations.Update(elapsedSeconds);
    });

    /// <summary>A pose or a deformation can change a shadow while the transform and the bounds stay as they were.</summary>
    private void DisturbChangingShapes()
    {
        bool deforms = Drawing.Renderer.Scene.HasDeformation && shadowedSeconds != TimeSeconds, poses = shadowedPoses != Skins.PoseCount;
        (shadowedSeconds, shadowedPoses) = (TimeSeconds, Skins.PoseCount);
        if (!deforms && !poses)
        {
            return;
        }

        foreach (Chunk chunk in World.Query(dynamicShapes))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                if (Meshes.Find(chunk.GetReadOnlySpan<Instance>()[row].Mesh) is { } entry
                    && ((poses && entry.Mesh.Rest is not null) || (deforms && entry.DrawnBounds != entry.Bounds)))
                {
                    RuntimeLights.Disturb([new Disturbance(chunk.GetReadOnlySpan<WorldSphere>()[row], IsDynamic: true)]);
                }
            }
        }
    }

    private void SpawnSkins(LoadedLevel level)
    {
        foreach (LevelNode node in level.Level.Nodes)
        {
            if (node is { Skin: { } skin, Mesh.Joints.IsEmpty: false })
            {
                Skins.Add(level.EntityOf(node), [.. skin.Joints.Select(level.EntityOf)], skin.InverseBindMatrices.Span);
            }
        }
    }
}
