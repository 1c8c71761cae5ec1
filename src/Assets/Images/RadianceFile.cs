using System.Globalization;
using System.Text;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Radiance RGBE pictures (.hdr), flat or run-length encoded. stb reads a file that is cut short as black, so this is our own.</summary>
internal static class RadianceFile
{
    private const int ExponentBias = 128 + 8, LongestRun = 127;

    public static FloatImage Read(string path, ReadOnlySpan<byte> bytes)
    {
        while (Line(path, ref bytes) is { Length: > 0 } line)
        {
            if (line.StartsWith("FORMAT=", StringComparison.Ordinal) && !line.EndsWith("rgbe", StringComparison.Ordinal))
            {
                throw new InputException(path, $"the picture has {line}, and Kiln reads 32-bit_rle_rgbe");
            }
        }

        string[] size = Line(path, ref bytes).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (size is not [("-Y" or "+Y") and var down, var rows, ("+X" or "-X") and var across, var columns]
            || !int.TryParse(rows, CultureInfo.InvariantCulture, out int height)
            || !int.TryParse(columns, CultureInfo.InvariantCulture, out int width))
        {
            throw new InputException(path, "the header does not end with a size such as '-Y 512 +X 1024'");
        }

        Limits.CheckImage(path, width, height);
        if ((long)width * height > (long)bytes.Length * LongestRun)
        {
            throw new InputException(path, $"the file is cut short: it is too small for {width} by {height} pixels");
        }

        var pixels = new Vector4[width * height];
        byte[] row = new byte[4 * width];
        for (int y = 0; y < height; y++)
        {
            if (!TryReadRow(ref bytes, row))
            {
                throw new InputException(path, $"row {y}: the file is corrupt or cut short");
            }

            Span<Vector4> target = pixels.AsSpan((down == "-Y" ? y : height - 1 - y) * width, width);
            for (int x = 0; x < width; x++)
            {
                float scale = row[4 * x + 3] == 0 ? 0 : MathF.ScaleB(1, row[4 * x + 3] - ExponentBias);
                target[x] = new Vector4(row[4 * x] * scale, row[4 * x + 1] * scale, row[4 * x + 2] * scale, 1);
            }

            if (across == "-X")
            {
                target.Reverse();
            }
        }

        return new FloatImage(width, height, pixels);
    }

    public static void Write(Stream stream, FloatImage image)
    {
        int width = image.Width;
        stream.Write(Encoding.ASCII.GetBytes($"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {image.Height} +X {width}\n"));
        byte[] row = new byte[4 * width], plane = new byte[width];
        for (int y = 0; y < image.Height; y++)
        {
            ReadOnlySpan<Vector4> source = image.Pixels.Span.Slice(y * width, width);
            for (int x = 0; x < width; x++)
            {
                Encode(source[x].AsVector3(), row.AsSpan(4 * x, 4));
            }

            if (!CanHaveRuns(width))
            {
                stream.Write(row);
                continue;
            }

            stream.Write([2, 2, (byte)(width >> 8), (byte)width]);
            for (int channel = 0; channel < 4; channel++)
            {
                for (int x = 0; x < width; x++)
                {
                    plane[x] = row[4 * x + channel];
                }

                WriteRuns(stream, plane);
            }
        }
    }

    private static bool CanHaveRuns(int width) => width is >= 8 and <= short.MaxValue;

    private static string Line(string path, ref ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)'\n');
        string line = end >= 0 ? Encoding.Latin1.GetString(bytes[..end]).Trim() : throw new InputException(path, "the header is cut short");
        bytes = bytes[(end + 1)..];
        return line;
    }

    private static bool TryReadRow(ref ReadOnlySpan<byte> bytes, Span<byte> row)
    {
        int width = row.Length / 4;
        if (!CanHaveRuns(width) || bytes is not [2, 2, < 128, _, ..])
        {
            bool whole = bytes.Length >= row.Length && bytes[..row.Length].TryCopyTo(row);
            bytes = whole ? bytes[row.Length..] : [];
            return whole;
        }

        int at = 4;
        for (int channel = 0; channel < 4; channel++)
        {
            for (int x = 0; x < width;)
            {
                int code = at < bytes.Length ? bytes[at++] : 0, count = code > 128 ? code - 128 : code, stored = code > 128 ? 1 : count;
                if (count == 0 || x + count > width || at + stored > bytes.Length)
                {
                    return false;
                }

                for (int i = 0; i < count; i++)
                {
                    row[4 * x++ + channel] = bytes[code > 128 ? at : at + i];
                }

                at += stored;
            }
        }

        bytes = bytes[at..];
        return true;
    }

    /// <summary>Rounds to the nearest value, so that reading it back has no bias.</summary>
    private static void Encode(Vector3 color, Span<byte> rgbe)
    {
        color = Vector3.Min(Vector3.MaxNumber(color, Vector3.Zero), new Vector3(1e37f));
        float peak = MathF.Max(color.X, MathF.Max(color.Y, color.Z));
        if (peak < 1e-30f)
        {
            rgbe.Clear();
            return;
        }

        int exponent = MathF.ILogB(peak * (256 / 255.5f)) - 7;
        Vector3 mantissa = Vector3.Min(color * MathF.ScaleB(1, -exponent) + new Vector3(0.5f), new Vector3(255));
        (rgbe[0], rgbe[1], rgbe[2], rgbe[3]) = ((byte)mantissa.X, (byte)mantissa.Y, (byte)mantissa.Z, (byte)(exponent + ExponentBias));
    }

    private static void WriteRuns(Stream stream, ReadOnlySpan<byte> values)
    {
        while (!values.IsEmpty)
        {
            ReadOnlySpan<byte> window = values[..Math.Min(values.Length, LongestRun)];
            int count = window.IndexOfAnyExcept(window[0]) is >= 0 and int end ? end : window.Length;
            if (count >= 3)
            {
                stream.Write([(byte)(128 + count), window[0]]);
            }
            else
            {
                while (count < window.Length
                    && !(count + 2 < window.Length && window[count] == window[count + 1] && window[count] == window[count + 2]))
                {
                    count++;
                }

                stream.WriteByte((byte)count);
                stream.Write(window[..count]);
            }

            values = values[count..];
        }
    }
}
