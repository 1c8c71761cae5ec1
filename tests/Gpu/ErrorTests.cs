using Kiln.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Gpu;

[Collection("Gpu")]
public sealed class ErrorTests(GpuFixture gpu)
{
    private readonly GpuDevice device = gpu.Device;

    [Fact]
    public void AResourceThatBreaksARuleIsNamedAndNotKept()
    {
        AssertFails(GpuErrorKind.Validation, "vast page", () => Texture2D.Create(device, 1 << 20, 1, TextureFormat.Rgba8Unorm, label: "vast page"));
        AssertFails(GpuErrorKind.Validation, "vast tree", () => _ = new GpuBuffer(device, "vast tree", 1L << 50, BufferUsage.Storage));
        AssertFails(GpuErrorKind.Validation, "glow", () => Texture2D.CreateComputeTarget(device, 1, 1, TextureFormat.Rgba8UnormSrgb, "glow"));
    }

    [Fact]
    public void AMisusedResourceIsNamed()
    {
        using var lights = new GpuBuffer(device, "lights", 4, BufferUsage.Vertex);
        using var page = Texture2D.Create(device, 2, 2, TextureFormat.Rgba8Unorm, label: "page 7");
        AssertFails(GpuErrorKind.Validation, "lights", () => lights.Write<int>([1, 2]));
        AssertFails(GpuErrorKind.Validation, "page 7", () => page.Write<int>([1]));
        AssertFails(GpuErrorKind.Validation, "lights", () => device.Layout("group", ShaderStage.Compute, Binding.Read).Bind(lights));
        AssertFails(GpuErrorKind.Validation, "page 7", () =>
        {
            using GpuEncoder encoder = device.BeginCommands("frame");
            encoder.BeginRenderPass("draw", new ColorAttachment(page));
            encoder.Submit();
        });
    }

    [Theory]
    [InlineData("#include \"game.wgsl\"\nfn main() {}", "\r\n// é\r\nfn edit() -> f32 { return missing; }", "game.wgsl:3:27: ")]
    [InlineData("fn main() {}", "#include \"overlay/overlay.wgsl\"\nfn edit() { let }", "game.wgsl:2:")]
    [InlineData("#include \"game.wgsl\"\n#include \"game.wgsl\"\nfn main() { oops(); }", "fn a() {}\nfn b() {}", "main.wgsl:3:13: ")]
    [InlineData("#include \"overlay/overlay.wgsl\"", "const LIGHT = 1;", "overlay/overlay.wgsl:11:")]
    [InlineData("\n#include \"nowhere.wgsl\"", "", "main.wgsl:2: there is no shader \"nowhere.wgsl\"")]
    [InlineData("#include nowhere", "", "main.wgsl:1: expected")]
    [InlineData("", "\nfn a\0() {}", "game.wgsl:2: ")]
    public void AShaderErrorGivesTheLineInItsOwnFile(string main, string game, string place) =>
        AssertFails(GpuErrorKind.Shader, place, () =>
            _ = new GpuShader(device, "main.wgsl", new ShaderSource("main.wgsl", main), new("game.wgsl", game)));

    [Fact]
    public void APipelineErrorNamesTheShaderAndEntryPoint() =>
        AssertFails(GpuErrorKind.Validation, "overlay/overlay.wgsl absent", () =>
            device.Shader("overlay/overlay.wgsl").ComputePipeline("absent", []));

    [Fact]
    public void FinishedEncodersAndPassesThrowAndLeaveTheirSuccessorsAlone()
    {
        GpuEncoder first = device.BeginCommands("first");
        GpuComputePass pass = first.BeginComputePass("pass");
        Assert.Throws<InvalidOperationException>(() => first.BeginComputePass("nested"));
        first.Submit();
        using GpuEncoder second = device.BeginCommands("second");

        Assert.Throws<ObjectDisposedException>(() => pass.Dispatch(1));
        Assert.Throws<ObjectDisposedException>(first.Submit);
        first.Dispose();
        second.Submit();
    }

    private void AssertFails(GpuErrorKind kind, string text, Action action)
    {
        int liveBefore = device.LiveResources;
        GpuException error = Assert.Throws<GpuException>(action);
        Assert.Contains(text, error.Message);
        Assert.Equal(kind, error.Kind);
        Assert.Equal(liveBefore, device.LiveResources);

        using var proof = GpuBuffer.From<int>(device, "still working", [42], BufferUsage.Storage);
        Assert.Equal([42], proof.Read<int>());
    }
}
