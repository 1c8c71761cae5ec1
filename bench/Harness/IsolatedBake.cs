using System.Diagnostics;
using System.Text.Json;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Bench;

/// <summary>A generated house with props in it.</summary>
internal sealed record BakeShape(int Rooms, int Triangles, float TexelsPerMeter, int Props = 0);

/// <summary>What it took to load, bake and draw a level, once the shaders were compiled.</summary>
/// <param name="PeakBytes">The process's greatest resident memory. That includes a software adapter's buffers, and not a card's.</param>
/// <param name="IdleBytes">The resident memory before the level was made: the runtime, the driver and the shaders.</param>
internal sealed record BakeCost(
    long Vertices, long Triangles, long Texels, int Instances, double LoadSeconds, double BakeSeconds, double DrawSeconds,
    double CpuSeconds, long Rays, long PeakBytes, long IdleBytes, long GpuBytes, long LargestBufferBytes)
{
    public double Seconds => LoadSeconds + BakeSeconds + DrawSeconds;

    public long LevelBytes => PeakBytes - IdleBytes;

    public static void Print(IEnumerable<BakeCost> costs) => Table.Print(
        ["Vertices", "Triangles", "Texels", "Instances", "Load", "Bake", "Draw", "CPU time", "Rays", "Peak memory", "Of it, idle", "GPU memory"],
        costs.Select(static cost => (string[])
        [
            $"{cost.Vertices:N0}", $"{cost.Triangles:N0}", $"{cost.Texels:N0}", $"{cost.Instances:N0}",
            $"{cost.LoadSeconds:F2} s", $"{cost.BakeSeconds:F2} s", $"{cost.DrawSeconds:F2} s", $"{cost.CpuSeconds:F2} s", $"{cost.Rays:N0}",
            $"{cost.PeakBytes / 1e6:N0} MB", $"{cost.IdleBytes / 1e6:N0} MB", $"{cost.GpuBytes / 1e6:N0} MB",
        ]));
}

/// <summary>Bakes and draws a level in a process of its own, since peak memory can be read only for a whole process.</summary>
internal static class IsolatedBake
{
    public const string Flag = "--isolated-bake";

    public static BakeCost Run(BakeShape shape)
    {
        string program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(IsolatedBake).Assembly.Location] : [];
        using Process child = Process.Start(
            new ProcessStartInfo(program, [.. assembly, Flag, JsonSerializer.Serialize(shape)]) { RedirectStandardOutput = true })!;
        string answer = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0 ? JsonSerializer.Deserialize<BakeCost>(answer)! : throw new InvalidOperationException($"{shape} failed.");
    }

    public static void Serve(string shape)
    {
        Measure(new BakeShape(1, 2000, 2, 10));
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        Console.WriteLine(JsonSerializer.Serialize(Measure(JsonSerializer.Deserialize<BakeShape>(shape)!)));
    }

    private static BakeCost Measure(BakeShape shape)
    {
        long idleBytes = Environment.WorkingSet;
        GpuDevice device = SharedDevice.Device;
        using Engine engine = new(device);
        using Texture2D picture = Texture2D.CreateRenderTarget(device, 640, 360);
        House house = new(shape.Rooms, shape.Triangles);
        engine.BakeSettings.TexelsPerMeter = shape.TexelsPerMeter;
        engine.BakeSettings.BudgetMilliseconds = 0;

        TimeSpan cpuBefore = Environment.CpuUsage.TotalTime;
        double load = Timing.Seconds(() =>
        {
            house.AddTo(engine);
            house.AddProps(engine, shape.Props);
            engine.Update();
        });
        double bake = Timing.Seconds(() => engine.Bake());
        double draw = Timing.Seconds(() => engine.Draw(picture));

        using Process self = Process.GetCurrentProcess();
        return new BakeCost(
            house.Meshes.Sum(static mesh => mesh.VertexCount), house.Meshes.Sum(static mesh => mesh.TriangleCount), engine.Atlas.UsedTexels,
            house.Meshes.Count + shape.Props, load, bake, draw, (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds, engine.Progress.Rays,
            self.PeakWorkingSet64, idleBytes, device.LiveBytes, device.LargestBufferBytes);
    }
}
