using Kiln.Ecs;
using Kiln.Geometry;
using SharpGLTF.Transforms;
using Schema = SharpGLTF.Schema2;

namespace Kiln.Assets;

/// <summary>Reads the default scene of a glTF or GLB file. Nodes keep the file's order, except that a parent moves ahead of its children.</summary>
internal sealed class GltfReader
{
    /// <summary>The asset.generator of the files that Kiln writes.</summary>
    public const string Generator = "Kiln";

    private readonly Level _level;
    private readonly Schema.ModelRoot _model;
    private readonly GltfMeshReader _meshReader;
    private readonly Dictionary<Schema.Mesh, Mesh?> _meshes = [];
    private readonly LevelNode?[] _nodes;
    private Schema.LogicalChildOfRoot? _place;

    private GltfReader(Level level, Schema.ModelRoot model)
    {
        (_level, _model) = (level, model);
        var materials = new GltfMaterialReader(model, level.Warnings);
        foreach (Material material in materials.All)
        {
            level.Materials.Add(material);
        }

        _meshReader = new GltfMeshReader(materials, verbatim: model.Asset.Generator == Generator);
        _nodes = new LevelNode?[model.LogicalNodes.Count];
    }

    public static void Read(string path, Level level)
    {
        GltfReader? reader = null;
        try
        {
            reader = new GltfReader(level, GltfFile.Open(path, InputFile.ReadBytes(path), name => InputFile.Beside(path, name), level.Warnings));
            reader.ReadScene();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // Unvalidated, SharpGLTF meets a corrupt file with whichever exception its first wrong step happens to throw.
            string cause = error switch
            {
                InvalidDataException => error.Message,
                ArgumentOutOfRangeException or IndexOutOfRangeException => "the glTF is corrupt: an index or an offset is out of range",
                NullReferenceException => "the glTF is corrupt: a required property is missing",
                _ => $"the glTF is corrupt: {error.Message.ReplaceLineEndings(" ")}",
            };
            string place = reader?._place is { } item ? $"{item.GetType().Name.ToLowerInvariant()} {item.LogicalIndex}{(item.Name is null ? "" : $" '{item.Name}'")}: " : "";
            throw new InputException(path, place + cause, error);
        }
    }

    private void ReadScene()
    {
        CheckNodeCount(_nodes.Length);
        int[] parents = FindParents();
        int[] order = Hierarchy.ParentsFirst(parents, out int looped, out int tooDeep);
        if (Math.Max(looped, tooDeep) is >= 0 and int bad)
        {
            _place = _model.LogicalNodes[bad];
            throw new InvalidDataException(looped >= 0 ? Hierarchy.CycleMessage : Hierarchy.DepthMessage);
        }

        _place = null;
        bool[] wanted = FindWanted(parents, order);
        foreach (int index in order)
        {
            if (wanted[index])
            {
                _nodes[index] = ReadNode(_model.LogicalNodes[index], parents[index] < 0 ? null : _nodes[parents[index]]);
            }
        }

        if (_model.LogicalSkins.Count + _model.LogicalAnimations.Count > 0)
        {
            GltfAnimationReader.Read(_model, _nodes, _level, item => _place = item);
        }

        _meshReader.Warnings.ReportTo(_level.Warnings);
    }

    private int[] FindParents()
    {
        int[] parents = new int[_nodes.Length];
        Array.Fill(parents, -1);
        foreach (Schema.Node node in _model.LogicalNodes)
        {
            _place = node;
            foreach (Schema.Node child in node.VisualChildren)
            {
                ref int parent = ref parents[child.LogicalIndex];
                parent = parent < 0 || parent == node.LogicalIndex
                    ? node.LogicalIndex
                    : throw new InvalidDataException($"its child, node {child.LogicalIndex}, is also a child of node {parent}: a parent cycle or a shared node");
            }
        }

        return parents;
    }

    /// <summary>The scene's nodes, or all of a file that has no scene. A skeleton outside the scene comes along.</summary>
    private bool[] FindWanted(int[] parents, int[] order)
    {
        bool[] wanted = new bool[parents.Length];
        Schema.Scene? scene = _model.LogicalScenes.Count == 0 ? null : _model.DefaultScene ?? _model.LogicalScenes[0];
        foreach (Schema.Node root in scene?.VisualChildren ?? _model.LogicalNodes)
        {
            wanted[root.LogicalIndex] = true;
        }

        foreach (int index in order)
        {
            wanted[index] |= parents[index] >= 0 && wanted[parents[index]];
        }

        foreach (int index in order)
        {
            if (wanted[index] && _model.LogicalNodes[index].Skin is { } skin)
            {
                foreach (Schema.Node joint in skin.Joints)
                {
                    wanted[joint.LogicalIndex] = true;
                }
            }
        }

        for (int i = order.Length - 1; i >= 0; i--)
        {
            if (wanted[order[i]] && parents[order[i]] >= 0)
            {
                wanted[parents[order[i]]] = true;
            }
        }

        return wanted;
    }

