using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Tests.Assets;

public class SavedBakeTests : ScratchFolder
{
    [Fact]
    public void EverythingSurvivesASave()
    {
        SavedBake saved = Sample();
        saved.Save(Folder);
        AssertSame(saved, SavedBake.Load(Folder));
    }

    [Fact]
    public void RealLevelsSurviveASave()
    {
        string[] chosen = ["Fox", "RiggedSimple", "Lights", "Cameras", "MultiUVTest", "TextureTransformTest", "SimpleInstancing", "CornellBox"];
        IEnumerable<string> shared = SharedFiles("gltf", "*.gl*").Where(path => chosen.Contains(Path.GetFileNameWithoutExtension(path)));
        foreach (Level level in shared.Append(Fixture("settings-v1/room.ass")).Select(Level.Load))
        {
            new SavedBake(level).Save(Folder);
            Level again = SavedBake.Load(Folder).Level;
            AssertSame(level, again);
            Assert.Equal(level.ResolveInstances().Select(Choices), again.ResolveInstances().Select(Choices));
        }

        static object Choices(ResolvedInstance instance) => (instance.Lighting, instance.Fade, instance.IsActivePermutation, instance.LightmapGroup);
    }

    [Theory]
    [InlineData(LightmapEncoding.Linear, 0.004f)]
    [InlineData(LightmapEncoding.Rgbm8, 0.004f)]
    [InlineData(LightmapEncoding.RgbmGamma, 0.004f)]
    [InlineData(LightmapEncoding.RgbmLinear, 0.006f)]
    [InlineData(LightmapEncoding.DoubleLdrGamma, 0.04f)]
    [InlineData(LightmapEncoding.DoubleLdrLinear, 0.02f)]
    public void SunlightSurvivesEachEncoding(LightmapEncoding encoding, float tolerance)
    {
        SavedBake saved = Sample();
        saved.Save(Folder, encoding, LinearPageFormat.Hdr);
        foreach ((Vector4 before, Vector4 after) in saved.Pages[0].Color.Pixels.ToArray().Zip(SavedBake.Load(Folder).Pages[0].Color.Pixels.ToArray()))
        {
            AssertNear(before.AsVector3(), after.AsVector3(), tolerance * before.AsVector3().Length());
        }
    }

    [Fact]
    public void AHandWrittenManifestLoadsAnotherBakersPage()
    {
        File.Copy(Fixture("bake-v1/level.glb"), In("house.glb"));
        ImageFile.SavePng(In("unity.png"), new ByteImage(2, 4, [.. Enumerable.Repeat<byte[]>([255, 51, 0, 51], 8).SelectMany(texel => texel)]));
        Write("manifest.json", """
            {"level": "house.glb", "encoding": "rgbmGamma", "luxPerUnit": 100, "origin": "bottomLeft", "pages": [{"color": "unity.png"}],
             "instances": [{"name": "floor", "scaleOffset": [0.5, 0.25, 0.5, 0]}]}
            """);
        SavedBake bake = SavedBake.Load(Folder);
        AssertNear(new Vector3(100, 20, 0), bake.Pages[0].Color.Pixels.Span[0].AsVector3());
        Assert.Equal(
            new LightmapPlacement { Rectangle = new(1, 3, 1, 1), ScaleOffset = new(0.5f, 0.25f, 0.5f, 0.75f) }, bake.Level.Nodes[0].Placement);
        AssertRefused(() => bake.Save(Folder), "not this Kiln's to replace");
    }

    [Fact]
    public void OnlyOurOwnFilesAreReplacedOrDeleted()
    {
        string[] theirs = [Write("level.glb", "mine"), Write("page-0.exr", "mine"), Write("notes.txt", "mine")];
        Sample().Save(Folder);
        Sample().Save(Folder, LightmapEncoding.Rgbm8);
        Assert.All(theirs, path => Assert.Equal("mine", File.ReadAllText(path)));
        Assert.Equal(
            BakeManifest.Load(In("manifest.json")).Files.Append("manifest.json").Select(In).Concat(theirs).Order(),
            Directory.GetFileSystemEntries(Folder).Order());
        Assert.Equal(4, SavedBake.Load(Folder).Level.Nodes.Count);
    }

