using Kiln.Ecs;

namespace Kiln.Assets;

/// <summary>A transform in a settings file. Its rotation is a quaternion, or degrees about X, Y and Z, or a point for -Z to look at.</summary>
internal sealed class TransformFields : IJsonMapped
{
    private Transform transform = new();

    public static Transform? Map(JsonMap map, Transform? value) =>
        map.Object("transform", value is { } given ? new TransformFields { transform = given } : null, inline: true)?.transform;

    void IJsonMapped.Map(JsonMap map)
    {
        Quaternion turn = transform.Rotation;
        transform.Position = map.Vector("position", transform.Position)!.Value;
        JsonItem? rotation = map.Field("rotation", turn.IsIdentity ? null : JsonMap.Item(turn.X, turn.Y, turn.Z, turn.W));
        if (rotation?.Numbers.Length == 4)
        {
            turn = map.AsVector(rotation, 4).AsQuaternion();
            transform.Rotation = MathF.Abs(turn.LengthSquared() - 1) < 1e-6f ? turn : Quaternion.Normalize(turn);
        }
        else if (rotation is not null)
        {
            Vector3 radians = Vector3.DegreesToRadians(map.AsVector(rotation, 3).AsVector3());
            transform.Rotation = Quaternion.CreateFromYawPitchRoll(radians.Y, radians.X, radians.Z);
        }

        if (map.Vector("lookAt", (Vector3?)null) is { } target)
        {
            map.Require(rotation is null, "lookAt", "give 'rotation' or 'lookAt', not both");
            transform = Transform.LookAt(transform.Position, target);
        }

        map.Require(float.IsFinite(transform.Rotation.LengthSquared()), null, "the rotation is zero, or 'lookAt' is the same point as 'position'");
        transform.Scale = map.Vector("scale", transform.Scale == Vector3.One ? null : (Vector3?)transform.Scale) ?? Vector3.One;
    }
}
