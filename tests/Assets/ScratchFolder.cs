using Kiln.Assets;
using Kiln.Tests.Support;

namespace Kiln.Tests.Assets;

/// <summary>A base for tests that need files. Each test gets a folder of its own, with a space in its name.</summary>
public abstract class ScratchFolder : IDisposable
{
    private readonly TempFolder folder = new();

    protected string Folder => folder.Path;

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", name);

    /// <summary>The files under ../shared/data, or none where that folder is not beside the checkout.</summary>
    protected static string[] SharedFiles(string folder, string pattern) =>
        Repository.Shared is { } shared ? Directory.GetFiles(Path.Combine(shared, "data", folder), pattern, SearchOption.AllDirectories) : [];

    protected static void AssertNear(Vector3 expected, Vector3 actual, float tolerance = 1e-4f) =>
        Assert.True(Vector3.Distance(expected, actual) <= tolerance, $"Expected {expected}, but found {actual}.");

    protected static void AssertRefused(Action load, params string[] phrases)
    {
        string message = Assert.Throws<InputException>(load).Message;
        Assert.All(phrases, phrase => Assert.Contains(phrase, message));
    }

    protected string In(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    protected string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(In(name), bytes);
        return In(name);
    }

    protected void CopyFixture(string name) =>
        Array.ForEach(Directory.GetFiles(Fixture(name)), file => File.Copy(file, In(Path.GetFileName(file))));
}
