using System.Text;

namespace Kiln.Gpu;

/// <summary>WGSL that is not embedded, such as a game's own. Errors in it give this name and its own line numbers.</summary>
internal readonly record struct ShaderSource(string Name, string Text);

/// <summary>
/// A module's WGSL with each <c>#include "common/x.wgsl"</c> line replaced by that file, once, and the origin of every line.
/// Paths start at shaders/wgsl. A supplied source takes the place of the file of its name, or is appended if nothing includes it.
/// </summary>
internal sealed class ShaderText
{
    private const string Directive = "#include";

    private readonly StringBuilder code = new();
    private readonly List<(string File, int Line)> origins = [];
    private readonly HashSet<string> included = [];

    public ShaderText(string path, params ReadOnlySpan<ShaderSource> sources)
    {
        Append(path, sources, includedAt: "");
        foreach (ShaderSource source in sources)
        {
            Append(source.Name, sources, includedAt: "");
        }

        Code = code.ToString();
    }

    public string Code { get; }

    /// <summary>The file and line behind a line of <see cref="Code"/>, all counted from 1.</summary>
    public (string File, int Line) Locate(int line) => origins[Math.Clamp(line, 1, origins.Count) - 1];

    /// <summary>
    /// Writes the module to the folder that <c>KILN_SHADER_DUMP</c> names, if any, so that another compiler can be given it.
    /// The last line lists the files that it is made of.
    /// </summary>
    public void Dump()
    {
        if (Environment.GetEnvironmentVariable("KILN_SHADER_DUMP") is { Length: > 0 } folder)
        {
            byte[] text = Encoding.UTF8.GetBytes($"{Code}// {string.Join(' ', included).ReplaceLineEndings(" ")}\n");
            File.WriteAllBytes(Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Dawn.Crc32C.Of(text):x8}.wgsl"), text);
        }
    }

    private static string? Find(string path, ReadOnlySpan<ShaderSource> sources)
    {
        foreach (ShaderSource source in sources)
        {
            if (source.Name == path)
            {
                return source.Text;
            }
        }

        using Stream? stream = path.Length == 0 ? null : typeof(ShaderText).Assembly.GetManifestResourceStream(path);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }

    private void Append(string path, ReadOnlySpan<ShaderSource> sources, string includedAt)
    {
        if (!included.Add(path))
        {
            return;
        }

        string text = Find(path, sources) ?? throw new GpuException(GpuErrorKind.Shader, $"{includedAt}there is no shader \"{path}\".");
        int number = 0;
        foreach (ReadOnlySpan<char> line in text.AsSpan().TrimStart('\uFEFF').EnumerateLines())
        {
            number++;
            ReadOnlySpan<char> trimmed = line.TrimStart();
            if (trimmed.StartsWith(Directive, StringComparison.Ordinal))
            {
                string place = $"{path}:{number}: ";
                string[] parts = trimmed.ToString().Split('"');
                string file = parts.Length >= 3 ? parts[1] : throw new GpuException(GpuErrorKind.Shader, $"{place}expected {Directive} \"path\".");
                Append(file, sources, place);
            }
            else if (line.Contains('\0'))
            {
                // The native compiler would stop reading here, and blame something else.
                throw new GpuException(GpuErrorKind.Shader, $"{path}:{number}: the text holds a zero character.");
            }
            else
            {
                code.Append(line).Append('\n');
                origins.Add((path, number));
            }
        }
    }
}
