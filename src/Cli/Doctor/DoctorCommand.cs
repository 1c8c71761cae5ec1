using System.CommandLine;
using System.Reflection;
using System.Runtime.InteropServices;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>Prints each line as soon as it is known, so that a driver which crashes still leaves a report.</summary>
internal static class DoctorCommand
{
    public static Command Create(Terminal terminal, GpuDevice? device)
    {
        Command command = new("doctor", "Lists the adapters, bakes a level with a known answer, and prints a report to paste into a bug.");
        command.SetAction(_ =>
        {
            Line("Kiln", typeof(Engine).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion ?? "");
            Line("System", $"{RuntimeInformation.OSDescription}, {RuntimeInformation.RuntimeIdentifier}, {Environment.ProcessorCount} cores");
            Line("Runtime", RuntimeInformation.FrameworkDescription);
            try
            {
                bool passes = Examine(device, Line);
                Line("Result", passes ? "Kiln works on this adapter." : "FAILED: this adapter gives wrong light. Try another, or a newer driver.");
                return passes ? ExitCode.Done : ExitCode.Failed;
            }
            catch (GpuException error)
            {
                Line("Result", $"FAILED: {error.Message}");
                return ExitCode.Failed;
            }
        });
        return command;

        void Line(string label, string text)
        {
            terminal.Output.WriteLine($"{label,-10}{Terminal.Printable(text.ReplaceLineEndings(" "))}");
            terminal.Output.Flush();
        }
    }

    private static bool Examine(GpuDevice? device, Action<string, string> line)
    {
        foreach (GpuAdapter adapter in GpuDevice.ListAdapters())
        {
            line("Found", $"{adapter}{(adapter.IsSoftware ? ", in software" : "")}");
        }

        using Engine engine = new(device);
        line("Using", $"{engine.Device.AdapterName} on {engine.Device.Backend}");
        Furnace furnace = new(engine);
        line("Start", $"{furnace.WarmUp().TotalSeconds:F1} s to compile the kernels and light the level");
        line("Speed", $"{furnace.MeasureRaysPerSecond() / 1e6:F2} million rays a second, among {furnace.Triangles:N0} triangles");
        line("Timing", furnace.IsTimed ? "The adapter has timestamps." : "The adapter gives no timestamps, so the budget rests on a guess.");

        (float bakeError, float pictureError) = (furnace.MeasureBakeError(), furnace.MeasurePictureError());
        line("Bake", $"{100 * bakeError:F2}% from the known answer, of {100 * Furnace.MostError:F0}% allowed");
        line("Picture", $"{100 * pictureError:F2}% from the known answer, of {100 * Furnace.MostPictureError:F0}% allowed");
        foreach (string warning in engine.Warnings)
        {
            line("Warning", warning);
        }

        return bakeError <= Furnace.MostError && pictureError <= Furnace.MostPictureError;
    }
}
