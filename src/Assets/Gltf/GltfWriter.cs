using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>
/// Writes a level as GLB, straight from its meshes' memory. Reading it back gives the same nodes, vertices and triangles in the same order.
/// Lights are written as nearly as KHR_lights_punctual can say them, for other tools; a bake's settings file has them exactly.
/// </summary>
internal sealed class GltfWriter
{
    private const string LightsExtension = "KHR_lights_punctual";

    private readonly Level _level;
    private readonly NodeIndex _nodes;
    private readonly Utf8JsonWriter _json;
    private readonly GltfBufferWriter _buffer = new();
    private readonly OrderedDictionary<Mesh, int> _meshes = [];
    private readonly OrderedDictionary<Material, int> _materials = [];
    private readonly OrderedDictionary<LevelSkin, int> _skins = [];
    private readonly OrderedDictionary<Camera, int> _cameras = [];
    private readonly OrderedDictionary<(Light Light, IesProfile? Profile), int> _lights = [];
    private readonly SortedSet<string> _extensions = new(StringComparer.Ordinal);

    private GltfWriter(Level level, NodeIndex nodes, Utf8JsonWriter json) => (_level, _nodes, _json) = (level, nodes, json);

    public static void Write(Stream stream, Level level, NodeIndex nodes)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text);
        var writer = new GltfWriter(level, nodes, json);
        writer.WriteRoot();
        json.Flush();
        text.Write("   "u8[..(-text.WrittenCount & 3)]);

        long binary = writer._buffer.Length, total = 20 + text.WrittenCount + (binary > 0 ? 8 + binary : 0);
        Limits.Check(level.Path ?? level.Name, "the size of the saved level in bytes", total, Limits.FileBytes);
        stream.Write(MemoryMarshal.AsBytes<uint>([GltfFile.Magic, 2, (uint)total, (uint)text.WrittenCount, GltfFile.JsonChunk]));
        stream.Write(text.WrittenSpan);
        if (binary > 0)
        {
            stream.Write(MemoryMarshal.AsBytes<uint>([(uint)binary, GltfFile.BinaryChunk]));
            writer._buffer.WriteBinary(stream);
        }
    }

    private void WriteRoot()
    {
        _json.WriteStartObject();
        using (_json.Open("asset"))
        {
            _json.WriteString("version", "2.0");
            _json.WriteString("generator", GltfReader.Generator);
        }

        foreach (Material material in _level.Materials)
        {
            _materials.Intern(material);
        }

        ILookup<LevelNode?, int> children = _level.Nodes.ToLookup(node => node.Parent, _nodes.NumberOf);
        if (_level.Nodes.FirstOrDefault(node => node.Parent is { } parent && _nodes.NumberOf(parent) >= _nodes.NumberOf(node)) is { } early)
        {
            throw new ArgumentException($"The node '{early.Name}' comes before its parent.");
        }

        if (_level.Nodes.Count > 0)
        {
            _json.WriteNumber("scene", 0);
            _json.WriteObjects("scenes", [children[null]], roots => _json.WriteIndices("nodes", roots));
        }

        _json.WriteObjects("nodes", _level.Nodes.AsReadOnly(), node => WriteNode(node, children));
        _json.WriteObjects("meshes", _meshes.Keys, WriteMesh);
        _json.WriteObjects("cameras", _cameras.Keys, WriteCamera);
        _json.WriteObjects("skins", _skins.Keys, skin =>
        {
            _json.WriteIndices("joints", skin.Joints.Select(_nodes.NumberOf));
            _json.WriteNumber("inverseBindMatrices", _buffer.Add(skin.InverseBindMatrices, "MAT4"));
        });
        _json.WriteObjects("animations", [.. _level.Animations.Where(animation => animation.Channels.Count > 0)], WriteAnimation);
        new GltfMaterialWriter(_json, _buffer, _extensions).Write(_materials.Keys);
        _buffer.WriteJson(_json);
        if (_lights.Count > 0)
        {
            _extensions.Add(LightsExtension);
            using JsonWriting.Scope scope = _json.Open("extensions", LightsExtension);
            _json.WriteObjects("lights", _lights.Keys, pair => WriteLight(pair.Light, pair.Profile));
        }

        if (_extensions.Count > 0)
        {
            _json.WriteStartArray("extensionsUsed");
            _extensions.ToList().ForEach(_json.WriteStringValue);
            _json.WriteEndArray();
        }

        _json.WriteEndObject();
    }

    private void WriteNode(LevelNode node, ILookup<LevelNode?, int> children)
    {
        Transform transform = node.Transform;
        _json.WriteName(node.Name);
        _json.WriteVector("translation", transform.Position);
        if (!transform.Rotation.IsIdentity)
        {
            _json.WriteNumbers("rotation", transform.Rotation.X, transform.Rotation.Y, transform.Rotation.Z, transform.Rotation.W);
        }

        if (transform.Scale != Vector3.One)
        {
            _json.WriteVector("scale", transform.Scale);
        }

        if (children.Contains(node))
        {
            _json.WriteIndices("children", children[node]);
        }

        if (node.Mesh is { TriangleCount: > 0 } mesh)
        {
            _json.WriteNumber("mesh", _meshes.Intern(mesh));
            if (node.Skin is { } skin)
            {
                _json.WriteNumber("skin", _skins.Intern(skin));
            }
        }

        if (node.Camera is { } camera)
        {
            _json.WriteNumber("camera", _cameras.Intern(camera));
        }

        if (node.Light is { } light)
        {
            using JsonWriting.Scope scope = _json.Open("extensions", LightsExtension);
            _json.WriteNumber("light", _lights.Intern((light, node.Profile)));
        }
    }

    /// <summary>Every primitive has all the mesh's vertices, and its own run of the indices.</summary>
    private void WriteMesh(Mesh mesh)
    {
        List<(string Name, int Accessor)> attributes = [("POSITION", _buffer.Add(mesh.Positions, "VEC3", bounds: mesh.ComputeBounds))];
        bool thirdSet = !mesh.MaterialSecondUvs.IsEmpty || mesh.Parts.Any(part => GltfMaterialWriter.UsesSecondUvs(part.Material));
        ReadOnlyMemory<Vector2>[] sets =
            [mesh.Uvs, mesh.SecondUvs, !thirdSet ? default : mesh.MaterialSecondUvs.IsEmpty ? mesh.SecondUvs : mesh.MaterialSecondUvs];
        for (int set = 0; set <= Array.FindLastIndex(sets, uvs => !uvs.IsEmpty); set++)
        {
            attributes.Add(($"TEXCOORD_{set}", sets[set].IsEmpty ? _buffer.AddZeros(mesh.VertexCount) : _buffer.Add(sets[set], "VEC2")));
        }

        Add("NORMAL", mesh.Normals, "VEC3");
        Add("COLOR_0", mesh.Colors, "VEC4");
        Add("TANGENT", mesh.Tangents, "VEC4");
        JointWeights[] joints = mesh.Joints.ToArray();
        Add<ulong>("JOINTS_0", Array.ConvertAll(joints, Pack), "VEC4", GltfBufferWriter.UnsignedShort);
        Add<Vector4>("WEIGHTS_0", Array.ConvertAll(joints, vertex => vertex.Weights), "VEC4");

        _json.WriteName(mesh.Name);
        _json.WriteObjects("primitives", [.. mesh.Parts.Where(part => part.TriangleCount > 0)], part =>
        {
            _json.WriteNumber(
                "indices", _buffer.Add(mesh.Indices.Slice(3 * part.FirstTriangle, 3 * part.TriangleCount), "SCALAR", GltfBufferWriter.UnsignedInt));
            _json.WriteNumber("material", _materials.Intern(part.Material));
            using JsonWriting.Scope scope = _json.Open("attributes");
            attributes.ForEach(attribute => _json.WriteNumber(attribute.Name, attribute.Accessor));
        });

        static ulong Pack(JointWeights vertex) => vertex.Joint0 | (ulong)vertex.Joint1 << 16 | (ulong)vertex.Joint2 << 32 | (ulong)vertex.Joint3 << 48;

        void Add<T>(string name, ReadOnlyMemory<T> values, string type, int component = GltfBufferWriter.Float) where T : unmanaged
        {
            if (!values.IsEmpty)
            {
                attributes.Add((name, _buffer.Add(values, type, component)));
            }
        }
    }

    private void WriteCamera(Camera camera)
    {
        string type = camera.OrthographicHeightMeters > 0 ? "orthographic" : "perspective";
        _json.WriteString("type", type);
        using JsonWriting.Scope scope = _json.Open(type);
        _json.WriteNumber("znear", camera.NearMeters);
        if (camera.OrthographicHeightMeters > 0)
        {
            _json.WriteNumber("xmag", camera.OrthographicHeightMeters / 2);
            _json.WriteNumber("ymag", camera.OrthographicHeightMeters / 2);
        }
        else
        {
            _json.WriteNumber("yfov", camera.VerticalFieldOfViewRadians);
        }

        if (camera.OrthographicHeightMeters > 0 || float.IsFinite(camera.FarMeters))
        {
            _json.WriteNumber("zfar", MathF.Min(camera.FarMeters, float.MaxValue));
        }
    }

    private void WriteLight(Light light, IesProfile? profile)
    {
        bool flat = light.Type is LightType.Disc or LightType.Rectangle;
        float area = light.Type == LightType.Rectangle ? light.SizeMeters.X * light.SizeMeters.Y : MathF.PI * light.RadiusMeters * light.RadiusMeters;
        float candela = light.Intensity * (light.Type == LightType.Sun ? 1 : light.Unit switch
        {
            LightUnit.Lumens => 1 / (flat ? MathF.PI : 4 * MathF.PI),
            LightUnit.Nits => area,
            LightUnit.ProfileMultiplier => profile?.PeakCandela ?? 1,
            _ => 1,
        });
        Vector3 color = light.Color * ColorTemperature.ToLinearRgb(light.TemperatureKelvin);
        float peak = MathF.Max(1, MathF.Max(color.X, MathF.Max(color.Y, color.Z)));
        _json.WriteString("type", light.Type switch { LightType.Sun => "directional", LightType.Point => "point", _ => "spot" });
        _json.WriteVector("color", color / peak);
        _json.WriteNumber("intensity", candela * peak);
        if (light.RangeMeters > 0 && light.Type != LightType.Sun)
        {
            _json.WriteNumber("range", light.RangeMeters);
        }

        if (flat || light.Type == LightType.Spot)
        {
            using JsonWriting.Scope scope = _json.Open("spot");
            float outer = flat ? MathF.PI / 2 : Math.Clamp(light.OuterConeRadians, 1e-4f, MathF.PI / 2);
            _json.WriteNumber("innerConeAngle", flat ? 0 : MathF.Min(light.InnerConeRadians, MathF.BitDecrement(outer)));
            _json.WriteNumber("outerConeAngle", outer);
        }
    }

    private void WriteAnimation(LevelAnimation animation)
    {
        int sampler = 0;
        _json.WriteName(animation.Name);
        _json.WriteObjects("channels", animation.Channels, channel =>
        {
            _json.WriteNumber("sampler", sampler++);
            using JsonWriting.Scope scope = _json.Open("target");
            _json.WriteNumber("node", _nodes.NumberOf(channel.Target));
            _json.WriteString(
                "path", channel.Property switch { AnimatedProperty.Position => "translation", AnimatedProperty.Rotation => "rotation", _ => "scale" });
        });
        _json.WriteObjects("samplers", animation.Channels, channel =>
        {
            ReadOnlyMemory<float> times = channel.TimesSeconds;
            _json.WriteString("interpolation", channel.Interpolation.ToString().ToUpperInvariant());
            _json.WriteNumber("input", _buffer.Add(times, "SCALAR", bounds: () => new Box(new Vector3(times.Span[0]), new Vector3(times.Span[^1]))));
            _json.WriteNumber("output", channel.Property == AnimatedProperty.Rotation
                ? _buffer.Add(channel.Values, "VEC4")
                : _buffer.Add<Vector3>(Array.ConvertAll(channel.Values.ToArray(), value => value.AsVector3()), "VEC3"));
        });
    }
}
