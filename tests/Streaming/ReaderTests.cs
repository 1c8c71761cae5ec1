using System.Runtime.InteropServices;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Kiln.Tests.Assets;
using Kiln.Tests.Draw;
using Kiln.Tests.Gpu;
using Kiln.Tests.Support;

namespace Kiln.Tests.Streaming;

/// <summary>A copy that is made only of the rectangles that a reader gives stays the same as the pages.</summary>
[Collection("Gpu")]
public sealed class ReaderTests(GpuFixture gpu)
{
    [Fact]
    public void ACopyFollowsTheBakeEditsSlotsAndPagesThatComeAndGo()
    {
        using Stage stage = new(gpu.Device);
        LoadedLevel level = stage.Engine.Load(Court.Build(texelsPerMeter: 12));
        using Mirror colors = new(stage, LightmapSlot.Color, 512), directions = new(stage, LightmapSlot.Direction, 1 << 16);
        stage.Settle(() => Array.ForEach([colors, directions], static mirror => mirror.Poll()));
        int pageTexels = stage.Engine.Pages[0].Width * stage.Engine.Pages[0].Height;
        colors.CatchUp();
        directions.CatchUp();
        Assert.Equal(0, colors.CatchUp());

        LightmapEdit edit = stage.Engine.Edits.Paint(EditShape.Sphere(Court.UnderLamp, 0.3f), new Vector3(500));
        colors.CatchUp();
        edit.Shape = EditShape.Sphere(Court.UnderLamp + Vector3.UnitZ, 0.3f);
        Assert.InRange(colors.CatchUp(), 1, pageTexels / 2);
        stage.Engine.Edits.Clear();
        colors.CatchUp();

        (int width, int height) = (stage.Engine.Pages[0].Width, stage.Engine.Pages[0].Height);
        ByteImage orange = new(width, height, [.. Enumerable.Repeat<byte[]>([255, 51, 0, 51], pageTexels).SelectMany(static texel => texel)]);
        stage.Engine.Pages[0].SetColor(Texture2D.FromImage(gpu.Device, orange, srgb: false), LightmapEncoding.Rgbm8, luxPerUnit: 10);
        colors.CatchUp(expected: new Vector4(16, 3.2f, 0, 0));
        stage.Engine.Pages[0].Color.Dispose();

        stage.Engine.Load(Court.Bake(gpu.Device, hasProbes: true), Court.At(20));
        stage.Engine.Unload(level);
        stage.World.Create(new Transform(new Vector3(20, 1, 0)), stage.World.Read<Instance>(stage.Engine.Levels[0].Find("ball")), new Dynamic());
        Assert.True(colors.CatchUp() > 0);
        directions.CatchUp();
    }

    [Fact]
    public void ASmallChangeGivesSmallRectanglesAndAStillLevelCostsNothing()
    {
        using Stage stage = new(gpu.Device, texelsPerMeter: 8);
        stage.AddFloor(16);
        stage.AddLight(Vector3.UnitY, new Light { Type = LightType.Sun, Intensity = 100 });
        Entity tile = stage.Add(Stage.Matte(0), static shapes => shapes.AddPlane(0.2f * Vector3.UnitY, new Vector2(0.5f)));
        stage.Engine.Bake();
        using Mirror mirror = new(stage, LightmapSlot.Color, 1 << 18);

        // The GPU has only just been asked, and nothing waits for it.
        Assert.Equal(0, mirror.Poll());
        int whole = mirror.CatchUp();
        stage.World.Get<Transform>(tile).Position.X = 0.5f;
        stage.Engine.Update(1 / 60f);
        Assert.InRange(mirror.Poll() + mirror.CatchUp(updates: false), 1, whole / 4);
        mirror.CatchUp();

        (long allocated, long dispatches) = (GC.GetAllocatedBytesForCurrentThread(), gpu.Device.Dispatches);
        int texels = mirror.Poll();
        Assert.Equal((allocated, dispatches, 0), (GC.GetAllocatedBytesForCurrentThread(), gpu.Device.Dispatches, texels));
    }

