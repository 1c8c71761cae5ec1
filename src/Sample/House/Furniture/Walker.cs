using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Sample;

/// <summary>A skinned figure that strolls round the living room and the hall, to show the shadows that a character casts.</summary>
internal static class Walker
{
    private const int Laps = 2, Strides = 40, KeysPerStride = 12;
    private const float HipMeters = 0.92f;

    /// <summary>The points of the floor that its way curves through.</summary>
    private static readonly Vector2[] Route =
    [
        new(-2.5f, 0.45f), new(-1.2f, 0.6f), new(0.5f, 1.6f), new(1.35f, 1), new(1.4f, -1), new(1.6f, -2.5f), new(1.85f, -1), new(1.8f, 1.3f),
        new(0.5f, 1.9f), new(-1.2f, 1.6f), new(-2.5f, 1.8f), new(-3.1f, 1.1f),
    ];

    /// <summary>Adds the figure, and returns the channels that walk it round in a time.</summary>
    public static List<LevelAnimationChannel> Add(Site site, float seconds)
    {
        List<Bone> bones = BuildBones();
        float[] times = [.. Enumerable.Range(0, Strides * KeysPerStride + 1).Select(key => seconds * key / (Strides * KeysPerStride))];
        Transform[] hips = PlaceHips(times.Length);
        List<LevelNode> joints = [];
        List<LevelAnimationChannel> channels = [];
        foreach (Bone bone in bones)
        {
            bool isRoot = bone.Parent < 0;
            Quaternion[] turns = [.. hips.Select((hip, key) => isRoot ? hip.Rotation : Swing(bone, key))];
            Transform first = new(isRoot ? hips[0].Position : bone.Pivot - bones[bone.Parent].Pivot) { Rotation = turns[0] };
            joints.Add(site.Add(bone.Name, null, first, isRoot ? null : joints[bone.Parent]));
            channels.Add(new(joints[^1], AnimatedProperty.Rotation, KeyInterpolation.Linear, times, Array.ConvertAll(turns, Vector.AsVector4)));
        }

        Vector4[] places = Array.ConvertAll(hips, static hip => hip.Position.AsVector4());
        channels.Add(new(joints[0], AnimatedProperty.Position, KeyInterpolation.Linear, times, places));
        site.Put(BuildMesh(bones)).Skin = new LevelSkin(joints, bones.Select(static bone => Matrix4x4.CreateTranslation(-bone.Pivot)).ToArray());
        return channels;
    }

    private static Quaternion Swing(Bone bone, int key) =>
        Quaternion.CreateFromAxisAngle(Vector3.UnitX, float.DegreesToRadians(bone.PitchDegrees(MathF.Tau * key / KeysPerStride)));

    /// <summary>It stands on the origin and faces -Z.</summary>
    private static List<Bone> BuildBones()
    {
        Material coat = Paint.Plain("coat", 0xC8873A), trousers = Paint.Plain("trousers", 0x39465E), wood = Paint.Plain("beech", 0xD9B48F);
        Matrix4x4 flat = Matrix4x4.CreateScale(1, 1, 0.66f);
        List<Bone> bones =
        [
            new("hips", -1, new(0, HipMeters, 0), static _ => 0, shape => shape.In(coat).Within(flat, static trunk => trunk.Turned(
                default, [0, 0.82f, 0.18f, 0.83f, 0.17f, 0.95f, 0.15f, 1.1f, 0.18f, 1.3f, 0.185f, 1.39f, 0.13f, 1.45f, 0, 1.47f]))),
            new("head", 0, new(0, 1.47f, 0), static phase => 2 * MathF.Sin(2 * phase),
                shape => shape.In(wood).Rod(new(0, 1.44f, 0), new(0, 1.55f, 0), 0.04f).Ball(new(0, 1.62f, -0.01f), 0.105f, 16)),
        ];
        foreach ((string name, float side) in (ReadOnlySpan<(string, float)>)[("left", -1), ("right", 1)])
        {
            Vector3 hip = new(0.09f * side, 0.88f, 0), knee = hip with { Y = 0.48f }, ankle = hip with { Y = 0.07f };
            Vector3 shoulder = new(0.205f * side, 1.38f, 0), elbow = new(0.235f * side, 1.1f, 0), wrist = elbow with { Y = 0.87f };
            bones.Add(new($"{name} thigh", 0, hip, phase => 5 + 18 * side * MathF.Sin(phase),
                shape => shape.In(trousers).Rod(hip, knee, 0.082f, 0.06f, 12)));
            bones.Add(new($"{name} shin", bones.Count - 1, knee, phase => -5 - 38 * MathF.Max(side * MathF.Cos(phase + 0.5f), 0),
                shape => shape.In(trousers).Ball(knee, 0.06f).Rod(knee, ankle, 0.058f, 0.042f, 12).In(wood)
                    .Box(ankle + new Vector3(-0.045f, -0.07f, -0.16f), ankle + new Vector3(0.045f, 0.01f, 0.06f), 0.03f)));
            bones.Add(new($"{name} arm", 0, shoulder, phase => -16 * side * MathF.Sin(phase),
                shape => shape.In(coat).Ball(shoulder, 0.058f).Rod(shoulder, elbow, 0.056f, 0.046f, 12)));
            bones.Add(new($"{name} forearm", bones.Count - 1, elbow, phase => 18 - 10 * side * MathF.Sin(phase),
                shape => shape.In(coat).Ball(elbow, 0.046f).Rod(elbow, wrist, 0.045f, 0.036f, 12).In(wood).Ball(wrist with { Y = 0.83f }, 0.043f)));
        }

        return bones;
    }

