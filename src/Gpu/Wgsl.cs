namespace Kiln.Gpu;

/// <summary>
/// WGSL for a game's own shaders: put it before their text. It is what Kiln's renderer uses, and declares no bindings.
/// The two share no name, so a shader can take both.
/// </summary>
public static class Wgsl
{
    /// <summary>Decodes and filters lightmap pages. Its names start with <c>lightmap</c> or <c>LIGHTMAP_</c>.</summary>
    public static string Lightmap => new ShaderText("common/lightmap.wgsl").Code;

    /// <summary>Lights a surface from a probe. Its names start with <c>probe</c>, <c>Probe</c> or <c>PROBE_</c>.</summary>
    public static string Probe => new ShaderText("common/probe.wgsl").Code;
}
