namespace Examples;

/// <summary>Each example compares what it got with the known answer, and exits with 1 if they differ.</summary>
internal static class Check
{
    public static void Near(string what, float actual, float expected, float share = 0.03f)
    {
        bool isNear = MathF.Abs(actual - expected) <= share * MathF.Abs(expected);
        Console.WriteLine($"{what}: {actual:G4}, expected {expected:G4}{(isNear ? "" : ": WRONG")}");
        Environment.ExitCode |= isNear ? 0 : 1;
    }
}
