using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Kiln.Systems;

/// <summary>Turns arrays of small structs into one vector for each field, and back: by shuffles on AVX2, and by narrowing anywhere else.</summary>
internal static class Lanes
{
    private const byte Evens = 0b10_00_10_00, Odds = 0b11_01_11_01, InOrder = 0b11_01_10_00;

    private static bool UsesAvx2 => Avx2.IsSupported && Vector<float>.Count == 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadPairs(ref float source, out Vector<float> first, out Vector<float> second) =>
        Unzip(Vector.LoadUnsafe(ref source), Vector.LoadUnsafe(ref source, (nuint)Vector<float>.Count), out first, out second);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadQuads(ref float source, out Vector<float> x, out Vector<float> y, out Vector<float> z, out Vector<float> w)
    {
        if (UsesAvx2)
        {
            // With struct i beside struct i + 4, no shuffle has to cross the halves of a register.
            Vector256<float> a = LoadApart(ref source, 0), b = LoadApart(ref source, 4), c = LoadApart(ref source, 8), d = LoadApart(ref source, 12);
            Vector256<float> xzLow = Avx.Shuffle(a, b, Evens), ywLow = Avx.Shuffle(a, b, Odds);
            Vector256<float> xzHigh = Avx.Shuffle(c, d, Evens), ywHigh = Avx.Shuffle(c, d, Odds);
            (x, z) = (Avx.Shuffle(xzLow, xzHigh, Evens).AsVector(), Avx.Shuffle(xzLow, xzHigh, Odds).AsVector());
            (y, w) = (Avx.Shuffle(ywLow, ywHigh, Evens).AsVector(), Avx.Shuffle(ywLow, ywHigh, Odds).AsVector());
        }
        else
        {
            LoadPairs(ref source, out Vector<float> xzLow, out Vector<float> ywLow);
            LoadPairs(ref Unsafe.Add(ref source, 2 * Vector<float>.Count), out Vector<float> xzHigh, out Vector<float> ywHigh);
            Unzip(xzLow, xzHigh, out x, out z);
            Unzip(ywLow, ywHigh, out y, out w);
        }
    }

    /// <summary>Stores each lane, which is from 0 to 255, as one byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreBytes(Vector<int> values, ref byte target)
    {
        if (UsesAvx2)
        {
            Vector128<short> shorts = Sse2.PackSignedSaturate(values.AsVector256().GetLower(), values.AsVector256().GetUpper());
            Unsafe.WriteUnaligned(ref target, Sse2.PackUnsignedSaturate(shorts, shorts).AsUInt64().ToScalar());
        }
        else
        {
            Vector<short> shorts = Vector.Narrow(values, values);
            Vector<sbyte> bytes = Vector.Narrow(shorts, shorts);
            Unsafe.CopyBlockUnaligned(ref target, ref Unsafe.As<Vector<sbyte>, byte>(ref bytes), (uint)Vector<int>.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> LoadApart(ref float source, nuint offset) =>
        Vector256.Create(Vector128.LoadUnsafe(ref source, offset), Vector128.LoadUnsafe(ref source, offset + 16));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Unzip(Vector<float> low, Vector<float> high, out Vector<float> evens, out Vector<float> odds)
    {
        if (UsesAvx2)
        {
            evens = Avx2.Permute4x64(Avx.Shuffle(low.AsVector256(), high.AsVector256(), Evens).AsDouble(), InOrder).AsSingle().AsVector();
            odds = Avx2.Permute4x64(Avx.Shuffle(low.AsVector256(), high.AsVector256(), Odds).AsDouble(), InOrder).AsSingle().AsVector();
        }
        else
        {
            evens = Vector.AsVectorSingle(Vector.Narrow(Vector.AsVectorUInt64(low), Vector.AsVectorUInt64(high)));
            odds = Vector.AsVectorSingle(Vector.Narrow(Vector.AsVectorUInt64(low) >>> 32, Vector.AsVectorUInt64(high) >>> 32));
        }
    }
}
