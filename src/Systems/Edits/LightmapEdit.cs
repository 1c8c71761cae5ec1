using System.Runtime.InteropServices;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>One layer over the bake, made by <see cref="LightmapEdits"/>. A change to it shows with the next update.</summary>
public sealed class LightmapEdit
{
    private readonly EditStack stack;
    private readonly bool adds;
    private readonly byte[] parameters;

    internal LightmapEdit(EditStack stack, EditShape shape, Vector3 color, float strength, bool adds = false, IEditSource? source = null)
    {
        (this.stack, this.adds, Source) = (stack, adds, source);
        (Shape, Color, Strength) = (shape, color, strength);
        parameters = source is EditFunction ? new byte[EditProgram.ParameterBytes] : [];
    }

    /// <summary>Where it applies.</summary>
    public EditShape Shape
    {
        get;
        set
        {
            // Both where it was and where it is are composed again.
            bool hasChanged = value != field;
            NoteChange(hasChanged);
            field = value;
            NoteChange(hasChanged);
        }
    }

    /// <summary>From 0, where it changes nothing, to 1. It is the amount of a darkness or a cross-fade.</summary>
    public float Strength
    {
        get;
        set
        {
            if (value is not (>= 0 and <= 1))
            {
                throw new ArgumentOutOfRangeException(nameof(value), value, "A strength is from 0 to 1.");
            }

            NoteChange(value != field);
            field = value;
        }
    }

    /// <summary>The lux that paint adds, or what a tint, a scale or a darkness multiplies by. Cross-fades and functions ignore it.</summary>
    public Vector3 Color
    {
        get;
        set
        {
            if (!float.IsFinite(Vector3.Sum(Vector3.Abs(value))) || (!adds && Vector3.LessThanAny(value, Vector3.Zero)))
            {
                throw new ArgumentException(
                    $"An edit's colour must be finite{(adds ? "" : " and not negative")}, and {value} is not.", nameof(value));
            }

            NoteChange(value != field);
            field = value;
        }
    }

    /// <summary>Its place in the stack, or -1 if it is in none.</summary>
    internal int Index { get; set; } = -1;

    /// <summary>The function or the snapshot that it applies.</summary>
    internal IEditSource? Source { get; }

    internal ReadOnlySpan<byte> Parameters => parameters;

    internal EditRecord Record =>
        Shape.Record with { Strength = Strength, Factor = adds ? Vector3.One : Color, AddedLux = adds ? Color : Vector3.Zero };

    /// <summary>Replaces what its function gets as <c>Parameters</c>.</summary>
    /// <param name="value">At most 256 bytes, laid out as WGSL does: a <c>vec3f</c> or <c>vec4f</c> starts at a multiple of 16.</param>
    /// <exception cref="InvalidOperationException">It does not apply a function.</exception>
    public void SetParameters<T>(in T value)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value));
        if (Source is not EditFunction)
        {
            throw new InvalidOperationException("Only an edit that applies a function has parameters.");
        }

        if (bytes.Length > parameters.Length)
        {
            throw new ArgumentException(
                $"Parameters take at most {parameters.Length} bytes, and {typeof(T).Name} has {bytes.Length}.", nameof(value));
        }

        NoteChange(!Parameters.StartsWith(bytes) || Parameters[bytes.Length..].ContainsAnyExcept((byte)0));
        Array.Clear(parameters);
        bytes.CopyTo(parameters);
    }

    private void NoteChange(bool hasChanged)
    {
        if (hasChanged && Index >= 0)
        {
            stack.NoteChange(this);
        }
    }
}

/// <summary>What an edit needs besides its numbers.</summary>
internal interface IEditSource : IDisposable
{
    /// <summary>Null while it cannot be applied, and its edits then do nothing.</summary>
    EditKernel? Kernel { get; }
}
