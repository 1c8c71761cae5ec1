namespace Kiln.Assets;

/// <summary>The numbers that follow an IES file's TILT line, up to the first thing that is not one. Line breaks mean nothing there.</summary>
internal sealed class IesNumbers
{
    private readonly string path, text;
    private readonly List<double> values = [];
    private readonly List<int> offsets = [];
    private readonly Range stop;
    private int next;

    public IesNumbers(string path, string text, int start, bool commasSeparate)
    {
        (this.path, this.text, stop) = (path, text, text.Length..text.Length);
        for (int end; start < text.Length; start = end + 1)
        {
            end = start;
            while (end < text.Length && !Separates(text[end]))
            {
                end++;
            }

            if (TextNumber.TryParse(text.AsSpan(start..end), out double value))
            {
                values.Add(value);
                offsets.Add(start);
            }
            else if (end > start)
            {
                stop = start..end;
                KeepNumberBeforeJunk(start, end);
                break;
            }
        }

        bool Separates(char letter) => char.IsWhiteSpace(letter) || letter is ';' or '\u001A' || (commasSeparate && letter == ',');
    }

    public int Count => values.Count;

    public bool IsAtEnd => next == Count;

    public double Next(string what) => Next(1, what)[0];

    public double[] Next(int count, string what)
    {
        if (count > Count - next)
        {
            string cause = text.AsSpan(stop).IsEmpty
                ? $"the file is cut short in {what}, after {Count - next} of {count} values"
                : $"{TextFile.Quote(text.AsSpan(stop))} in {what} is not a finite number";
            throw new InputException(path, $"line {TextFile.LineAt(text, stop.Start.Value)}: {cause}");
        }

        next += count;
        return [.. values.GetRange(next - count, count)];
    }

    public int NextCount(string what, int least, int most) => Next(what) is var value && double.IsInteger(value) && value >= least && value <= most
        ? (int)value
        : throw Error($"{what} is {TextNumber.Format(value)}, but must be a whole number from {least} to {most}");

    public double[] NextAngles(int count, string kind, int least, int most)
    {
        double[] angles = Next(count, $"the {kind} angles");
        for (int i = 0; i < count; i++)
        {
            // A half that is symmetric about the 90-270 plane may run from 270 through 0 to 90.
            angles[i] -= most == 360 && angles[^1] == 90 && angles[i] >= 270 ? 360 : 0;
            if (angles[i] < (i == 0 ? least : angles[i - 1]) || angles[i] > most)
            {
                next -= count - 1 - i;
                throw Error($"the {kind} angle {TextNumber.Format(angles[i])} is out of order, or outside {least} to {most}");
            }
        }

        return angles;
    }

    /// <summary>Blames the line of the last number read.</summary>
    public InputException Error(string cause) => new(path, $"line {TextFile.LineAt(text, offsets[next - 1])}: {cause}");

    /// <summary>Some writers put their end mark straight after the last value.</summary>
    private void KeepNumberBeforeJunk(int start, int end)
    {
        int length = text.AsSpan(start..end).IndexOfAnyExceptInRange('.', '9');
        if (length > 0 && text.AsSpan((start + length)..end).IndexOfAnyInRange('0', '9') < 0
            && TextNumber.TryParse(text.AsSpan(start, length), out double value))
        {
            values.Add(value);
            offsets.Add(start);
        }
    }
}