    private LevelNode ReadNode(Schema.Node source, LevelNode? parent)
    {
        Mesh? mesh = source.Mesh is { } sourceMesh ? ReadMesh(sourceMesh, source) : null;
        _place = source;
        var node = new LevelNode { Name = source.Name ?? "", Parent = parent };
        AffineTransform local = source.LocalTransform;
        if (local.IsMatrix)
        {
            node.Transform = TransformFactors.Split(local.Matrix, out Transform? above);
            if (above is { } shear)
            {
                _level.Nodes.Add(node.Parent = new LevelNode { Parent = parent, Transform = Checked(shear) });
            }
        }
        else
        {
            node.Transform = new Transform(local.Translation) { Rotation = local.Rotation, Scale = local.Scale };
        }

        node.Transform = Checked(node.Transform);
        node.Light = source.PunctualLight is { } light ? ReadLight(light) : null;
        node.Camera = source.Camera is { } camera ? ReadCamera(camera) : null;
        _level.Nodes.Add(node);
        if (mesh is not null && source.GetGpuInstancing() is { } instancing && instancing.Accessors.Count > 0)
        {
            AddInstances(instancing, node, mesh);
        }
        else
        {
            node.Mesh = mesh;
        }

        return node;
    }

    private Mesh? ReadMesh(Schema.Mesh source, Schema.Node node)
    {
        _place = source;
        if (source.Primitives.Count > 0 && source.Primitives[0].MorphTargetsCount > 0
            && node.MorphWeights is { Count: > 0 } weights && !weights.SequenceEqual(source.MorphWeights))
        {
            return _meshReader.Read(source, weights);
        }

        return _meshes.TryGetValue(source, out Mesh? mesh) ? mesh : _meshes[source] = _meshReader.Read(source, source.MorphWeights);
    }

    private void AddInstances(Schema.MeshGpuInstancing instancing, LevelNode parent, Mesh mesh)
    {
        int count = instancing.Accessors.Values.Min(accessor => accessor.Count);
        CheckNodeCount((long)_level.Nodes.Count + count);
        Vector3[]? positions = Column<Vector3>("TRANSLATION"), scales = Column<Vector3>("SCALE");
        Vector4[]? rotations = Column<Vector4>("ROTATION");
        for (int i = 0; i < count; i++)
        {
            var transform = new Transform(positions?[i] ?? Vector3.Zero)
            {
                Rotation = rotations?[i].AsQuaternion() ?? Quaternion.Identity,
                Scale = scales?[i] ?? Vector3.One,
            };
            _level.Nodes.Add(new LevelNode { Name = parent.Name, Parent = parent, Mesh = mesh, Transform = Checked(transform) });
        }

        T[]? Column<T>(string name) where T : unmanaged =>
            instancing.Accessors.TryGetValue(name, out Schema.Accessor? accessor) ? GltfAccessors.Read<T>(accessor) : null;
    }

    private static void CheckNodeCount(long count)
    {
        if (count > Limits.Nodes)
        {
            throw new InvalidDataException($"the level has {count} nodes, and the limit is {Limits.Nodes}");
        }
    }

    private static Transform Checked(Transform transform)
    {
        float squared = transform.Rotation.LengthSquared();
        if (!TransformFactors.IsUsable(transform))
        {
            throw new InvalidDataException(TransformFactors.UnusableMessage);
        }

        return MathF.Abs(squared - 1) < 1e-6f
            ? transform
            : transform with { Rotation = squared > 1e-12f ? Quaternion.Normalize(transform.Rotation) : Quaternion.Identity };
    }

    private static Light ReadLight(Schema.PunctualLight source)
    {
        var light = new Light { Color = source.Color, Intensity = source.Intensity, RangeMeters = source.Range is > 0 and < float.MaxValue ? source.Range : 0 };
        if (source.LightType == Schema.PunctualLightType.Directional)
        {
            (light.Type, light.Unit, light.RangeMeters) = (LightType.Sun, LightUnit.Lux, 0);
        }
        else if (source.LightType == Schema.PunctualLightType.Spot)
        {
            light.Type = LightType.Spot;
            light.OuterConeRadians = Math.Clamp(source.OuterConeAngle, 0, MathF.PI);
            light.InnerConeRadians = Math.Clamp(source.InnerConeAngle, 0, light.OuterConeRadians);
        }

        return Vector3.GreaterThanOrEqualAll(light.Color, Vector3.Zero) && light.Intensity >= 0 && float.IsFinite(Vector3.Sum(light.Color) * light.Intensity)
            ? light
            : throw new InvalidDataException("its light's colour or intensity is negative or not finite");
    }

    private static Camera ReadCamera(Schema.Camera source)
    {
        var camera = new Camera();
        if (source.Settings is Schema.CameraOrthographic flat && MathF.Abs(flat.YMag) is > 0 and < Limits.Coordinate)
        {
            (camera.OrthographicHeightMeters, camera.NearMeters) = (2 * MathF.Abs(flat.YMag), flat.ZNear);
            camera.FarMeters = flat.ZFar > flat.ZNear && flat.ZFar < float.MaxValue ? flat.ZFar : float.PositiveInfinity;
        }
        else if (source.Settings is Schema.CameraPerspective { VerticalFOV: > 0 and < MathF.PI } lens)
        {
            camera.VerticalFieldOfViewRadians = lens.VerticalFOV;
            camera.NearMeters = lens.ZNear is > 0 and < Limits.Coordinate ? lens.ZNear : camera.NearMeters;
            camera.FarMeters = lens.ZFar > camera.NearMeters ? lens.ZFar : float.PositiveInfinity;
        }

        return camera;
    }
}
