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

    private readonly LevelContents level;
    private readonly NodeIndex nodes;
    private readonly Utf8JsonWriter json;
    private readonly GltfExport? export;
    private readonly GltfBufferWriter buffer = new();
    private readonly OrderedDictionary<Mesh, int> meshes = [];
    private readonly OrderedDictionary<Material, int> materials = [];
    private readonly OrderedDictionary<LevelSkin, int> skins = [];
    private readonly OrderedDictionary<Camera, int> cameras = [];
    private readonly OrderedDictionary<(Light Light, IesProfile? Profile), int> lights = [];
    private readonly SortedSet<string> extensions = new(StringComparer.Ordinal);

    private GltfWriter(LevelContents level, NodeIndex nodes, Utf8JsonWriter json, GltfExport? export) =>
        (this.level, this.nodes, this.json, this.export) = (level, nodes, json, export);

    public static void Write(Stream stream, LevelContents level, NodeIndex nodes, GltfExport? export = null)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text);
        var writer = new GltfWriter(level, nodes, json, export);
        writer.WriteRoot();
        json.Flush();
        text.Write("   "u8[..(-text.WrittenCount & 3)]);

        long binary = writer.buffer.Length, total = 20 + text.WrittenCount + (binary > 0 ? 8 + binary : 0);
        Limits.Check(level.Path ?? level.Name, "the size of the saved level in bytes", total, Limits.FileBytes);
        stream.Write(MemoryMarshal.AsBytes<uint>([GltfFile.Magic, 2, (uint)total, (uint)text.WrittenCount, GltfFile.JsonChunk]));
        stream.Write(text.WrittenSpan);
        if (binary > 0)
        {
            stream.Write(MemoryMarshal.AsBytes<uint>([(uint)binary, GltfFile.BinaryChunk]));
            writer.buffer.WriteBinary(stream);
        }
    }

    private void WriteRoot()
    {
        json.WriteStartObject();
        using (json.Open("asset"))
        {
            json.WriteString("version", "2.0");
            json.WriteString("generator", export is null ? GltfReader.Generator : GltfExport.Generator);
        }

        foreach (Material material in export is null ? level.Materials : [])
        {
            materials.Intern(material);
        }

        ILookup<LevelNode?, int> children = level.Nodes.ToLookup(node => node.Parent, nodes.NumberOf);
        if (level.Nodes.FirstOrDefault(node => node.Parent is { } parent && nodes.NumberOf(parent) >= nodes.NumberOf(node)) is { } early)
        {
            throw new ArgumentException($"The node '{early.Name}' comes before its parent.");
        }

        if (level.Nodes.Count > 0)
        {
            json.WriteNumber("scene", 0);
            json.WriteObjects("scenes", [children[null]], roots => json.WriteIndices("nodes", roots));
        }

        json.WriteObjects("nodes", level.Nodes.AsReadOnly(), node => WriteNode(node, children));
        json.WriteObjects("meshes", meshes.Keys, WriteMesh);
        json.WriteObjects("cameras", cameras.Keys, WriteCamera);
        json.WriteObjects("skins", skins.Keys, skin =>
        {
            json.WriteIndices("joints", skin.Joints.Select(nodes.NumberOf));
            json.WriteNumber("inverseBindMatrices", buffer.Add(skin.InverseBindMatrices, "MAT4"));
        });
        json.WriteObjects("animations", [.. level.Animations.Where(animation => animation.Channels.Count > 0)], WriteAnimation);
        new GltfMaterialWriter(json, buffer, extensions, export).Write(materials.Keys);
        int[] fileViews = [.. export?.Files.Select(buffer.AddView) ?? []];
        buffer.WriteJson(json);
        if (lights.Count > 0 || export?.WriteFullRange is not null)
        {
            WriteRootExtensions(fileViews);
        }

        if (extensions.Count > 0)
        {
            json.WriteStartArray("extensionsUsed");
            extensions.ToList().ForEach(json.WriteStringValue);
            json.WriteEndArray();
        }

        json.WriteEndObject();
    }

    private void WriteRootExtensions(int[] fileViews)
    {
        using JsonWriting.Scope all = json.Open("extensions");
        if (lights.Count > 0)
        {
            extensions.Add(LightsExtension);
            using JsonWriting.Scope scope = json.Open(LightsExtension);
            json.WriteObjects("lights", lights.Keys, pair => WriteLight(pair.Light, pair.Profile));
        }

        if (export?.WriteFullRange is { } write)
        {
            extensions.Add(GltfExport.FullRangeExtension);
            using JsonWriting.Scope scope = json.Open(GltfExport.FullRangeExtension);
            write(json, fileViews);
        }
    }

    private void WriteNode(LevelNode node, ILookup<LevelNode?, int> children)
    {
        Transform transform = node.Transform;
        json.WriteName(node.Name);
        json.WriteVector("translation", transform.Position);
        if (!transform.Rotation.IsIdentity)
        {
            json.WriteNumbers("rotation", transform.Rotation.X, transform.Rotation.Y, transform.Rotation.Z, transform.Rotation.W);
        }

        if (transform.Scale != Vector3.One)
        {
            json.WriteVector("scale", transform.Scale);
        }

        if (children.Contains(node))
        {
            json.WriteIndices("children", children[node]);
        }

        if ((export is null ? node.Mesh : export.Meshes.GetValueOrDefault(node)) is { TriangleCount: > 0 } mesh)
        {
            json.WriteNumber("mesh", meshes.Intern(mesh));
            if (node.Skin is { } skin)
            {
                json.WriteNumber("skin", skins.Intern(skin));
            }
        }

        if (export is null && node.Detail is { } detail && nodes.Has(detail.Group))
        {
            GltfExtras.Write(json, detail, nodes.NumberOf(detail.Group));
        }

        if (node.Camera is { } camera)
        {
            json.WriteNumber("camera", cameras.Intern(camera));
        }

        if (node.Light is { } light && export?.Lamps.Contains(node) != false)
        {
            using JsonWriting.Scope scope = json.Open("extensions", LightsExtension);
            json.WriteNumber("light", lights.Intern((light, node.Profile)));
        }
    }

    /// <summary>Every primitive has all the mesh's vertices, and its own run of the indices.</summary>
    private void WriteMesh(Mesh mesh)
    {
        List<(string Name, int Accessor)> attributes = [("POSITION", buffer.Add(mesh.Positions, "VEC3", bounds: mesh.ComputeBounds))];
        bool thirdSet = !mesh.MaterialSecondUvs.IsEmpty || mesh.Parts.Any(part => GltfMaterialWriter.UsesSecondUvs(part.Material));
        ReadOnlyMemory<Vector2>[] sets =
            [mesh.Uvs, mesh.SecondUvs, !thirdSet ? default : mesh.MaterialSecondUvs.IsEmpty ? mesh.SecondUvs : mesh.MaterialSecondUvs];
        for (int set = 0; set <= Array.FindLastIndex(sets, uvs => !uvs.IsEmpty); set++)
        {
            attributes.Add(($"TEXCOORD_{set}", sets[set].IsEmpty ? buffer.AddZeros(mesh.VertexCount) : buffer.Add(sets[set], "VEC2")));
        }

        Add("NORMAL", mesh.Normals, "VEC3");
        Add("COLOR_0", mesh.Colors, "VEC4");
        Add("TANGENT", mesh.Tangents, "VEC4");
        JointWeights[] joints = mesh.Joints.ToArray();
        Add<ulong>("JOINTS_0", Array.ConvertAll(joints, Pack), "VEC4", GltfBufferWriter.UnsignedShort);
        Add<Vector4>("WEIGHTS_0", Array.ConvertAll(joints, vertex => vertex.Weights), "VEC4");
        export?.Attributes.GetValueOrDefault(mesh)?.ForEach(attribute => Add(attribute.Name, attribute.Values, "VEC3"));

        json.WriteName(mesh.Name);
        GltfExtras.Write(json, mesh);
        json.WriteObjects("primitives", [.. mesh.Parts.Where(part => part.TriangleCount > 0)], part =>
        {
            json.WriteNumber(
                "indices", buffer.Add(mesh.Indices.Slice(3 * part.FirstTriangle, 3 * part.TriangleCount), "SCALAR", GltfBufferWriter.UnsignedInt));
            json.WriteNumber("material", materials.Intern(part.Material));
            using JsonWriting.Scope scope = json.Open("attributes");
            attributes.ForEach(attribute => json.WriteNumber(attribute.Name, attribute.Accessor));
        });

        static ulong Pack(JointWeights vertex) =>
            vertex.Joint0 | (ulong)vertex.Joint1 << 16 | (ulong)vertex.Joint2 << 32 | (ulong)vertex.Joint3 << 48;

        void Add<T>(string name, ReadOnlyMemory<T> values, string type, int component = GltfBufferWriter.Float) where T : unmanaged
        {
            if (!values.IsEmpty)
            {
                attributes.Add((name, buffer.Add(values, type, component)));
            }
        }
    }

    private void WriteCamera(Camera camera)
    {
        string type = camera.OrthographicHeightMeters > 0 ? "orthographic" : "perspective";
        json.WriteString("type", type);
        using JsonWriting.Scope scope = json.Open(type);
        json.WriteNumber("znear", camera.NearMeters);
        if (camera.OrthographicHeightMeters > 0)
        {
            json.WriteNumber("xmag", camera.OrthographicHeightMeters / 2);
            json.WriteNumber("ymag", camera.OrthographicHeightMeters / 2);
        }
        else
        {
            json.WriteNumber("yfov", camera.VerticalFieldOfViewRadians);
        }

        if (camera.OrthographicHeightMeters > 0 || float.IsFinite(camera.FarMeters))
        {
            json.WriteNumber("zfar", MathF.Min(camera.FarMeters, float.MaxValue));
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
        json.WriteString("type", light.Type switch { LightType.Sun => "directional", LightType.Point => "point", _ => "spot" });
        json.WriteVector("color", color / peak);
        json.WriteNumber("intensity", candela * peak);
        if (light.RangeMeters > 0 && light.Type != LightType.Sun)
        {
            json.WriteNumber("range", light.RangeMeters);
        }

        if (flat || light.Type == LightType.Spot)
        {
            using JsonWriting.Scope scope = json.Open("spot");
            float outer = flat ? MathF.PI / 2 : Math.Clamp(light.OuterConeRadians, 1e-4f, MathF.PI / 2);
            json.WriteNumber("innerConeAngle", flat ? 0 : MathF.Min(light.InnerConeRadians, MathF.BitDecrement(outer)));
            json.WriteNumber("outerConeAngle", outer);
        }
    }

    private void WriteAnimation(LevelAnimation animation)
    {
        int sampler = 0;
        json.WriteName(animation.Name);
        json.WriteObjects("channels", animation.Channels, channel =>
        {
            json.WriteNumber("sampler", sampler++);
            using JsonWriting.Scope scope = json.Open("target");
            json.WriteNumber("node", nodes.NumberOf(channel.Target));
            json.WriteString(
                "path",
                channel.Property switch { AnimatedProperty.Position => "translation", AnimatedProperty.Rotation => "rotation", _ => "scale" });
        });
        json.WriteObjects("samplers", animation.Channels, channel =>
        {
            ReadOnlyMemory<float> times = channel.TimesSeconds;
            json.WriteString("interpolation", channel.Interpolation.ToString().ToUpperInvariant());
            json.WriteNumber("input", buffer.Add(times, "SCALAR", bounds: () => new Box(new Vector3(times.Span[0]), new Vector3(times.Span[^1]))));
            json.WriteNumber("output", channel.Property == AnimatedProperty.Rotation
                ? buffer.Add(channel.Values, "VEC4")
                : buffer.Add<Vector3>(Array.ConvertAll(channel.Values.ToArray(), value => value.AsVector3()), "VEC3"));
        });
    }
}
