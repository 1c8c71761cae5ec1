using Kiln.Ecs;

namespace Kiln.Assets;

/// <summary>A transform in a settings file. Its rotation is a quaternion, or degrees about X, Y and Z, or a point for -Z to look at.</summary>
internal sealed class TransformFields : IJsonMapped
{
    private Transform _value = new();

    public static Transform? Map(JsonMap map, Transform? value) =>
        map.Object("transform", value is { } given ? new TransformFields { _value = given } : null, inline: true)?._value;

    void IJsonMapped.Map(JsonMap map)
    {
        Quaternion turn = _value.Rotation;
        _value.Position = map.Vector("position", _value.Position)!.Value;
        JsonItem? rotation = map.Field("rotation", turn.IsIdentity ? null : JsonMap.Item(turn.X, turn.Y, turn.Z, turn.W));
        if (rotation?.Numbers.Length == 4)
        {
            turn = map.AsVector(rotation, 4).AsQuaternion();
            _value.Rotation = MathF.Abs(turn.LengthSquared() - 1) < 1e-6f ? turn : Quaternion.Normalize(turn);
        }
        else if (rotation is not null)
        {
            Vector3 radians = Vector3.DegreesToRadians(map.AsVector(rotation, 3).AsVector3());
            _value.Rotation = Quaternion.CreateFromYawPitchRoll(radians.Y, radians.X, radians.Z);
        }

        if (map.Vector("lookAt", (Vector3?)null) is { } target)
        {
            map.Require(rotation is null, "lookAt", "give 'rotation' or 'lookAt', not both");
            _value = Transform.LookAt(_value.Position, target);
        }

        map.Require(float.IsFinite(_value.Rotation.LengthSquared()), null, "the rotation is zero, or 'lookAt' is the same point as 'position'");
        _value.Scale = map.Vector("scale", _value.Scale == Vector3.One ? null : (Vector3?)_value.Scale) ?? Vector3.One;
    }
}
