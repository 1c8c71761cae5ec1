namespace Kiln.Gpu.Dawn;

/// <summary>Where Kiln keeps what it can make or fetch again. The scripts and the build use the same folder.</summary>
internal static class UserCache
{
    /// <summary>It is a relative path for a user who has no home folder.</summary>
    public static string Folder => Path.Combine(
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen ? chosen
            : OperatingSystem.IsWindows() ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache"),
        "kiln");

    /// <summary>One kind of result. The variable <c>KILN_CACHE</c> names another folder for them all, or is <c>off</c>, which gives null.</summary>
    public static FileCache? Open(string kind, long mostBytes) => Environment.GetEnvironmentVariable("KILN_CACHE") switch
    {
        "off" => null,
        { Length: > 0 } chosen => new FileCache(Path.Combine(chosen, kind), mostBytes),
        _ => Path.IsPathRooted(Folder) ? new FileCache(Path.Combine(Folder, kind), mostBytes) : null,
    };
}
