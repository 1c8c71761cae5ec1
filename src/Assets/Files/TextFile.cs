using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Kiln.Assets;

/// <summary>
/// The one place where bytes become text: UTF-8, UTF-16 or UTF-32 with or without a mark, or else Windows-1252, with any line ends.
/// </summary>
internal static class TextFile
{
    private const int QuotedLength = 40;

    /// <summary>Every line of the result ends in LF.</summary>
    public static string Read(string path) => Decode(InputFile.ReadBytes(path, Limits.TextBytes));

    public static string Decode(ReadOnlySpan<byte> bytes) => Decode(bytes, out _);

    public static string Decode(ReadOnlySpan<byte> bytes, out bool hadCarriageReturns)
    {
        // DOS ends a file with Ctrl-Z, and some tools pad with zeros.
        string text = Detect(bytes).GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        hadCarriageReturns = text.Contains('\r');
        return hadCarriageReturns ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }

    public static int LineAt(string text, int offset) => text.AsSpan(0, Math.Min(offset, text.Length)).Count('\n') + 1;

    /// <summary>Shows a piece of a file in a message: in quotes, short, and with nothing that a terminal would obey.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        $"'{string.Concat(text[..Math.Min(text.Length, QuotedLength)].ToArray().Select(letter => char.IsControl(letter) ? '?' : letter))}"
        + $"{(text.Length > QuotedLength ? "..." : "")}'";

    private static Encoding Detect(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] or [_, _, not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, ..] or [_, _, 0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => Utf8.IsValid(bytes) || IsMostlyUtf8(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
    };

    /// <summary>One stray byte must not garble every other accent. Windows-1252 text hardly ever forms a valid sequence by chance.</summary>
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int balance = 0;
        for (int length; !bytes.IsEmpty; bytes = bytes[length..])
        {
            balance += Rune.DecodeFromUtf8(bytes, out _, out length) != OperationStatus.Done ? -1 : length > 1 ? 1 : 0;
        }

        return balance > 0;
    }
}
