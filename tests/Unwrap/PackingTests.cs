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
}
