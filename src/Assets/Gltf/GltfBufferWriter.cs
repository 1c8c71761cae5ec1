using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>
/// The binary chunk of a GLB file, with its views and accessors. Memory is written once however many meshes share it, and never copied.
/// </summary>
internal sealed class GltfBufferWriter
{
    public const int UnsignedShort = 5123, UnsignedInt = 5125, Float = 5126;

    private readonly List<View> views = [];
    private readonly List<Accessor> accessors = [];
    private readonly Dictionary<(object Memory, string Type, bool Bounded), int> known = [];

    public long Length { get; private set; }

    public int AddView<T>(ReadOnlyMemory<T> data) where T : unmanaged
    {
        long bytes = (long)data.Length * Unsafe.SizeOf<T>();
        views.Add(new View(Length, bytes, stream => stream.Write(MemoryMarshal.AsBytes(data.Span))));
        Length += bytes + (-bytes & 3);
        return views.Count - 1;
    }

    /// <summary>glTF wants the bounds of positions and of key times.</summary>
    public int Add<T>(ReadOnlyMemory<T> data, string type, int component = Float, Func<Box>? bounds = null) where T : unmanaged
    {
        (object, string, bool) key = (data, type, bounds is not null);
        if (!known.TryGetValue(key, out int index))
        {
            known[key] = index = accessors.Count;
            accessors.Add(new Accessor(AddView(data), type, component, data.Length, bounds?.Invoke()));
        }

        return index;
    }

    /// <summary>Texture coordinates with no data, for a set that is absent below one that is present.</summary>
    public int AddZeros(int count)
    {
        accessors.Add(new Accessor(null, "VEC2", Float, count, null));
        return accessors.Count - 1;
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteObjects("accessors", accessors, accessor =>
        {
            if (accessor.View is { } view)
            {
                json.WriteNumber("bufferView", view);
            }

            json.WriteNumber("componentType", accessor.Component);
            json.WriteNumber("count", accessor.Count);
            json.WriteString("type", accessor.Type);
            if (accessor.Bounds is var (least, greatest))
            {
                json.WriteNumbers("min", accessor.Type == "SCALAR" ? [least.X] : [least.X, least.Y, least.Z]);
                json.WriteNumbers("max", accessor.Type == "SCALAR" ? [greatest.X] : [greatest.X, greatest.Y, greatest.Z]);
            }
        });
        json.WriteObjects("bufferViews", views, view =>
        {
            json.WriteNumber("buffer", 0);
            json.WriteNumber("byteOffset", view.Offset);
            json.WriteNumber("byteLength", view.Length);
        });
        json.WriteObjects<long>("buffers", Length == 0 ? [] : [Length], length => json.WriteNumber("byteLength", length));
    }

    public void WriteBinary(Stream stream)
    {
        foreach (View view in views)
        {
            view.Write(stream);
            stream.Write("\0\0\0"u8[..(int)(-view.Length & 3)]);
        }
    }

    private sealed record View(long Offset, long Length, Action<Stream> Write);

    private sealed record Accessor(int? View, string Type, int Component, int Count, Box? Bounds);
}
