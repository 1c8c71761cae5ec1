using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kiln.Gpu.Dawn;

/// <summary>Gives Dawn a place on disk for the shaders and pipelines that it compiles. Its keys name the adapter and its driver.</summary>
internal static unsafe class ShaderCache
{
    private const long MostBytes = 128 << 20;

    /// <summary>Dawn asks for a value's size and then for its bytes, and another process may replace the file in between.</summary>
    [ThreadStatic]
    private static ReadOnlyMemory<byte> lastSized;

    /// <summary>What to chain to a device's descriptor.</summary>
    public static DawnCacheDeviceDescriptor Descriptor => new() { SType = DawnCacheDeviceDescriptor.Type, Load = &OnLoad, Store = &OnStore };

    /// <summary>Null if the user has turned caches off.</summary>
    public static FileCache? Open() => UserCache.Open("shaders", MostBytes);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static nuint OnLoad(byte* key, nuint keySize, byte* value, nuint valueSize, void* userdata)
    {
        if (value == null)
        {
            lastSized = Open()?.Load(new ReadOnlySpan<byte>(key, (int)keySize)) ?? default;
            return (nuint)lastSized.Length;
        }

        (ReadOnlyMemory<byte> found, lastSized) = (lastSized, default);
        return found.Span.TryCopyTo(new Span<byte>(value, (int)valueSize)) ? (nuint)found.Length : 0;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnStore(byte* key, nuint keySize, byte* value, nuint valueSize, void* userdata) =>
        Open()?.Store(new ReadOnlySpan<byte>(key, (int)keySize), new ReadOnlySpan<byte>(value, (int)valueSize));
}
