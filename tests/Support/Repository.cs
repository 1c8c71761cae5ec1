namespace Kiln.Tests.Support;

/// <summary>Places in and beside the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of reference levels and outside data beside the checkout, or null where there is none.</summary>
    public static string? Shared { get; } = Path.GetFullPath("../shared", Root) is var path && Directory.Exists(path) ? path : null;

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "Engine.sln")))
            {
                return folder.FullName;
            }
        }

        throw new DirectoryNotFoundException($"There is no Engine.sln above {AppContext.BaseDirectory}.");
    }
}
