using ImGuiNET;
using Kiln.Assets;

namespace Kiln.Sample;

/// <summary>A box to type a file's path in.</summary>
internal static class FileField
{
    /// <summary>Gives what was loaded in the frame when Enter is pressed. A bad file is reported, and changes nothing.</summary>
    public static T? Read<T>(string label, string hint, ref string path, Func<string, T> load, Log log)
        where T : class
    {
        try
        {
            return ImGui.InputTextWithHint(label, hint, ref path, 4096, ImGuiInputTextFlags.EnterReturnsTrue) && path.Trim() is { Length: > 0 } typed
                ? load(typed)
                : null;
        }
        catch (InputException problem)
        {
            log.Say(problem.Message);
            return null;
        }
    }
}
