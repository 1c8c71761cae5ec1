using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;

namespace Kiln.Bench;

/// <summary>
/// The CPU time that a checkout's <c>kiln</c> command spends on a level before its first ray: loading, unwrapping, building trees and
/// setting up texels. It is taken in a new process, through the public API, which every release has.
/// </summary>
internal static class SetUpTime
{
    public const string Flag = "--set-up-time";

    /// <summary>Builds this checkout's libraries as <c>./kiln</c> does on Linux, and returns the program for <see cref="RunNative"/>.</summary>
    public static string BuildNative(string checkout, string folder)
    {
        string script = Path.Combine(checkout, "scripts", "set-up-time.cs");
        ChildProcess.Seconds(script, new ProcessStartInfo("dotnet", ["publish", script, "--output", folder]));
        return Path.Combine(folder, "set-up-time");
    }

    public static double RunNative(string program, string level, string density, string cache) => Answer(new(program, [level, density]), cache);

    /// <summary>Builds the assemblies that <see cref="Run"/> loads, which are what <c>./kiln</c> runs where it is not native code.</summary>
    public static void Build(string checkout) =>
        ChildProcess.Seconds(checkout, new("bash", [Path.Combine(checkout, "kiln"), "--help"]) { Environment = { ["KILN_NATIVE"] = "0" } });

    /// <param name="checkout">It has been given to <see cref="Build"/>.</param>
    /// <param name="level">A level file.</param>
    /// <param name="density">In texels a metre.</param>
    /// <param name="cache">For <c>KILN_CACHE</c>.</param>
    public static double Run(string checkout, string level, string density, string cache)
    {
        string program = Environment.ProcessPath!, folder = Path.GetFullPath(Path.Combine(checkout, "artifacts", "run", "Kiln.Cli"));
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(SetUpTime).Assembly.Location] : [];
        return Answer(new ProcessStartInfo(program, [.. assembly, Flag, folder, level, density]), cache);
    }

    public static void Serve(string folder, string level, string density)
    {
        Type type = new FolderContext(folder).LoadFromAssemblyName(new AssemblyName("Kiln.Systems")).GetType("Kiln.Systems.Engine", true)!;
        using var engine = (IDisposable)Activator.CreateInstance(type, [null, null])!;
        object settings = type.GetProperty("BakeSettings")!.GetValue(engine)!;
        MethodInfo load = type.GetMethod("Load", [typeof(string)])!, update = type.GetMethod("Update")!;

        TimeSpan before = Environment.CpuUsage.TotalTime;
        load.Invoke(engine, [level]);
        Set("TexelsPerMeter", float.Parse(density, CultureInfo.InvariantCulture));
        Set("BudgetMilliseconds", 0f);
        Set("CachesMeshes", true);
        update.Invoke(engine, [0f]);
        Console.WriteLine((Environment.CpuUsage.TotalTime - before).TotalSeconds.ToString(CultureInfo.InvariantCulture));

        // An older release may lack a setting.
        void Set(string name, object value) => settings.GetType().GetProperty(name)?.SetValue(settings, value);
    }

    private static double Answer(ProcessStartInfo start, string cache)
    {
        (start.RedirectStandardOutput, start.Environment["KILN_CACHE"]) = (true, cache);
        using Process child = Process.Start(start)!;
        string answer = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0 ? double.Parse(answer, CultureInfo.InvariantCulture) : throw new InvalidOperationException("Setting up failed.");
    }

    private sealed class FolderContext(string folder) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName name) =>
            Path.Combine(folder, $"{name.Name}.dll") is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
