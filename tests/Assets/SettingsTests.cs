using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Tests.Assets;

public class SettingsTests : ScratchFolder
{
    [Fact]
    public void VersionOneIsApplied()
    {
        Level level = Level.Load(Fixture("settings-v1/room.ass"));
        Assert.Empty(level.Warnings);
        Assert.Equal(new Sky(new Vector3(2, 3, 4)) { RotationRadians = MathF.PI / 2 }, level.Sky);
        Light spot = level.FindNodes("spot")[0].Light!.Value;
        Assert.Equal(
            (3800, LightMode.Mixed, LightFalloff.Bakery, 2, 200), (spot.TemperatureKelvin, spot.Mode, spot.Falloff, spot.Group, spot.Intensity));
        LevelNode sconce = level.FindNodes("sconce")[0];
        Assert.Equal(("#socket", LightUnit.ProfileMultiplier, 1000), (sconce.Parent!.Name, sconce.Light!.Value.Unit, sconce.Profile!.PeakCandela));
        AssertNear(-Vector3.UnitY, Vector3.Transform(-Vector3.UnitZ, level.FindNodes("panel")[0].Transform.Rotation));
        Assert.Equal(new Vector4(0.7f, 0.2f, 0.1f, 1), level.FindMaterials("FLOOR")[0].BaseColor);

        IReadOnlyList<ResolvedInstance> placed = level.ResolveInstances();
        Assert.Equal("room", placed[0].LightmapGroup);
        Assert.Equal((new Lighting(LightingPolicy.Vertex, 2), new FadeRange(12, 6), false, 3),
            (placed[1].Lighting, placed[1].Fade, placed[1].IsActivePermutation, placed[1].Layer));
        Assert.Equal((new FadeRange(50, 40), true), (placed[2].Fade, placed[2].IsActivePermutation));

        LevelSettings settings = level.Settings;
        Assert.Equal((12.5f, false, 3.5f), (settings.Bake.TexelsPerMeter, settings.Bake.Denoise, settings.ExposureEv100));
        Assert.Equal(new Vector3(0, 1.5f, 0), settings.ReflectionProbes[0].Position);
        Assert.Equal((MathF.PI / 4, ReceiverSearch.Box, ReceiverSearch.List),
            (settings.Decals[0].AngleClipRadians, settings.Decals[0].Search, settings.Decals[1].Search));
        Assert.Equal(new ReceiverEntry("%(whole door)panel", "floor"), settings.Decals[1].Receivers[1]);
        Assert.Equal(250, level.GetDecalMaterial(settings.Decals[1]).EmissionNits.X);
    }

    [Theory]
    [InlineData("{\n\"bake\": {\n\"texelsPerMetre\": 4}}", "line 3: 'texelsPerMetre' is not a setting. Did you mean 'texelsPerMeter'?")]
    [InlineData("{\"reflectionProbes\": [{\"boxMni\": [0, 0, 0]}]}", "Did you mean 'boxMin'?")]
    [InlineData("{\"holograms\": 1, \"version\": 2}", "version 2, from a newer Kiln")]
    [InlineData("{\"exposure\": NaN}", "'NaN'")]
    [InlineData("{\"exposure\": 1,500}", "decimal comma or a thousands separator")]
    [InlineData("{\"lights\": {\"a\": {\"kelvin\": 38}}}", "at least 1000")]
    [InlineData("{\"exposure\": 1,\n\"Exposure\": 2}", "line 2: 'Exposure' is given twice")]
    [InlineData("{\"sky\": {\"color\": [0,5, 1, 1]}}", "3 numbers with decimal points")]
    [InlineData("{\"sky\": {\"file\": \"skies\\day.hdr\"}}", "forward slashes")]
    [InlineData("{\"lights\": {\"a\": {\"type\": \"laser\"}}}", "one of point, spot")]
    [InlineData("{\"lights\": {\"a\": {\"group\": \"hall\"}}}", "'lightGroups' has no 'hall'")]
    [InlineData("{\"bake\": {\"pageSize\": 1e9}}", "from 32 to 8192")]
    [InlineData("{\"bake\": {", "cut short")]
    public void MistakesAreNamed(string text, string message) =>
        AssertRefused(() => LevelSettings.Load(Write("a.kiln.json", text)), "a.kiln.json", message);

    [Fact]
    public void DecimalCommasAreReadWhereTheyArePlain()
    {
        LevelSettings settings = LevelSettings.Load(Write("a.json", """{"exposure": -1,5,"sky": {"color": [1; 0,5;0,125]}}"""));
        Assert.Equal((-1.5f, new Vector3(1, 0.5f, 0.125f)), (settings.ExposureEv100, settings.Sky!.Color));
        settings.ExposureEv100 = 2.25f;
        settings.Save(In("a.json"));
        Assert.Equal(2.25f, LevelSettings.Load(In("a.json")).ExposureEv100);
    }

