namespace Kiln.Ecs;

/// <summary>Where an entity is, in its parent's space or else in the world: metres, +Y up, -Z forward.</summary>
public record struct Transform
{
    /// <summary>The translation, in metres.</summary>
    public Vector3 Position;

    /// <summary>A unit quaternion.</summary>
    public Quaternion Rotation = Quaternion.Identity;

    /// <summary>The scale along each local axis. An odd number of negative values mirrors.</summary>
    public Vector3 Scale = Vector3.One;

    /// <summary>The identity.</summary>
    public Transform()
    {
    }

    /// <summary>An unrotated, unscaled transform at a position.</summary>
    public Transform(Vector3 position) => Position = position;

    /// <summary>Scale, then rotation, then translation, for row vectors.</summary>
    public readonly Matrix4x4 ParentFromLocal
    {
        get
        {
            Matrix4x4 matrix = Matrix4x4.CreateScale(Scale) * Matrix4x4.CreateFromQuaternion(Rotation);
            matrix.Translation = Position;
            return matrix;
        }
    }

    /// <summary>Stands at a position and points -Z at a target, as a camera, a spot or a sun does.</summary>
    public static Transform LookAt(Vector3 position, Vector3 target)
    {
        Vector3 forward = Vector3.Normalize(target - position);
        Vector3 up = MathF.Abs(forward.Y) < 0.9999f ? Vector3.UnitY : -Vector3.UnitZ;
        return new Transform(position) { Rotation = Quaternion.CreateFromRotationMatrix(Matrix4x4.CreateWorld(Vector3.Zero, forward, up)) };
    }
}

/// <summary>Makes an entity's <see cref="Transform"/> relative to another entity.</summary>
/// <param name="Entity">The parent.</param>
public record struct Parent(Entity Entity);

/// <summary>An entity's place in the world. The transform system adds and writes it.</summary>
public struct WorldTransform
{
    /// <summary>For row vectors.</summary>
    public Matrix4x4 WorldFromLocal;
}
