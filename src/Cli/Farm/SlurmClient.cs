using System.ComponentModel;
using System.Diagnostics;

namespace Kiln.Cli;

/// <summary>A job that has not ended, or one task of a job array.</summary>
/// <param name="Id">Of the job, or of its array.</param>
/// <param name="IsWaiting">Whether it has yet to start.</param>
/// <param name="Reason">Why, in Slurm's words.</param>
internal sealed record QueuedJob(string Id, bool IsWaiting, string Reason);

/// <summary>Slurm's own commands. They are started with no shell, so every argument reaches them as it is.</summary>
internal static class SlurmClient
{
    /// <summary>Returns the job's id.</summary>
    /// <exception cref="IOException">Slurm refused it, or is not there.</exception>
    public static string Submit(IEnumerable<string> options, string script, IEnumerable<string> arguments)
    {
        (int status, string output, string error) = Run("sbatch", [.. options, "--parsable", script, .. arguments]);

        // A site's plugin may print first, and the id is followed by the cluster's name if there are several.
        string id = output.Trim().Split('\n')[^1].Split(';')[0];
        return status == 0 && id.Length > 0 && id.All(char.IsAsciiDigit) ? id : throw Failure("sbatch did not take the job", error + output);
    }

    /// <exception cref="IOException">Slurm does not answer.</exception>
    public static List<QueuedJob> ListQueued(IEnumerable<string> ids)
    {
        (int status, string output, string error) =
            Run("squeue", ["--noheader", "--array", "--format=%F|%T|%r", $"--jobs={string.Join(',', ids)}"]);

        // Slurm forgets a job some minutes after it has ended.
        return status != 0 && !error.Contains("Invalid job id", StringComparison.Ordinal) ? throw Failure("squeue failed", error) :
        [
            .. output.Split('\n').Select(static line => line.Trim().Split('|', 3)).Where(static fields => fields.Length == 3)
                .Select(static fields => new QueuedJob(fields[0], fields[1] == "PENDING", fields[2])),
        ];
    }

    /// <exception cref="IOException">Slurm does not answer.</exception>
    public static void Cancel(IReadOnlyList<string> ids)
    {
        if (ids.Count > 0 && Run("scancel", ["--quiet", .. ids]) is (not 0, _, var error))
        {
            throw Failure($"scancel failed, so jobs {string.Join(" and ", ids)} may still be running", error);
        }
    }

    private static IOException Failure(string what, string said) => new($"{what}: {said.Trim().ReplaceLineEndings(" ")}");

    private static (int Status, string Output, string Error) Run(string program, string[] arguments)
    {
        ProcessStartInfo start = new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };

        // A user's defaults for squeue could hide the jobs, or list those that have ended. Those for scancel could have it ask first.
        foreach (string name in start.Environment.Keys.Where(static name => name.Split('_') is ["SQUEUE" or "SCANCEL", _, ..]).ToList())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, error.GetAwaiter().GetResult());
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{program} cannot be run. --slurm needs Slurm's commands on the PATH; with another scheduler, use --part.", error);
        }
    }
}