    [Theory]
    [InlineData("Caf\u00E9", "CAFE\u0301")]
    [InlineData("\u1EC7\u0439", "e\u0323\u0302\u0438\u0306")]
    [InlineData("\u30C9\u30A2", "\u30C8\u3099\u30A2")]
    [InlineData("\uBB38\uAC00", "\u1106\u116E\u11AB\u1100\u1161")]
    public void NamesMatchInEitherUnicodeForm(string composed, string decomposed)
    {
        foreach ((string own, string typed) in new[] { (composed, decomposed), (decomposed, composed) })
        {
            Level level = new() { Nodes = { new LevelNode { Name = own }, new LevelNode { Name = "cafe" } }, Materials = { new() { Name = own } } };
            Assert.Same(level.Nodes[0], Assert.Single(level.FindNodes(typed)));
            Assert.Single(level.FindMaterials(typed));
        }

        Directory.CreateDirectory(In(composed));
        Write($"{composed}/{decomposed}.ies", "found");
        Assert.Equal("found", File.ReadAllText(InputFile.Beside(In("level.glb"), $"{decomposed}\\{composed}.IES")));
    }

    [Fact]
    public void DeepNestingIsRefused() => AssertRefused(() => LevelSettings.Load(Write("a.json", "{\"a\":" + new string('[', 100_000))), "nesting");

    [Fact]
    public void ANameThatTheLevelLacksWarnsWithASuggestion()
    {
        CopyFixture("settings-v1");
        Write("room.kiln.json", """{"LIGHTS": {"sopt": {"Kelvin": 2000}}}""");
        Assert.EndsWith("Did you mean 'spot'?", Assert.Single(Level.Load(In("room.ass")).Warnings));
    }

    [Fact]
    public void SavingWithNoChangeLeavesTheTextAlone()
    {
        CopyFixture("settings-v1");
        Assert.Equal(File.ReadAllText(Fixture("settings-v1/room.kiln.json")), File.ReadAllText(Level.Load(In("room.ass")).SaveSettings()));
    }

    [Fact]
    public void EditsAreSavedAroundTheComments()
    {
        CopyFixture("settings-v1");
        Level level = Level.Load(In("room.ass"));
        foreach (LevelNode node in level.Nodes.Where(node => node.Light is not null))
        {
            node.Light = node.Light!.Value with { TemperatureKelvin = 2700, Falloff = LightFalloff.InverseSquare, OuterConeRadians = 0.7654321f };
            node.Transform = node.Transform with { Position = Vector3.One };
            level.RecordLight(node, withTransform: true);
        }

        level.Nodes.Add(new LevelNode { Name = "new \"lamp\"\t\\", Light = new Light { Intensity = 7 } });
        level.RecordLight(level.Nodes[^1], withTransform: true);
        level.Sky = new Sky(Vector3.One);
        level.RecordSky();
        level.Settings.Decals.RemoveAt(0);
        level.Settings.LightProbes.Positions.Add(Vector3.One);
        level.Settings.ExposureEv100 = null;
        string text = File.ReadAllText(level.SaveSettings());

        Level again = Level.Load(In("room.ass"));
        Assert.Equal(
            level.Nodes.Select(node => (node.Name, node.Light, node.Transform)), again.Nodes.Select(node => (node.Name, node.Light, node.Transform)));
        Assert.Equal(JsonMap.Write(level.Settings).ToString(), JsonMap.Write(again.Settings).ToString());
        Assert.All(["// Every kind", "// dusk, from the café", "/* The one in the level. */", "2700, // warm", "// It glows.", "\"porch\""], kept =>
            Assert.Contains(kept, text));
    }

    [Fact]
    public void WhatTheUserChangedMeanwhileSurvivesASave()
    {
        LevelSettings settings = LevelSettings.Load(Write("a.json", "{\"exposure\": 1}"));
        Write("a.json", "{\"exposure\": 2, \"fadeEnd\": 5}\r\n");
        settings.Bake.Denoise = true;
        settings.Save(In("a.json"));
        LevelSettings merged = LevelSettings.Load(In("a.json"));
        Assert.Equal((2, 5, true), (merged.ExposureEv100, merged.FadeEndPixels, merged.Bake.Denoise));
    }

    [Fact]
    public void ABadValueNeverReplacesAGoodFile()
    {
        var settings = new LevelSettings { FadeStartPixels = -1 };
        AssertRefused(() => settings.Save(Write("a.json", "{}")), "fadeStart");
        Assert.Equal("{}", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
    }
}