    [Fact]
    public void MisuseIsRefused()
    {
        Engine engine = new(gpu.Device);
        Assert.Throws<ArgumentOutOfRangeException>(() => engine.CreateLightmapReader(texelsPerPoll: 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => engine.CreateLightmapReader((LightmapSlot)3));
        LightmapReader reader = engine.CreateLightmapReader(LightmapSlot.Shadowmask);
        Assert.True(reader.Poll().IsEmpty && reader.IsCurrent);
        engine.Dispose();
        Assert.Throws<ObjectDisposedException>(() => reader.Poll());
    }

    /// <summary>Stands for another renderer's textures.</summary>
    private sealed class Mirror(Stage stage, LightmapSlot slot, int texelsPerPoll) : IDisposable
    {
        private readonly LightmapReader reader = stage.Engine.CreateLightmapReader(slot, texelsPerPoll);
        private readonly Dictionary<int, FloatImage> pages = [];

        /// <summary>Returns how many texels it was given.</summary>
        public int Poll()
        {
            int count = 0;
            foreach (LightmapChange change in reader.Poll())
            {
                if (!pages.TryGetValue(change.Page, out FloatImage? page) || (page.Width, page.Height) != (change.PageWidth, change.PageHeight))
                {
                    pages[change.Page] = page = new(change.PageWidth, change.PageHeight, new Vector4[change.PageWidth * change.PageHeight]);
                }

                (int x, int y, int width, int height) = change.Rectangle;
                for (int texel = 0; texel < width * height; texel++, count++)
                {
                    page.Pixels.Span[(y + texel / width) * page.Width + x + texel % width] = Decode(change.Texels.Span, texel);
                }
            }

            Assert.True(count <= texelsPerPoll);
            return count;
        }

        /// <summary>Polls until it has everything, checks every texel, and returns how many it was given.</summary>
        public int CatchUp(Vector4? expected = null, bool updates = true)
        {
            int count = 0;
            if (updates)
            {
                stage.Settle(() => count += Poll());
            }

            do
            {
                stage.Engine.Device.WaitIdle();
                count += Poll();
            }
            while (!reader.IsCurrent);

            foreach ((int index, LightmapPage page) in stage.Engine.Pages.Index().Where(static page => !page.Item.IsVacant))
            {
                Texture2D? texture = slot == LightmapSlot.Color ? page.EditedColor ?? page.Color : page.EditedDirection ?? page.Direction;
                Vector4 scale = slot == LightmapSlot.Color ? new Vector4(1, 1, 1, page.Binding.AlphaAllowsBicubic ? 1 : 0) : Vector4.One;
                Vector4[] truth = texture is null ? [] : texture.ReadFloats().Pixels.ToArray();
                for (int texel = 0; texture is not null && texel < page.Width * page.Height; texel++)
                {
                    Vector4 wanted = expected / reader.LuxPerUnit ?? truth[texel] * scale;
                    Assert.InRange(Vector4.Distance(wanted, pages[index].Pixels.Span[texel]), 0, expected is null ? 1e-6 : 1e-3);
                }
            }

            return count;
        }

        public void Dispose() => reader.Dispose();

        private Vector4 Decode(ReadOnlySpan<byte> bytes, int texel)
        {
            ReadOnlySpan<Half> halves = MemoryMarshal.Cast<byte, Half>(bytes);
            return slot == LightmapSlot.Color
                ? new Vector4((float)halves[4 * texel], (float)halves[4 * texel + 1], (float)halves[4 * texel + 2], (float)halves[4 * texel + 3])
                : new Vector4(bytes[4 * texel], bytes[4 * texel + 1], bytes[4 * texel + 2], bytes[4 * texel + 3]) / 255;
        }
    }
}
