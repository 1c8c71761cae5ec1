using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary><c>LentTexel</c> in <c>loan/texels.wgsl</c>. The GPU fills in the light.</summary>
/// <param name="Source">The old texel's column, and its row in the upper half.</param>
/// <param name="Destination">The same for the new texel.</param>
/// <param name="Color">Four halves.</param>
/// <param name="Direction">As on a direction page.</param>
/// <param name="Shadowmask">As on a shadowmask.</param>
internal readonly record struct LentTexel(int Source, int Destination, long Color = 0, int Direction = 0, int Shadowmask = 0);

/// <summary>A hold on a page's textures, which keeps their light even if the page is dropped before that has been borrowed.</summary>
internal sealed class LightLender(PageBinding page) : IDisposable
{
    public PageBinding Page => page;

    public GpuBindGroup Group { get; } = LayoutOn(page.Color.Device).Bind(page.Color, page.Direction ?? page.Color, page.Shadowmask ?? page.Color);

    public static GpuBindGroupLayout LayoutOn(GpuDevice device) =>
        device.Layout("lender", ShaderStage.Compute, Binding.Texture(), Binding.Texture(), Binding.Texture());

    public void Dispose() => Group.Dispose();
}

/// <summary>Light from texels that instances have left, shown in their new ones for as long as those wait for the baker.</summary>
internal sealed class LightLoan : IDisposable
{
    /// <summary>As many as one binding of WebGPU's default size holds.</summary>
    public const int MostTexels = 1 << 22;

    private const int WorkgroupSize = 64, MostGroupsInRow = 4096;

    private readonly GpuDevice device;
    private readonly BakePage page;
    private readonly GpuBindGroupLayout loanLayout, pageLayout;
    private readonly GpuBuffer uniform, texels, waitingTiles;
    private readonly GpuBindGroup loanGroup, pageGroup;
    private readonly uint[] isWaiting;
    private readonly int groups;
    private int seenVersion = -1;

    /// <summary>Takes the old light at once.</summary>
    public LightLoan(GpuDevice device, LightLender lender, BakePage page, ReadOnlySpan<LentTexel> pairs)
    {
        (this.device, this.page, groups) = (device, page, (pairs.Length + WorkgroupSize - 1) / WorkgroupSize);
        isWaiting = new uint[(page.Tiles.Length + 31) / 32];
        foreach (LentTexel pair in pairs)
        {
            int tile = page.Grid.TileAt(pair.Destination & 0xffff, pair.Destination >> 16);
            isWaiting[tile / 32] |= 1u << tile;
        }

        PageBinding old = lender.Page;
        Record record = new(old.LuxPerUnit / Baker.LuxPerUnit, old.Direction is null ? 0 : 1, old.Shadowmask is null ? 0 : 1, page.Grid.Columns);
        uniform = GpuBuffer.From(device, "loan", [record], BufferUsage.Uniform);
        texels = GpuBuffer.From(device, "lent texels", pairs, BufferUsage.Storage);
        waitingTiles = GpuBuffer.From<uint>(device, "waiting tiles", isWaiting, BufferUsage.Storage);
        loanLayout = device.Layout("loan", ShaderStage.Compute, Binding.Uniform, Binding.ReadWrite);
        Binding bytes = Binding.StorageTexture(TextureFormat.Rgba8Unorm);
        pageLayout = device.Layout("borrower", ShaderStage.Compute, Binding.Read, Binding.StorageTexture(TextureFormat.Rgba16float), bytes, bytes);
        (loanGroup, pageGroup) = (loanLayout.Bind(uniform, texels), pageLayout.Bind(waitingTiles, page.Color, page.Direction, page.Shadowmask));
        Run("loan/borrow.wgsl", LightLender.LayoutOn(device), lender.Group);
    }

    /// <summary>Whether no tile waits any more, or the page is gone.</summary>
    public bool IsOver => page.Color.IsDisposed || !isWaiting.AsSpan().ContainsAnyExcept(0u);

    /// <summary>
    /// Call it after each of the baker's steps. The baker may have written the black of a waiting tile again, as it does for a new tint.
    /// </summary>
    /// <returns>Whether it wrote to the page.</returns>
    public bool Show()
    {
        if (page.Color.IsDisposed || seenVersion == page.Version)
        {
            return false;
        }

        // A tile of gutters alone never waits, and is written once.
        ReadOnlySpan<TileState> states = page.Grid.Sheets[0].States;
        for (int tile = 0; tile < states.Length; tile++)
        {
            bool waits = states[tile].Stage == TileStage.Waiting || (seenVersion < 0 && states[tile].Stage == TileStage.Empty);
            isWaiting[tile / 32] &= waits ? ~0u : ~(1u << tile);
        }

        seenVersion = page.Version;
        if (IsOver)
        {
            return false;
        }

        waitingTiles.Write<uint>(isWaiting);
        Run("loan/show.wgsl", pageLayout, pageGroup);
        return true;
    }

    public void Dispose() => Array.ForEach<IDisposable>([loanGroup, pageGroup, uniform, texels, waitingTiles], static part => part.Dispose());

    private void Run(string shader, GpuBindGroupLayout layout, GpuBindGroup textures)
    {
        GpuComputePipeline pipeline = device.Shader(shader).ComputePipeline("main", [loanLayout, layout]);
        using GpuEncoder encoder = device.BeginCommands("borrowed light");
        using (GpuComputePass pass = encoder.BeginComputePass("borrowed light"))
        {
            pass.SetPipeline(pipeline);
            pass.SetBindGroup(0, loanGroup);
            pass.SetBindGroup(1, textures);
            pass.Dispatch(Math.Min(groups, MostGroupsInRow), (groups + MostGroupsInRow - 1) / MostGroupsInRow);
        }

        encoder.Submit();
    }

    /// <summary><c>Loan</c> in <c>loan/texels.wgsl</c>.</summary>
    private readonly record struct Record(float Scale, int HasDirection, int HasShadowmask, int TileColumns);
}
