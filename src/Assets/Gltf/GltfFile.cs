using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Nodes;
using SharpGLTF.Validation;
using Schema = SharpGLTF.Schema2;

namespace Kiln.Assets;

/// <summary>
/// Opens a glTF or GLB file with SharpGLTF. Its validation is off, being slow and stricter than real exporters,
/// so the checks whose messages matter to a user come first: truncation, syntax, extensions and buffers.
/// </summary>
internal static class GltfFile
{
    public const uint Magic = 0x46546C67, JsonChunk = 0x4E4F534A, BinaryChunk = 0x004E4942;

    public static Schema.ModelRoot Open(string path, byte[] bytes, FileSource files, ICollection<string> warnings)
    {
        bool binary = bytes.AsSpan().StartsWith("glTF"u8);
        int start = bytes.AsSpan().StartsWith("\uFEFF"u8) ? 3 : 0;
        var buffers = new Dictionary<string, byte[]>();
        Range binaryChunk = default;
        ReadOnlySpan<byte> json = binary ? FindJson(path, bytes, out binaryChunk) : bytes.AsSpan(start);
        CheckJson(path, json, bytes.AsSpan(binaryChunk).Length, files, buffers);
        if (GltfDecompressor.MayBeNeeded(json))
        {
            (bytes, start) = (GltfDecompressor.Decompress(bytes, bytes.AsMemory(binaryChunk), buffers), 0);
        }

        Schema.ReadContext context = Schema.ReadContext.Create(uri => buffers.TryGetValue(uri, out byte[]? buffer) ? buffer : ReadImage(uri));
        context.Validation = ValidationMode.Skip;
        using var stream = new MemoryStream(bytes, start, bytes.Length - start, writable: false, publiclyVisible: true);
        return binary ? context.ReadBinarySchema2(stream) : context.ReadTextSchema2(stream);

        byte[] ReadImage(string uri)
        {
            if (uri.StartsWith(GltfTidier.BrokenImage, StringComparison.Ordinal))
            {
                warnings.Add($"A texture is left out: image {uri[GltfTidier.BrokenImage.Length..]} holds no PNG, JPEG or WebP data");
                return [];
            }

            try
            {
                return files.ReadBytes(Locate(path, uri, files));
            }
            catch (InputException error)
            {
                warnings.Add($"The texture '{uri}' is left out: {error.Message}");
                return [];
            }
        }
    }

    private static string Locate(string path, string uri, FileSource files) =>
        uri.Contains('%') && files.Beside(path, uri) is var unescaped && files.Exists(unescaped)
            ? unescaped
            : files.Beside(path, Uri.UnescapeDataString(uri));

    private static ReadOnlySpan<byte> FindJson(string path, ReadOnlySpan<byte> bytes, out Range binaryChunk)
    {
        long promised = bytes.Length < 20 ? 20 : Word(bytes, 8);
        if (promised > bytes.Length)
        {
            throw new InputException(path, $"the file is cut short: it has {bytes.Length} of {promised} bytes");
        }

        if (bytes.Length < 20 || Word(bytes, 4) != 2)
        {
            throw new InputException(path, $"this is GLB version {Word(bytes, 4)}, and Kiln reads version 2");
        }

        binaryChunk = default;
        for (long offset = 12, length; offset == 12 || offset < promised; offset += 8 + length)
        {
            length = offset + 8 <= promised ? Word(bytes, (int)offset) : promised;
            if (offset + 8 + length > promised || (offset == 12 && Word(bytes, 16) != JsonChunk))
            {
                throw new InputException(path, $"byte {offset}: the chunk is corrupt or cut short");
            }

            binaryChunk = Word(bytes, (int)offset + 4) == BinaryChunk ? (int)(offset + 8)..(int)(offset + 8 + length) : binaryChunk;
        }

        return bytes.Slice(20, (int)Word(bytes, 12));

        static uint Word(ReadOnlySpan<byte> bytes, int offset) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[offset..]);
    }

    private static void CheckJson(
        string path, ReadOnlySpan<byte> json, int binaryBytes, FileSource files, Dictionary<string, byte[]> buffers)
    {
        if (!json.TrimStart(" \t\r\n"u8).StartsWith("{"u8))
        {
            throw new InputException(path, json.IsEmpty ? "the file is empty"
                : json.StartsWith("version https://git-lfs"u8) ? "this is a Git LFS pointer; fetch the level with 'git lfs pull'"
                : "this is not a level: Kiln reads .gltf, .glb and Halo .ass files");
        }

        JsonElement asset = default, declared = default;
        try
        {
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.JsonDepth });
            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                switch (reader.GetString())
                {
                    case "asset":
                        asset = JsonElement.ParseValue(ref reader);
                        break;
                    case "buffers":
                        declared = JsonElement.ParseValue(ref reader);
                        break;
                    case "extensionsRequired":
                        CheckExtensions(path, JsonElement.ParseValue(ref reader));
                        break;
                    default:
                        reader.Skip();
                        break;
                }
            }
        }
        catch (JsonException error)
        {
            throw JsonErrors.Syntax(path, error);
        }

        string? version = asset.ValueKind == JsonValueKind.Object && asset.TryGetProperty("version", out JsonElement text) ? text.ToString() : null;
        if (version?.StartsWith('2') != true)
        {
            throw new InputException(
                path, version is null ? "this is not glTF: it has no asset.version" : $"this is glTF {version}, and Kiln reads glTF 2");
        }

        for (int i = 0; declared.ValueKind == JsonValueKind.Array && i < declared.GetArrayLength(); i++)
        {
            string? uri = declared[i].TryGetProperty("uri", out JsonElement value) ? value.GetString() : null;
            if (uri?.StartsWith("data:", StringComparison.OrdinalIgnoreCase) == true || (uri is null && i > 0)
                || GltfDecompressor.IsFallback(JsonObject.Create(declared[i])))
            {
                continue;
            }

            int present = uri is null ? binaryBytes : (buffers[uri] = files.ReadBytes(Locate(path, uri, files))).Length;
            if (declared[i].TryGetProperty("byteLength", out value) && value.GetDouble() > present)
            {
                throw new InputException(path, $"buffer {i} ({uri ?? "the binary chunk"}) is cut short: it has {present} of {value} bytes");
            }
        }
    }

    private static void CheckExtensions(string path, JsonElement required)
    {
        foreach (JsonElement element in required.EnumerateArray())
        {
            string name = element.ToString();
            string? remedy = name switch
            {
                "KHR_lights_punctual" or "KHR_texture_transform" or "KHR_mesh_quantization" or "EXT_mesh_gpu_instancing" => null,
                "KHR_node_visibility" or "EXT_meshopt_compression" or "KHR_meshopt_compression" or "EXT_texture_webp" or "MSFT_lod" => null,
                "KHR_draco_mesh_compression" =>
                    "Export it without compression, or remove it with: npx @gltf-transform/cli copy IN.glb OUT.glb",
                "KHR_texture_basisu" =>
                    "Export it with PNG or JPEG textures, or remove it with: npx @gltf-transform/cli ktxdecompress IN.glb OUT.glb",
                "EXT_texture_avif" =>
                    "Export it with PNG or JPEG textures, or remove it with: npx @gltf-transform/cli png --formats \"*\" IN.glb OUT.glb",
                _ when name.StartsWith("KHR_materials_", StringComparison.Ordinal) => null,
                _ => "Export it without that extension.",
            };
            if (remedy is not null)
            {
                throw new InputException(path, $"the file needs {name}, which Kiln does not read. {remedy}");
            }
        }
    }
}
