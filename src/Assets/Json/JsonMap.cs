namespace Kiln.Assets;

/// <summary>A JSON object's fields, described once for both directions.</summary>
internal interface IJsonMapped
{
    void Map(JsonMap map);
}

/// <summary>
/// Reads or writes one JSON object. Each call takes a field's present value and returns the one to keep: the file's when reading,
/// and the same when writing, which leaves out a null. Keys ignore case, and one that no call asked for is an error.
/// </summary>
internal sealed class JsonMap
{
    private readonly JsonSource? source;
    private readonly JsonItem? read;
    private readonly List<string> asked = [];
    private readonly List<JsonItem> members = [];
    private InputException? unmet;

    private JsonMap(JsonSource? source, JsonItem? read) => (this.source, this.read) = (source, read);

    public bool IsReading => read is not null;

    public static T Read<T>(JsonSource source, JsonItem item, T target) where T : IJsonMapped
    {
        var map = new JsonMap(source, item);
        target.Map(item.Kind == JsonKind.Object ? map : throw map.Expected(item, "an object in braces"));
        for (int i = 0; i < item.Children.Count; i++)
        {
            JsonItem member = item.Children[i];
            if (!map.asked.Contains(member.Key!) && !map.asked.Contains(member.Key!, StringComparer.OrdinalIgnoreCase) && member.Key != "$schema")
            {
                string advice = Spelling.Suggest(member.Key!, map.asked) is { Length: > 0 } near
                    ? near
                    : $" The keys here are {string.Join(", ", map.asked)}.";
                throw source.Error(member.EntryStart, $"{TextFile.Quote(member.Key)} is not a setting.{advice}");
            }

            for (int earlier = 0; earlier < i; earlier++)
            {
                if (string.Equals(item.Children[earlier].Key, member.Key, StringComparison.OrdinalIgnoreCase))
                {
                    throw source.Error(member.EntryStart, $"'{member.Key}' is given twice");
                }
            }
        }

        return map.unmet is null ? target : throw map.unmet;
    }

    public static JsonItem Write(IJsonMapped value, bool inline = false)
    {
        var map = new JsonMap(null, null);
        value.Map(map);
        return new JsonItem(JsonKind.Object) { Children = map.members, IsInline = inline };
    }

    public static JsonItem Item(string text) => new(JsonKind.Text) { Text = text };

    public static JsonItem Item(params double[] numbers) => new(JsonKind.Numbers) { Numbers = numbers };

    /// <summary>Blames a field that is being read, or else the whole object.</summary>
    public InputException Error(string? key, string cause) => Error((key is null ? null : read!.Find(key)) ?? read!, cause);

    /// <summary>A rule between fields. It is reported after any misspelt key, which is the likelier cause.</summary>
    public void Require(bool holds, string? key, string cause) => unmet ??= holds || !IsReading ? null : Error(key, cause);

    public InputException Error(JsonItem item, string cause) => source!.Error(item.EntryStart, cause);

    public InputException Expected(JsonItem item, string what) =>
        Error(item, $"{(item.Key is null ? "an entry" : TextFile.Quote(item.Key))} must be {what}, "
            + $"not {TextFile.Quote(source!.Text.AsSpan(item.Start..item.End))}");

    /// <summary>The general form of a field: returns the file's item when reading, and keeps the given one when writing.</summary>
    public JsonItem? Field(string key, JsonItem? written)
    {
        if (IsReading)
        {
            asked.Add(key);
            return read!.Find(key) is { Kind: not JsonKind.Null } item ? item : null;
        }

        if (written is not null)
        {
            written.Key = key;
            members.Add(written);
        }

        return null;
    }

    /// <summary>Comes before any other field, so that a newer file is refused as that and not for its new keys.</summary>
    public void Version(int current, string what)
    {
        if (Whole("version", current, 1, int.MaxValue) is { } version && version > current)
        {
            throw Error("version", $"{what} version {version}, from a newer Kiln; this one reads up to version {current}. Update Kiln.");
        }
    }

    public double? Real(string key, double? value, double least, double most, bool whole = false) =>
        Field(key, value is null || IsReading ? null : new JsonItem(JsonKind.Number) { Number = value.Value }) is not { } item ? value
        : item.Kind == JsonKind.Number && item.Number >= least && item.Number <= most && (!whole || double.IsInteger(item.Number)) ? item.Number
        : throw Expected(item, $"a {(whole ? "whole " : "")}number {Range(least, most)}");

    public float? Number(string key, float? value, double least = 0, double most = float.MaxValue) => (float?)Real(key, value, least, most);

    public int? Whole(string key, int? value, int least = 0, int most = int.MaxValue) => (int?)Real(key, value, least, most, whole: true);

    /// <summary>Radians in memory and degrees in the file, with the fewest decimals that give the same radians back.</summary>
    public float? Angle(string key, float? radians, double leastDegrees, double mostDegrees)
    {
        double? degrees = null;
        for (int decimals = 0; radians is not null && decimals <= 15 && Radians(degrees) != radians; decimals++)
        {
            degrees = Math.Round(double.RadiansToDegrees(radians.Value), decimals);
        }

        return Real(key, degrees, leastDegrees, mostDegrees) is { } read && IsReading ? Radians(read) : radians;

        static float? Radians(double? degrees) => (float?)(degrees * Math.PI / 180);
    }

    public bool? Flag(string key, bool? value) =>
        Field(key, value is null ? null : new JsonItem(JsonKind.Boolean) { Number = value.Value ? 1 : 0 }) is not { } item ? value
        : item.Kind == JsonKind.Boolean ? item.Number != 0
        : throw Expected(item, "true or false");

    public string? Text(string key, string? value) => Field(key, value is null ? null : Item(value)) is { } item ? AsText(item) : value;

