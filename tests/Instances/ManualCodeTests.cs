using System.Text.RegularExpressions;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Instances;

/// <summary>Runs the code of docs/instances.md.</summary>
[Collection("Gpu")]
public sealed partial class ManualCodeTests(GpuFixture gpu)
{
    [Fact]
    public void ThePageShowsTheCodeThatIsRunHere()
    {
        string[] source = [.. File.ReadLines(Path.Combine(Repository.Root, "tests/Instances/ManualCodeTests.cs")).Select(static line => line.Trim())];
        string[] shown = [.. CodeBlock().Matches(File.ReadAllText(Path.Combine(Repository.Root, "docs/instances.md")).ReplaceLineEndings("\n"))
            .SelectMany(static match => match.Groups[1].Value.Split('\n', StringSplitOptions.TrimEntries))];
        Assert.NotEmpty(shown);
        Assert.All(shown, line => Assert.Contains(line, source));
    }

    [Fact]
    public void ItDoesWhatThePageSays()
    {
        using Engine engine = new(gpu.Device);
        Level house = Yard.Build();
        Mesh mesh = new MeshBuilder().AddSphere(Vector3.Zero, 0.1f, 8).Build();
        engine.BakeSettings.MaximumSamples = 4;

        LoadedLevel level = engine.Load(house); // a path, a Level or a SavedBake
        World world = engine.World;

        world.Set(level.Find("%rock"), new Lighting(LightingPolicy.Pixel, ResolutionScale: 2));
        engine.Regions["door"].Active = "damaged";
        world.Create(new Transform(), new Parent(level.Find("#socket")), new Light { Intensity = 50 });

        Entity ball = world.Create(new Transform(new Vector3(0, 1, 0)), new Instance(engine.AddMesh(mesh)), new Dynamic());

        engine.LightProbes.SpacingMeters = 0.5f;                                // automatic probes; 0 for none
        world.Create(new Transform(new Vector3(2, 1, 0)), new LightProbe(0.5f)); // one by hand, with its reach
        engine.Bake();

        Vector3[] points = [new(0, 1, 0), new(3, 1, 0)];
        ProbeBlend[] blends = new ProbeBlend[points.Length];
        engine.LightProbes.Field.Assign(points, blends);
        foreach (ProbeShare share in blends[0].Shares)
        {
            LightmapPlacement texels = engine.LightProbes.PlacementOf(share.Probe);
            Assert.Equal(LightingPolicy.Probe, texels.Policy);
        }

        Assert.All(blends, static blend => Assert.Equal(1, blend.Shares.ToArray().Sum(static share => share.Weight), 1e-4f));
        Assert.Equal(LightingPolicy.Pixel, world.Read<LightmapPlacement>(level.Find("%rock")).Policy);
        Assert.Equal(LightingPolicy.Probe, world.Read<LightmapPlacement>(ball).Policy);
        Assert.True(world.Has<Hidden>(level.Find("%!(whole door)panel")));
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
