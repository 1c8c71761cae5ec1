using System.Text.Json.Nodes;

namespace Kiln.Assets;

/// <summary>
/// Rewrites a glTF that has meshopt compression as one that has none, since SharpGLTF does not read it. The compressed views are decoded
/// into one new buffer, and pointed at that.
/// </summary>
internal static class GltfDecompressor
{
    private const string DecodedUri = "kiln-decoded.bin";

    /// <summary>No meshopt stream shrinks data further, so a corrupt count is caught before it is allocated.</summary>
    private const int GreatestRatio = 1024;

    private static readonly string[] Extensions = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

    public static bool MayBeNeeded(ReadOnlySpan<byte> json) => json.IndexOf("_meshopt_compression\""u8) >= 0;

    /// <summary>Whether a buffer only stands in for the decoded data, for readers that cannot decode. It need not exist.</summary>
    public static bool IsFallback(JsonNode? buffer) => (bool?)ExtensionOf(buffer)?["fallback"] == true;

    /// <param name="file">A glTF or GLB file.</param>
    /// <param name="binaryChunk">A GLB's own buffer.</param>
    /// <param name="files">The buffers that are files, by URI. The decoded one is added.</param>
    public static byte[] Decompress(byte[] file, ReadOnlyMemory<byte> binaryChunk, Dictionary<string, byte[]> files)
    {
        JsonObject root = GltfTidier.ParseTidied(file);
        JsonArray buffers = root["buffers"]?.AsArray() ?? [];
        Dictionary<int, ReadOnlyMemory<byte>> contents = [];
        List<View> views = [];
        long length = 0;
        foreach ((int index, JsonNode? json) in (root["bufferViews"]?.AsArray() ?? []).Index().Where(view => ExtensionOf(view.Item) is not null))
        {
            View view = Naming(index, () => Describe(index, ExtensionOf(json)!, (int)length, ContentOf));
            views.Add(view);
            (json!["buffer"], json["byteOffset"], json["byteLength"]) = (buffers.Count, length, view.Length);
            length += view.Length + (-view.Length & 3);
            if (length > Limits.FileBytes)
            {
                throw new InvalidDataException($"its compressed views hold more than {Limits.FileBytes} bytes, which is the limit");
            }
        }

        byte[] decoded = files[DecodedUri] = new byte[Math.Max(length, 4)];
        ParallelWork.For(views.Count, index => Naming(views[index].Index, () => Decode(views[index], decoded)));
        buffers.Add((JsonNode)new JsonObject());
        for (int index = 0; index < buffers.Count; index++)
        {
            if (index == buffers.Count - 1 || IsFallback(buffers[index]) || (index > 0 && buffers[index]?["uri"] is null))
            {
                buffers[index] = new JsonObject { ["uri"] = DecodedUri, ["byteLength"] = decoded.Length };
            }
        }

        return GltfTidier.ReplaceJson(file, root);

        ReadOnlyMemory<byte> ContentOf(int buffer) => contents.TryGetValue(buffer, out ReadOnlyMemory<byte> known) ? known
            : buffer >= buffers.Count || IsFallback(buffers[buffer]) ? throw new InvalidDataException($"buffer {buffer} has no data")
            : contents[buffer] = (string?)buffers[buffer]!["uri"] is not { } uri ? binaryChunk
                : files.GetValueOrDefault(uri) ?? Convert.FromBase64String(uri[(uri.IndexOf(',') + 1)..]);
    }

    private static JsonNode? ExtensionOf(JsonNode? item) => item?["extensions"] is JsonObject all ? all[Extensions[0]] ?? all[Extensions[1]] : null;

    private static View Describe(int index, JsonNode json, int offset, Func<int, ReadOnlyMemory<byte>> contentOf)
    {
        (string mode, string filter) = (json["mode"]?.ToString() ?? "", json["filter"]?.ToString() ?? "NONE");
        int start = json["byteOffset"] is null ? 0 : Whole("byteOffset"), packedBytes = Whole("byteLength");
        (int stride, int count, ReadOnlyMemory<byte> content) = (Whole("byteStride"), Whole("count"), contentOf(Whole("buffer")));
        bool isAllowed = mode == "ATTRIBUTES"
            ? stride is > 0 and <= 256 && stride % 4 == 0
            : (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0)) && stride is 2 or 4 && filter == "NONE";
        return !isAllowed ? throw new InvalidDataException($"there is no mode {TextFile.Quote(mode)} for {count} elements of {stride} bytes")
            : (long)start + packedBytes > content.Length ? throw new InvalidDataException("it runs past the end of its buffer")
            : (long)count * stride > Math.Min((long)GreatestRatio * packedBytes, Limits.FileBytes)
                ? throw new InvalidDataException($"it is too short for {count} elements")
            : new View(index, content.Slice(start, packedBytes), mode, filter, stride, offset, count * stride);

        int Whole(string key) => GltfTidier.Number(json[key]) is >= 0 and <= int.MaxValue and double value && double.IsInteger(value)
            ? (int)value
            : throw new InvalidDataException($"'{key}' must be a whole number");
    }

    private static View Decode(View view, byte[] decoded)
    {
        Span<byte> target = decoded.AsSpan(view.Offset, view.Length);
        switch (view.Mode)
        {
            case "ATTRIBUTES":
                MeshoptAttributes.Decode(view.Packed.Span, view.Stride, target);
                MeshoptFilters.Undo(view.Filter, view.Stride, target);
                break;
            case "TRIANGLES":
                MeshoptIndices.DecodeTriangles(view.Packed.Span, view.Stride, target);
                break;
            default:
                MeshoptIndices.DecodeSequence(view.Packed.Span, view.Stride, target);
                break;
        }

        return view;
    }

    private static View Naming(int index, Func<View> work)
    {
        try
        {
            return work();
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"bufferViews[{index}] has corrupt meshopt data: {error.Message}", error);
        }
    }

    private sealed record View(int Index, ReadOnlyMemory<byte> Packed, string Mode, string Filter, int Stride, int Offset, int Length);
}
