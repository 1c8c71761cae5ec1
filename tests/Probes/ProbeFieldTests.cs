using Kiln.Ecs;
using Kiln.Systems;

namespace Kiln.Tests.Probes;

public sealed class ProbeFieldTests
{
    private static readonly ProbeSite[] Grid =
        [.. Enumerable.Range(0, 125).Select(index => new ProbeSite(new Vector3(index % 5, index / 5 % 5, index / 25), 1))];

    [Fact]
    public void OnAGridABlendReproducesALinearField()
    {
        Vector3[] points = Scatter(0, 4);
        ProbeBlend[] blends = new ProbeBlend[points.Length];
        new ProbeField(Grid).Assign(points, blends);
        foreach ((Vector3 point, ProbeBlend blend) in points.Zip(blends))
        {
            Vector3 mean = blend.Shares.ToArray().Aggregate(Vector3.Zero, static (sum, share) => sum + Grid[share.Probe].Position * share.Weight);
            Assert.InRange(Vector3.Distance(point, mean), 0, 1e-3f);
        }
    }

    [Fact]
    public void InsideOrOutEveryPointGetsAWholeBlendFromItsOwnSideOfAWall()
    {
        ProbeField field = new(Grid, new Wall());
        Vector3[] points = Scatter(-2, 6);
        ProbeBlend[] blends = new ProbeBlend[points.Length];
        for (int step = 0; step < 20; step++)
        {
            field.Assign(points, blends);
            foreach ((Vector3 point, ProbeBlend blend) in points.Zip(blends))
            {
                Assert.Equal(1, blend.Shares.ToArray().Sum(static share => share.Weight), 1e-4f);
                Assert.All(blend.Shares.ToArray(), share => Assert.False(new Wall().IsBlocked(point, Grid[share.Probe].Position)));
            }

            points = Array.ConvertAll(points, static point => point + new Vector3(0.03f, 0.01f, 0));
        }
    }

    [Fact]
    public void BadInputIsRefusedOrGetsNoProbes()
    {
        Assert.Throws<ArgumentException>(() => new ProbeField([new ProbeSite(new Vector3(float.NaN), 1)]));
        ProbeBlend[] blends = new ProbeBlend[1];
        Assert.Throws<ArgumentOutOfRangeException>(() => new ProbeField(Grid).Assign([], blends));
        new ProbeField(Grid).Assign([new Vector3(float.PositiveInfinity)], blends);
        Assert.True(blends[0].Shares.IsEmpty);
    }

    private static Vector3[] Scatter(float least, float most)
    {
        Random random = new(4);
        return [.. Enumerable.Range(0, 300)
            .Select(_ => new Vector3(least) + (most - least) * new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()))];
    }

    private sealed class Wall : IProbeOccluder
    {
        public bool IsBlocked(Vector3 origin, Vector3 target) => origin.X < 1.9f != target.X < 1.9f;
    }
}
