using Kiln.Sample;

namespace Kiln.Tests.Sample;

public sealed class FramePacerTests
{
    [Theory]
    [InlineData(20, 1)]
    [InlineData(107, 0.75f)]
    [InlineData(5000, 0.375f)]
    public void TheScaleSettlesWhereAPictureIsQuickAndReturnsThereAfterARest(float fullScaleMilliseconds, float expected)
    {
        FramePacer pacer = new(isSoftware: true);
        float scale = 0.5f;
        for (int frame = 0; frame < 60; frame++)
        {
            scale = pacer.NextScale(fullScaleMilliseconds * scale * scale, isResting: false);
        }

        Assert.Equal(expected, scale);
        Assert.Equal(1, pacer.NextScale(fullScaleMilliseconds * scale * scale, isResting: true));
        Assert.Equal(expected, pacer.NextScale(fullScaleMilliseconds, isResting: false));
    }
}
