namespace Kiln.Assets;

/// <summary>A file that Kiln cannot use. The message names the file, the place in it and the cause, and is fit to show a user.</summary>
public sealed class InputException : Exception
{
    /// <summary>Reports a cause, which starts with the place where one is known, as in "line 3: ...".</summary>
    public InputException(string path, string cause, Exception? inner = null)
        : base($"{path}: {cause}", inner) => Path = path;

    /// <summary>The file, as the caller named it.</summary>
    public string Path { get; }
}