    /// <summary>Each piece follows one joint alone, as on a wooden doll.</summary>
    private static Mesh BuildMesh(List<Bone> bones)
    {
        Shape body = new(new Material());
        List<JointWeights> weights = [];
        foreach ((int joint, Bone bone) in bones.Index())
        {
            bone.AddShape(body);
            weights.AddRange(Enumerable.Repeat(new JointWeights((ushort)joint, 0, 0, 0, Vector4.UnitX), body.Build("").VertexCount - weights.Count));
        }

        Mesh mesh = body.Build("%*walker");
        return new Mesh
        {
            Name = mesh.Name,
            Positions = mesh.Positions,
            Normals = mesh.Normals,
            Indices = mesh.Indices,
            Parts = mesh.Parts,
            Joints = weights.ToArray(),
        };
    }

    /// <summary>Spaces the keys evenly along the way, so that the pace is steady and the feet do not slide.</summary>
    private static Transform[] PlaceHips(int keys)
    {
        const int Steps = 2400;
        float[] meters = new float[Steps + 1];
        for (int step = 1; step <= Steps; step++)
        {
            meters[step] = meters[step - 1] + Vector3.Distance(OnRoute((step - 1f) / Steps), OnRoute((float)step / Steps));
        }

        return [.. Enumerable.Range(0, keys).Select(key =>
        {
            int found = Array.BinarySearch(meters, meters[^1] * (Laps * key % (keys - 1)) / (keys - 1));
            float share = (float)(found < 0 ? ~found : found) / Steps;

            // The hips are lowest when the legs are farthest apart.
            Vector3 height = new(0, HipMeters - 0.015f * (1 - MathF.Cos(2 * MathF.Tau * key / KeysPerStride)), 0);
            return Transform.LookAt(OnRoute(share) + height, OnRoute(share + 0.01f) + height);
        })];
    }

    /// <summary>A closed Catmull-Rom spline, at a share of one lap.</summary>
    private static Vector3 OnRoute(float share)
    {
        int index = (int)(share * Route.Length);
        float t = share * Route.Length - index;
        Vector2 before = At(-1), from = At(0), to = At(1), after = At(2);
        Vector2 point = Vector2.Lerp(from, to, t * t * (3 - 2 * t)) + ((to - before) * (1 - t) - (after - from) * t) * (t * (1 - t) / 2);
        return new Vector3(point.X, 0, point.Y);

        Vector2 At(int offset) => Route[(index + offset + Route.Length) % Route.Length];
    }

    /// <param name="Name">Of its node.</param>
    /// <param name="Parent">An earlier bone, or -1.</param>
    /// <param name="Pivot">Where its joint is at rest.</param>
    /// <param name="PitchDegrees">How far it swings forward, at an angle that goes round once in each stride.</param>
    /// <param name="AddShape">Adds the piece of the body that follows it.</param>
    private sealed record Bone(string Name, int Parent, Vector3 Pivot, Func<float, float> PitchDegrees, Action<Shape> AddShape);
}
