using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

public sealed class PackingTests
{
    [Fact]
    public void EveryHalfInEveryPlaceIsReadAsTheRuntimeReadsIt()
    {
        for (int bits = 0; bits <= ushort.MaxValue; bits++)
        {
            float expected = (float)BitConverter.UInt16BitsToHalf((ushort)bits);
            for (int place = 0; place < 4; place++)
            {
                Assert.True(expected.Equals(Packing.FromFourHalves((ulong)bits << 16 * place)[place]), $"The half {bits:x4} in place {place}");
            }
        }
    }

    [Fact]
    public void FloatsRoundToHalvesAsTheRuntimesDoAtAndBesideEveryTie()
    {
        // A half keeps the upper 19 bits of a float, or fewer, so every tie has zeros in the lowest 12.
        for (long upper = 0; upper < 1L << 32; upper += 1 << 12)
        {
            Vector4 values = Vector4.Create([.. ((long[])[-1, 0, 1, 0x777]).Select(step => BitConverter.UInt32BitsToSingle((uint)(upper + step)))]);
            ulong halves = Packing.FourHalves(values);
            for (int place = 0; place < 4; place++)
            {
                if (!BitConverter.UInt16BitsToHalf((ushort)(halves >> 16 * place)).Equals((Half)Math.Clamp(values[place], -65504, 65504)))
                {
                    Assert.Fail($"The float {values[place]:R} in place {place}");
                }
            }
        }
    }
}
