using System.Runtime.InteropServices;

namespace Kiln.Gpu.Dawn;

#pragma warning disable CS0649 // Zero is the right value for some fields.

/// <summary>Dawn's string: a pointer and a length, where the largest length means "ends at a zero, or absent if null".</summary>
internal readonly unsafe struct StringView(byte* data, nuint length)
{
    private readonly byte* data = data;
    private readonly nuint length = length;

    public static implicit operator StringView(byte* terminated) => new(terminated, nuint.MaxValue);

    /// <summary>Copies the text with a zero at its end. Free it with <see cref="NativeMemory.Free"/>.</summary>
    public byte* CopyTerminated()
    {
        var text = length == nuint.MaxValue ? MemoryMarshal.CreateReadOnlySpanFromNullTerminated(data) : new ReadOnlySpan<byte>(data, (int)length);
        byte* copy = (byte*)NativeMemory.AllocZeroed((nuint)text.Length + 1);
        text.CopyTo(new Span<byte>(copy, text.Length));
        return copy;
    }
}

/// <summary>Every descriptor that holds nothing but a chain and a label.</summary>
internal unsafe struct DawnLabel(byte* label)
{
    public void* NextInChain = null;
    public StringView Label = label;
}

internal enum CallbackMode : uint
{
    WaitAnyOnly = 1,
    AllowProcessEvents = 2,
    AllowSpontaneous = 3,
}

/// <summary>
/// Every callback info with a mode. Dawn passes two user pointers where Silk.NET passes one,
/// so Silk.NET's callback rides in the first and the translation needs no state.
/// </summary>
internal unsafe struct DawnCallbackInfo(CallbackMode mode, void* adapter, void* callback, void* userdata)
{
    public void* NextInChain = null;
    public CallbackMode Mode = mode;
    public void* Callback = adapter, Userdata1 = callback, Userdata2 = userdata;
}

internal unsafe struct DawnTogglesDescriptor
{
    public const uint Type = 327690;

    public void* ChainNext;
    public uint SType;
    public nuint EnabledToggleCount;
    public byte** EnabledToggles;
    public nuint DisabledToggleCount;
    public byte** DisabledToggles;
}

internal unsafe struct DawnCacheDeviceDescriptor
{
    public const uint Type = 327687;

    public void* ChainNext;
    public uint SType;
    public StringView IsolationKey;
    public delegate* unmanaged[Cdecl]<byte*, nuint, byte*, nuint, void*, nuint> Load;
    public delegate* unmanaged[Cdecl]<byte*, nuint, byte*, nuint, void*, void> Store;
    public void* Userdata;
}

/// <summary>The Metal, Win32, Xlib and Wayland surface sources: a chain, then one or two handles.</summary>
internal unsafe struct DawnSurfaceSource
{
    public void* ChainNext;
    public uint SType;
    public void* First, Second;
}