    [Fact]
    public void AFailedSaveLeavesThePreviousBake()
    {
        Sample().Save(Folder);
        SavedBake broken = Sample();
        broken.Level.Nodes[0].Transform = new Transform(new Vector3(float.NaN));
        Assert.Throws<ArgumentException>(() => broken.Save(Folder, LightmapEncoding.Rgbm8));
        AssertSame(Sample(), SavedBake.Load(Folder));
    }

    [Fact]
    public void AKillAtAnyStepAfterTheCommitLoadsAsTheNewBake()
    {
        Sample().Save(In("new"));
        string[] names = [.. BakeManifest.Load(In("new/manifest.json")).Files, "manifest.json"];
        for (int moved = 0; moved <= names.Length; moved++)
        {
            string folder = In($"killed {moved}"), committed = Path.Combine(folder, BakeFolder.CommittedName);
            new SavedBake(new Level()).Save(folder);
            Directory.CreateDirectory(committed);
            foreach ((int index, string name) in names.Index())
            {
                File.Copy(In($"new/{name}"), Path.Combine(index < moved ? folder : committed, name), overwrite: true);
            }

            AssertSame(Sample(), SavedBake.Load(folder));
            Assert.Equal(names.Length, Directory.GetFileSystemEntries(folder).Length);
        }
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2, \"novelty\": 1", "version 2, from a newer Kiln")]
    [InlineData("\"page\": 0", "\"page\": 5", "page 5")]
    [InlineData(", 4, 3]", ", 4, 300]", "leaves the page")]
    [InlineData("\"page\": 1", "\"page\": 0", "light probe 0: page 0")]
    [InlineData("\"texel\": [0, 0]", "\"texel\": [0, 900]", "texels leave the page")]
    [InlineData("page-0.exr", "gone.exr", "gone.exr: there is no such file")]
    public void ADamagedManifestIsRefused(string from, string to, string cause)
    {
        CopyFixture("bake-v1");
        Write("manifest.json", File.ReadAllText(In("manifest.json")).Replace(from, to));
        AssertRefused(() => SavedBake.Load(Folder), cause);
    }

    private static SavedBake Sample()
    {
        var bytes = new ByteImage(4, 4, [.. Enumerable.Range(0, 64).Select(value => (byte)(4 * value))]);
        var lux = new FloatImage(4, 4, [.. Enumerable.Range(1, 16).Select(value => new Vector4(6250 * value, 3000 * value, 0.3f, value % 2))]);
        var glow = new Material { Name = "glow", EmissionNits = new Vector3(123.4f, 5, 0), Visible = false, CastsShadows = false, TwoSided = true };
        var paint =
            new Material { Name = "paint", OcclusionTexture = new MaterialTexture(bytes) { UsesSecondUvs = true, WrapV = TextureWrap.Mirror } };

        // The last vertex is unused and the last triangle has no area. Both must stay.
        Vector3[] positions = [new(0, 0, 0), new(0, 0, 1), new(1, 0, 1), new(1, 0, 0), new(9, 9, 9)],
            normals = [.. positions.Select(_ => Vector3.UnitY)];
        int[] indices = [0, 1, 2, 0, 2, 3, 0, 0, 1];
        Vector2[] authored = [.. positions.Select(position => new Vector2(position.Z, position.X))];
        Mesh Variant(float scale) => new()
        {
            Positions = positions,
            Normals = normals,
            Indices = indices,
            Parts = [new MeshPart(0, 1, paint), new MeshPart(1, 2, glow)],
            SecondUvs = Array.ConvertAll(authored, uv => uv * scale),
            MaterialSecondUvs = authored,
        };

        var placement =
            new LightmapPlacement { Rectangle = new(0, 0, 4, 3), ScaleOffset = new(0.1f, 0.2f, 0.3f, 0.4f), BackOffset = new(0, 0.25f), Layout = 2 };
        var floor = new LevelNode { Name = "floor", Mesh = Variant(0.5f), Placement = placement };
        var lamp = new LevelNode
        {
            Light = new Light
            {
                Type = LightType.Disc,
                Mode = LightMode.Mixed,
                RadiusMeters = 0.3f,
                TemperatureKelvin = 3800,
                InnerConeRadians = 0.123f,
                Group = 3
            },
            Profile = IesFile.Load(Fixture("settings-v1/downlight.ies")),
        };
        var level = new Level { Name = "sample", Sky = new Sky(Vector3.One) { Image = lux, RotationRadians = 1 }, Nodes = { floor, lamp } };
        level.Nodes.Add(
            new LevelNode { Name = "%>copy", Parent = floor, Mesh = Variant(0.25f), Placement = placement with { Policy = LightingPolicy.Probe } });
        level.Nodes.Add(
            new LevelNode { Camera = new Camera { OrthographicHeightMeters = 3 }, Transform = Transform.LookAt(Vector3.One, Vector3.Zero) });
        return new SavedBake(level)
        {
            Pages = { new SavedPage(lux) { Direction = bytes, Shadowmask = bytes, Groups = { [3] = new SavedLayer(lux, bytes) } } },
            ShadowmaskChannels = { [lamp] = 2 },
            TexelsPerMeter = 2.5f,
            Samples = 64,
            Rays = 5_000_000_001,
            Seconds = 1.25,
            State = new byte[] { 1, 2, 3 },
        };
    }

    private static void AssertSame(SavedBake expected, SavedBake actual)
    {
        AssertSame(expected.Level, actual.Level);
        Assert.Equal(
            (expected.TexelsPerMeter, expected.IsConverged, expected.Samples, expected.Rays, expected.Seconds),
            (actual.TexelsPerMeter, actual.IsConverged, actual.Samples, actual.Rays, actual.Seconds));
        Assert.Equal(expected.State.ToArray(), actual.State.ToArray());
        Assert.Equal(2, actual.ShadowmaskChannels[actual.Level.Nodes[1]]);
        SavedPage page = Assert.Single(actual.Pages);
        Assert.All([page.Color, page.Groups[3].Color, actual.Level.Sky!.Image!], image =>
            Assert.Equal(expected.Pages[0].Color.Pixels.ToArray(), image.Pixels.ToArray()));
        Assert.All([page.Direction!, page.Shadowmask!, page.Groups[3].Direction!], image =>
            Assert.Equal(expected.Pages[0].Direction!.Pixels.ToArray(), image.Pixels.ToArray()));
        Assert.Equal(actual.Level.Nodes[0].Mesh!.Positions, actual.Level.Nodes[2].Mesh!.Positions);
    }

    private static void AssertSame(Level expected, Level actual)
    {
        Assert.Empty(actual.Warnings);
        Assert.Equal(Describe(expected), Describe(actual));
    }

    private static IEnumerable<object?> Describe(Level level)
    {
        yield return (level.Name, level.Sky?.RadianceNits, level.Sky?.RotationRadians);
        foreach (LevelNode node in level.Nodes)
        {
            yield return (node.Name, level.Nodes.IndexOf(node.Parent!), node.Transform, node.Light, node.Profile?.Lumens, node.Camera,
                node.Placement);
            yield return Join(node.Skin?.InverseBindMatrices ?? default) + string.Join(' ', node.Skin?.Joints.Select(level.Nodes.IndexOf) ?? []);
            if (node.Mesh is { } mesh)
            {
                yield return (Join(mesh.Positions), Join(mesh.Normals), Join(mesh.Indices), Join(mesh.Uvs),
                    Join(mesh.SecondUvs), Join(mesh.MaterialSecondUvs));
                yield return (Join(mesh.Colors), Join(mesh.Tangents), Join(mesh.Joints));
                foreach ((int first, int count, Material m) in mesh.Parts)
                {
                    yield return (first, count, m.Name, m.BaseColor, m.EmissionNits, m.Metallic,
                        m.Roughness, m.AlphaMode, m.TwoSided, m.Visible, m.CastsShadows);
                    yield return (Texture(m.BaseColorTexture), Texture(m.OcclusionTexture), Texture(m.EmissionTexture));
                }
            }
        }

        foreach (LevelAnimationChannel channel in level.Animations.SelectMany(animation => animation.Channels))
        {
            yield return (level.Nodes.IndexOf(channel.Target), channel.Property, channel.Interpolation,
                Join(channel.TimesSeconds), Join(channel.Values));
        }

        static string Join<T>(ReadOnlyMemory<T> values) => string.Join(' ', values.ToArray());
        static object? Texture(MaterialTexture? t) =>
            t is null ? null : (t.Image.Width, t.UsesSecondUvs, t.WrapU, t.WrapV, t.Nearest,
                Vector2.Round(1000 * Vector2.Transform(new Vector2(2, 3), t.ImageFromUv)));
    }
}
