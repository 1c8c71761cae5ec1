using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Schema = SharpGLTF.Schema2;

namespace Kiln.Assets;

/// <summary>Copies accessors out in bulk. Throws <see cref="InvalidDataException"/>, to which the reader adds the file and the place.</summary>
internal static class GltfAccessors
{
    /// <summary>Reads elements made of floats. Components that the accessor lacks are 1, as a colour's alpha is.</summary>
    public static T[] Read<T>(Schema.Accessor accessor) where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = Bytes(accessor, Limits.MeshVertices, out int stride);
        var values = new T[accessor.Count];
        Fill(accessor, bytes, stride, MeshRepair.Floats(values), Unsafe.SizeOf<T>() / sizeof(float));
        return values;
    }

    public static int[] ReadIndices(Schema.Accessor accessor, int vertexCount)
    {
        ReadOnlySpan<byte> bytes = Bytes(accessor, 3 * Limits.MeshTriangles, out int stride);
        int[] indices = new int[accessor.Count];
        if (accessor.IsSparse)
        {
            CopySparseIndices(accessor, indices);
        }
        else if (!bytes.IsEmpty)
        {
            Widen(bytes, stride, accessor.Format.ByteSize, indices);
        }

        int bad = MemoryMarshal.Cast<int, uint>(indices.AsSpan()).IndexOfAnyInRange((uint)vertexCount, uint.MaxValue);
        return bad < 0
            ? indices
            : throw new InvalidDataException($"accessor {accessor.LogicalIndex} names vertex {(uint)indices[bad]} of {vertexCount}");
    }

    /// <summary>Whether it holds anything but the zeros that glTF implies for an accessor with no data.</summary>
    public static bool HasData(Schema.Accessor accessor) => accessor.IsSparse || accessor.TryGetBufferView(out _);

    private static ReadOnlySpan<byte> Bytes(Schema.Accessor accessor, int limit, out int stride)
    {
        int size = stride = accessor.Format.ByteSize;
        if (accessor.Count < 0 || accessor.Count > limit)
        {
            throw new InvalidDataException($"accessor {accessor.LogicalIndex} has {accessor.Count} elements, and the limit is {limit}");
        }

        if (accessor.Count == 0 || !accessor.TryGetBufferView(out Schema.BufferView view))
        {
            return [];
        }

        stride = Math.Max(view.ByteStride, size);
        ReadOnlySpan<byte> content = view.Content;
        long length = (long)stride * (accessor.Count - 1) + size;
        return accessor.ByteOffset >= 0 && accessor.ByteOffset + length <= content.Length
            ? content.Slice(accessor.ByteOffset, (int)length)
            : throw new InvalidDataException($"accessor {accessor.LogicalIndex} runs past the end of its data");
    }

    private static void Fill(Schema.Accessor accessor, ReadOnlySpan<byte> bytes, int stride, Span<float> values, int width)
    {
        if (accessor.IsSparse)
        {
            FillSparse(accessor, values, width);
        }
        else if (accessor.Encoding == Schema.EncodingType.FLOAT && stride == width * sizeof(float) && accessor.Format.ByteSize == stride)
        {
            bytes.CopyTo(MemoryMarshal.AsBytes(values));
        }
        else if (!bytes.IsEmpty)
        {
            Convert(accessor, bytes, stride, values, width);
        }
    }

    private static void Convert(Schema.Accessor accessor, ReadOnlySpan<byte> bytes, int stride, Span<float> values, int width)
    {
        Schema.EncodingType encoding = accessor.Encoding;
        (int size, float largest) = encoding switch
        {
            Schema.EncodingType.BYTE => (1, 127f),
            Schema.EncodingType.UNSIGNED_BYTE => (1, 255f),
            Schema.EncodingType.SHORT => (2, 32767f),
            Schema.EncodingType.UNSIGNED_SHORT => (2, 65535f),
            _ => (4, 0f),
        };
        bool normalized = accessor.Normalized && largest > 0;
        int present = Math.Min(accessor.Format.ByteSize / size, width), count = accessor.Count;
        values.Fill(1);
        for (int element = 0; element < count; element++)
        {
            for (int component = 0; component < present; component++)
            {
                ReadOnlySpan<byte> source = bytes[(element * stride + component * size)..];
                float value = encoding switch
                {
                    Schema.EncodingType.BYTE => (sbyte)source[0],
                    Schema.EncodingType.UNSIGNED_BYTE => source[0],
                    Schema.EncodingType.SHORT => MemoryMarshal.Read<short>(source),
                    Schema.EncodingType.UNSIGNED_SHORT => MemoryMarshal.Read<ushort>(source),
                    Schema.EncodingType.UNSIGNED_INT => MemoryMarshal.Read<uint>(source),
                    _ => MemoryMarshal.Read<float>(source),
                };
                values[element * width + component] = normalized ? MathF.Max(value / largest, -1) : value;
            }
        }
    }

    private static void FillSparse(Schema.Accessor accessor, Span<float> values, int width)
    {
        IEnumerable<Vector4> elements = accessor.Dimensions switch
        {
            Schema.DimensionType.SCALAR => accessor.AsScalarArray().Select(value => new Vector4(value, 1, 1, 1)),
            Schema.DimensionType.VEC2 => accessor.AsVector2Array().Select(value => new Vector4(value, 1, 1)),
            Schema.DimensionType.VEC3 => accessor.AsVector3Array().Select(value => new Vector4(value, 1)),
            Schema.DimensionType.MAT4 => accessor.AsMatrix4x4Array().SelectMany(value => new[] { value.X, value.Y, value.Z, value.W }),
            _ => accessor.AsVector4Array(),
        };
        int next = 0;
        foreach (Vector4 element in elements)
        {
            for (int component = 0; component < Math.Min(width, 4); component++)
            {
                values[next++] = element[component];
            }
        }
    }

    private static void CopySparseIndices(Schema.Accessor accessor, int[] indices)
    {
        int next = 0;
        foreach (uint index in accessor.AsIndicesArray())
        {
            indices[next++] = (int)index;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(ReadOnlySpan<byte> bytes, int stride, int size, Span<int> indices)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            ReadOnlySpan<byte> source = bytes[(i * stride)..];
            indices[i] = size == 1 ? source[0] : size == 2 ? MemoryMarshal.Read<ushort>(source) : MemoryMarshal.Read<int>(source);
        }
    }
}
