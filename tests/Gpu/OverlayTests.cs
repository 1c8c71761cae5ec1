using System.Runtime.InteropServices;
using ImGuiNET;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Sample;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed class OverlayTests(GpuFixture gpu)
{
    private static readonly Vector4 Black = new(0, 0, 0, 1);

    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void TrianglesAreTintedClippedScaledAndDrawnInOrder()
    {
        using var target = Texture2D.CreateRenderTarget(device, 8, 2, TextureFormat.Bgra8Unorm);
        using var white = Texture2D.FromImage(device, new ByteImage(1, 1, [255, 255, 255, 255]), srgb: false);
        using var overlay = new OverlayRenderer(device);
        Cover(overlay, 0xFF0000FF, new(white, 0, 3) { Clip = new(-5, -5, 2, 99) });
        Cover(overlay, 0x33FF0000, new(white, 0, 3) { Clip = new(1, 0, 3, 1) });
        Cover(overlay, 0xFFFFFFFF, new(white, 0, 3) { Clip = new(9, 0, 12, 1) });
        overlay.Render(target, pixelsPerUnit: 2, Black);

        Assert.Equal([0xFF0000FF, 0xFF0000FF, 0xFF3300CC, 0xFF3300CC, 0xFF330000, 0xFF330000, 0xFF000000, 0xFF000000], Pixels(target)[8..]);
    }

    [Theory]
    [InlineData(TextureFormat.Rgba8Unorm)]
    [InlineData(TextureFormat.Rgba8UnormSrgb)]
    public void LightIsScaledAndEncodedOnce(TextureFormat format)
    {
        using var target = Texture2D.CreateRenderTarget(device, 1, 1, format);
        using var page = Texture2D.FromImage(device, new FloatImage(1, 1, [new Vector4(200, 5000, 0, 0)]), TextureFormat.Rgba32float);
        using var overlay = new OverlayRenderer(device);
        Cover(overlay, uint.MaxValue, new(page, 0, 3) { Brightness = 0.001f });
        overlay.Render(target);

        Assert.Equal([124, 255, 0, 255], target.ReadBytes().Pixels.ToArray());
    }

    [Fact]
    public void NamesThatLookLikeFormatsOrIdsAreShownWhole()
    {
        const string Name = "100%s%n ##lamp";
        using var target = Texture2D.CreateRenderTarget(device, 256, 128);
        using var gui = new Gui(device);
        bool isOn = false;
        gui.BeginFrame(256, 128, 0.1f);
        ImGui.SetNextWindowSize(new Vector2(256, 128));
        ImGui.Begin("test");
        float expectedWidth = Name.Length * ImGui.CalcTextSize("m").X;

        Action[] widgets =
        [
            () => UserText.Show(Name),
            () => UserText.Selectable(1, Name, false),
            () => UserText.Checkbox(2, Name, ref isOn),
            () => UserText.TreeNode(3, Name),
        ];
        foreach (Action widget in widgets)
        {
            widget();
            Assert.Equal(expectedWidth, ImGui.GetItemRectSize().X);
        }

        ImGui.End();
        gui.Render(target, Black);
        Assert.Contains(uint.MaxValue, Pixels(target));
    }

    [Fact]
    public void ASettledFrameAllocatesNothingAndDisposingLeavesNothing()
    {
        int liveBefore = device.LiveResources;
        using (var target = Texture2D.CreateRenderTarget(device, 128, 128))
        using (var gui = new Gui(device))
        {
            long before = 0;
            for (int frame = 0; frame < 8; frame++)
            {
                before = frame == 4 ? GC.GetAllocatedBytesForCurrentThread() : before;
                gui.BeginFrame(128, 128, 0.1f, pixelsPerUnit: 2);
                ImGui.Button("Bake");
                gui.Render(target, Black);
            }

            Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(liveBefore, device.LiveResources);
    }

    private static void Cover(OverlayRenderer overlay, uint color, OverlayBatch batch) =>
        overlay.Add([new(new(0, 0), default, color), new(new(99, 0), default, color), new(new(0, 99), default, color)], [0, 1, 2], batch);

    private static uint[] Pixels(Texture2D texture) => MemoryMarshal.Cast<byte, uint>(texture.ReadBytes().Pixels.Span).ToArray();
}
