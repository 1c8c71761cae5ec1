using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary>A zero-terminated UTF-8 copy of a string, in native memory so that labelling a pass makes no garbage.</summary>
internal readonly unsafe struct NativeText(string? text) : IDisposable
{
    private readonly nint pointer = Marshal.StringToCoTaskMemUTF8(text);

    public static implicit operator byte*(NativeText text) => (byte*)text.pointer;

    public static string Read(byte* text) => Marshal.PtrToStringUTF8((nint)text) ?? "";

    public void Dispose() => Marshal.FreeCoTaskMem(pointer);
}
