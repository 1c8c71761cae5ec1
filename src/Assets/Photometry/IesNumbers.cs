namespace Kiln.Assets;

/// <summary>The numbers that follow an IES file's TILT line, up to the first thing that is not one. Line breaks mean nothing there.</summary>
internal sealed class IesNumbers
{
    private readonly string _path, _text;
    private readonly List<double> _values = [];
    private readonly List<int> _offsets = [];
    private readonly Range _stop;
    private int _next;

    public IesNumbers(string path, string text, int start, bool commasSeparate)
    {
        (_path, _text, _stop) = (path, text, text.Length..text.Length);
        for (int end; start < text.Length; start = end + 1)
        {
            end = start;
            while (end < text.Length && !Separates(text[end]))
            {
                end++;
            }

            if (TextNumber.TryParse(text.AsSpan(start..end), out double value))
            {
                _values.Add(value);
                _offsets.Add(start);
            }
            else if (end > start)
            {
                _stop = start..end;
                break;
            }
        }

        bool Separates(char letter) => char.IsWhiteSpace(letter) || letter is ';' or '\u001A' || (commasSeparate && letter == ',');
    }

    public int Count => _values.Count;

    public bool IsAtEnd => _next == Count;

    public double Next(string what) => Next(1, what)[0];

    public double[] Next(int count, string what)
    {
        if (count > Count - _next)
        {
            string cause = _text.AsSpan(_stop).IsEmpty
                ? $"the file is cut short in {what}, after {Count - _next} of {count} values"
                : $"{TextFile.Quote(_text.AsSpan(_stop))} in {what} is not a finite number";
            throw new InputException(_path, $"line {TextFile.LineAt(_text, _stop.Start.Value)}: {cause}");
        }

        _next += count;
        return [.. _values.GetRange(_next - count, count)];
    }

    public int NextCount(string what, int least, int most) => Next(what) is var value && double.IsInteger(value) && value >= least && value <= most
        ? (int)value
        : throw Error($"{what} is {TextNumber.Format(value)}, but must be a whole number from {least} to {most}");

    public double[] NextAngles(int count, string kind, int least, int most)
    {
        double[] angles = Next(count, $"the {kind} angles");
        for (int i = 0; i < count; i++)
        {
            if (angles[i] < (i == 0 ? least : angles[i - 1]) || angles[i] > most)
            {
                _next -= count - 1 - i;
                throw Error($"the {kind} angle {TextNumber.Format(angles[i])} is out of order, or outside {least} to {most}");
            }
        }

        return angles;
    }

    /// <summary>Blames the line of the last number read.</summary>
    public InputException Error(string cause) => new(_path, $"line {TextFile.LineAt(_text, _offsets[_next - 1])}: {cause}");
}