    public T? Choice<T>(string key, T? value) where T : struct, Enum
    {
        if (Field(key, value is null || IsReading ? null : Item(Word(value.Value.ToString()))) is not { } item)
        {
            return value;
        }

        return item.Text is [var first, ..] && char.IsLetter(first) && !item.Text.Contains(',')
            && Enum.TryParse(item.Text, ignoreCase: true, out T choice)
            ? choice
            : throw Expected(item, $"one of {string.Join(", ", Enum.GetNames<T>().Select(Word))}");

        static string Word(string name) => char.ToLowerInvariant(name[0]) + name[1..];
    }

    public Vector2? Vector(string key, Vector2? value, double least = -Limits.Coordinate) =>
        Field(key, value is { } v ? Item(v.X, v.Y) : null) is { } item ? AsVector(item, 2, least).AsVector2() : value;

    public Vector3? Vector(string key, Vector3? value, double least = -Limits.Coordinate) =>
        Field(key, value is { } v ? Item(v.X, v.Y, v.Z) : null) is { } item ? AsVector(item, 3, least).AsVector3() : value;

    public Vector4? Vector(string key, Vector4? value, double least = -Limits.Coordinate) =>
        Field(key, value is { } v ? Item(v.X, v.Y, v.Z, v.W) : null) is { } item ? AsVector(item, 4, least) : value;

    /// <summary>Red, green, blue and an optional alpha, each from 0 to 1.</summary>
    public Vector4? Reflectance(string key, Vector4? value) =>
        Field(key, value is { } v ? Item(v.X, v.Y, v.Z, v.W) : null) is { } item ? AsVector(item, item.Numbers.Length == 4 ? 4 : 3, 0, 1) : value;

    /// <summary>An object with no fields is left out, unless its presence is itself the setting.</summary>
    public T? Object<T>(string key, T? value, bool inline = false, bool keepEmpty = false) where T : class, IJsonMapped, new()
    {
        JsonItem? written = value is null || IsReading ? null : Write(value, inline);
        return Field(key, keepEmpty || written?.Children.Count > 0 ? written : null) is { } item ? AsObject<T>(item) : value;
    }

    public void List<T>(string key, IList<T> values, Func<JsonItem, T> read, Func<T, JsonItem> write)
    {
        if (Field(key, values.Count == 0 ? null : new JsonItem(JsonKind.List) { Children = [.. values.Select(write)] }) is { } item)
        {
            foreach (JsonItem child in AsList(item))
            {
                values.Add(read(child));
            }
        }
    }

    public void List<T>(string key, IList<T> values, bool inline = false) where T : IJsonMapped, new() =>
        List(key, values, AsObject<T>, value => Write(value, inline));

    /// <summary>A list of one-line objects that may be very long. Each is turned into JSON only when it is written, and then forgotten.</summary>
    public void LongList<T>(string key, IList<T> values) where T : IJsonMapped, new()
    {
        if (IsReading)
        {
            List(key, values);
        }
        else if (values.Count > 0)
        {
            Field(key, new JsonItem(JsonKind.List) { Children = new LazyItems<T>(values) });
        }
    }

    /// <summary>An object whose keys are the user's own names.</summary>
    public void Named<T>(string key, IDictionary<string, T> values, Func<JsonItem, T> read, Func<T, JsonItem> write)
    {
        if (Field(key, values.Count == 0 ? null : new JsonItem(JsonKind.Object) { Children = [.. values.Select(Member)] }) is { } item)
        {
            foreach (JsonItem child in item.Kind == JsonKind.Object ? item.Children : throw Expected(item, "an object of names in braces"))
            {
                if (!values.TryAdd(child.Key!, read(child)))
                {
                    throw Error(child, $"{TextFile.Quote(child.Key)} is given twice");
                }
            }
        }

        JsonItem Member(KeyValuePair<string, T> pair)
        {
            JsonItem member = write(pair.Value);
            member.Key = pair.Key;
            return member;
        }
    }

    public void Named<T>(string key, IDictionary<string, T> values) where T : IJsonMapped, new() =>
        Named(key, values, AsObject<T>, value => Write(value));

    public T AsObject<T>(JsonItem item) where T : IJsonMapped, new() => Read(source!, item, new T());

    public string AsText(JsonItem item) => item.Kind == JsonKind.Text ? item.Text : throw Expected(item, "text in double quotes");

    public IReadOnlyList<JsonItem> AsList(JsonItem item) =>
        item.Kind == JsonKind.List ? item.Children : throw Expected(item, "a list of entries in square brackets");

    /// <summary>Components past the count are 1.</summary>
    public Vector4 AsVector(JsonItem item, int count, double least = -Limits.Coordinate, double most = Limits.Coordinate)
    {
        Vector4 vector = Vector4.One;
        for (int i = 0; i < count; i++)
        {
            vector[i] = item.Numbers.Length == count && item.Numbers[i] >= least && item.Numbers[i] <= most
                ? (float)item.Numbers[i]
                : throw Expected(item, $"a list of {count} numbers with decimal points, each {Range(least, most)}");
        }

        return vector;
    }

    private static string Range(double least, double most) =>
        most >= float.MaxValue ? $"of at least {TextNumber.Format(least)}" : $"from {TextNumber.Format(least)} to {TextNumber.Format(most)}";

    private sealed class LazyItems<T>(IList<T> values) : IReadOnlyList<JsonItem> where T : IJsonMapped
    {
        public int Count => values.Count;

        public JsonItem this[int index] => Write(values[index], inline: true);

        public IEnumerator<JsonItem> GetEnumerator() => values.Select(static value => Write(value, inline: true)).GetEnumerator();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
