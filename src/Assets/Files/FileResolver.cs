namespace Kiln.Assets;

/// <summary>
/// Opens one of a game's own files, such as an entry of an archive. Kiln reads the stream to its end and disposes it. A load asks for one
/// file at a time, from any thread.
/// </summary>
/// <param name="path">
/// The path that the load was given, or that of a file which it names, with forward slashes and with <c>.</c> and <c>..</c> worked out.
/// </param>
/// <returns>Null if there is no such file. Kiln also asks for files that are optional, such as a level's settings.</returns>
public delegate Stream? FileResolver(string path);
