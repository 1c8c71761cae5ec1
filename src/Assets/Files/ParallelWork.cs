using System.Runtime.ExceptionServices;

namespace Kiln.Assets;

/// <summary>A parallel loop whose caller sees the exception that was thrown, not a wrapper around it.</summary>
internal static class ParallelWork
{
    public static void For(int count, Action<int> body)
    {
        try
        {
            if (count == 1)
            {
                body(0);
            }
            else if (count > 1)
            {
                Parallel.For(0, count, body);
            }
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
