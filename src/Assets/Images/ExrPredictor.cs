using System.Runtime.CompilerServices;

namespace Kiln.Assets;

/// <summary>What OpenEXR does before ZIP and RLE: even bytes, then odd bytes, each as its difference from the one before.</summary>
internal static class ExrPredictor
{
    private const byte Bias = 128;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte[] Apply(ReadOnlySpan<byte> raw)
    {
        byte[] deltas = GC.AllocateUninitializedArray<byte>(raw.Length);
        int next = 0, previous = Bias;
        for (int parity = 0; parity < 2; parity++)
        {
            for (int i = parity; i < raw.Length; i += 2)
            {
                deltas[next++] = (byte)(raw[i] - previous + Bias);
                previous = raw[i];
            }
        }

        return deltas;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte[] Undo(ReadOnlySpan<byte> deltas)
    {
        byte[] raw = GC.AllocateUninitializedArray<byte>(deltas.Length);
        int next = 0;
        byte value = Bias;
        for (int parity = 0; parity < 2; parity++)
        {
            for (int i = parity; i < raw.Length; i += 2)
            {
                raw[i] = value = (byte)(value + deltas[next++] - Bias);
            }
        }

        return raw;
    }
}
