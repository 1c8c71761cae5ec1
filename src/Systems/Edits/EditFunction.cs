using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>
/// A game's own edit, compiled by <see cref="LightmapEdits.Compile"/>. Any number of edits can apply it, each with its own parameters.
/// </summary>
public sealed class EditFunction : IEditSource
{
    private readonly EditSystem system;
    private EditProgram? program;

    internal EditFunction(EditSystem system, string name) => (this.system, Name) = (system, name);

    /// <summary>What errors call its text.</summary>
    public string Name { get; }

    /// <summary>Why its last text did not compile, as <c>name:line:column: cause</c>, or null.</summary>
    public string? Error { get; private set; }

    EditKernel? IEditSource.Kernel => program is null ? null : new EditKernel(program, null);

    /// <summary>Replaces its text, as when a file has been saved. If that does not compile, the last text that did stays in use.</summary>
    /// <returns>Whether it compiled.</returns>
    public bool Reload(string wgsl)
    {
        ArgumentNullException.ThrowIfNull(wgsl);
        ObjectDisposedException.ThrowIf(!system.Holds(this), this);
        try
        {
            EditProgram compiled = new(system.Kernels, wgsl, Name);
            program?.Dispose();
            (program, Error) = (compiled, null);
            system.Stack.NoteChange(this);
        }
        catch (GpuException error) when (error.Kind == GpuErrorKind.Shader)
        {
            system.Warn(Error = error.Message);
        }

        return Error is null;
    }

    /// <summary>Frees it, as disposing the engine does too. Its edits then do nothing.</summary>
    public void Dispose()
    {
        program?.Dispose();
        program = null;
        system.Forget(this);
    }
}
