using System.Text.Json;

namespace Kiln.Assets;

/// <summary>Short forms of what a glTF writer does most.</summary>
internal static class JsonWriting
{
    public static void WriteNumbers(this Utf8JsonWriter json, string name, params ReadOnlySpan<float> values)
    {
        json.WriteStartArray(name);
        foreach (float value in values)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteVector(this Utf8JsonWriter json, string name, Vector3 value) => json.WriteNumbers(name, value.X, value.Y, value.Z);

    public static void WriteIndices(this Utf8JsonWriter json, string name, IEnumerable<int> values)
    {
        json.WriteStartArray(name);
        foreach (int value in values)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }

    /// <summary>Writes nothing for an empty list, which glTF forbids.</summary>
    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IReadOnlyCollection<T> items, Action<T> writeMembers)
    {
        if (items.Count == 0)
        {
            return;
        }

        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>Opens objects, one inside another, until the result is disposed.</summary>
    public static Scope Open(this Utf8JsonWriter json, params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            json.WriteStartObject(name);
        }

        return new Scope(json, names.Length);
    }

    public static void WriteName(this Utf8JsonWriter json, string name)
    {
        if (name.Length > 0)
        {
            json.WriteString("name", name);
        }
    }

    /// <summary>An item's place in a list of distinct items, which gains it if need be.</summary>
    public static int Intern<T>(this OrderedDictionary<T, int> items, T item) where T : notnull =>
        items.TryGetValue(item, out int index) ? index : items[item] = items.Count;

    public readonly struct Scope(Utf8JsonWriter json, int depth) : IDisposable
    {
        public void Dispose()
        {
            for (int i = 0; i < depth; i++)
            {
                json.WriteEndObject();
            }
        }
    }
}
