using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>The pages and the regions of a saved bake, worked out before an engine is touched, and so on any thread.</summary>
internal sealed class PreparedBake : IDisposable
{
    /// <summary>The mean light only has to be about right.</summary>
    private const int MeanStride = 61;

    /// <exception cref="ArgumentException">A placement does not fit its mesh or its page.</exception>
    /// <exception cref="InputException">A page is larger than the device's largest texture.</exception>
    public PreparedBake(SavedBake bake, PreparedLevel level, GpuDevice device, CancellationToken stop)
    {
        (Saved, IsKilns) = (bake, IsLaidOutByKiln(bake));
        ResolvedInstance[] placed = [.. level.Instances.Where(static instance => instance is { IsDynamic: false, Node.Placement: not null })];
        Check(bake, placed, device);
        Regions = [.. placed.Select(static instance => instance.Node)
            .GroupBy(static node => (node.Placement!.Value.Page, node.Placement.Value.Rectangle))
            .Select(nodes => (RegionOf(nodes, bake.Pages[nodes.Key.Page].Color, IsKilns), nodes.ToArray()))];
        Bounds = placed.Select(static instance => instance.Node)
            .Select(node => level.EntryOf(node.Mesh!).Bounds.Transform(level.WorldFromLocal(node)))
            .Concat(bake.Probes.Select(probe => new Box(probe.Position, probe.Position).Transform(level.Options.WorldFromLevel)))
            .Aggregate(Box.Empty, static (all, box) => all.Union(box));
        MeanLux = MeasureMeanLux(bake);
        Pages = new PreparedPage[bake.Pages.Count];
        Quaternion rotation = Quaternion.Normalize(level.Options.Placement?.Rotation ?? Quaternion.Identity);
        ParallelWork.For(Pages.Length, index =>
        {
            stop.ThrowIfCancellationRequested();
            Pages[index] =
                new PreparedPage(rotation.IsIdentity ? bake.Pages[index] : PageTurner.Turn(bake, index, rotation), IsKilns, TintOf, device);
        });
    }

    public SavedBake Saved { get; }

    /// <summary>Whether the pages are in whole tiles and none is too large, with images that all match, as the baker leaves them.</summary>
    public bool IsKilns { get; }

    public PreparedPage[] Pages { get; }

    /// <summary>Their pages are the bake's own numbers.</summary>
    public (AtlasRegion Region, LevelNode[] Nodes)[] Regions { get; }

    /// <summary>Around its static instances and its probes, in the world.</summary>
    public Box Bounds { get; }

    /// <summary>Over the texels that have any light.</summary>
    public float MeanLux { get; }

    /// <summary>The tint that a light group was saved with, and that the pages are summed at.</summary>
    public Vector3 TintOf(int group) => Saved.Level.Settings.LightGroups.ElementAtOrDefault(group - 1)?.Tint ?? Vector3.One;

    public void Dispose() => Array.ForEach(Pages, static page => page.Dispose());

    private static void Check(SavedBake bake, ResolvedInstance[] placed, GpuDevice device)
    {
        foreach (LevelNode node in placed.Select(static instance => instance.Node))
        {
            if (BakeReader.Check(node.Placement!.Value, node.Mesh!, bake.Pages) is { } problem)
            {
                throw new ArgumentException(
                    $"The instance \"{node.Name}\" of the bake \"{bake.Level.Name}\" cannot be lit: {problem}.", nameof(bake));
            }
        }

        uint most = device.Limits.MaxTextureDimension2D;
        if (bake.Pages.FirstOrDefault(page => Math.Max(page.Color.Width, page.Color.Height) > most)?.Color is { } large)
        {
            throw new InputException(
                bake.Level.Path ?? bake.Level.Name, $"a page is {large.Width} by {large.Height}, and this device's textures end at {most} a side");
        }
    }

    private static float MeasureMeanLux(SavedBake bake)
    {
        (double sum, long count) = (0, 0);
        foreach (SavedPage page in bake.Pages)
        {
            for (int texel = 0; texel < page.Color.Pixels.Length; texel += MeanStride)
            {
                float lux = Photometry.Luminance(page.Color.Pixels.Span[texel].AsVector3());
                (sum, count) = lux > 0 ? (sum + lux, count + 1) : (sum, count);
            }
        }

        return (float)(sum / Math.Max(count, 1));
    }

    private static bool IsLaidOutByKiln(SavedBake bake) =>
        bake.TexelsPerMeter > 0
        && bake.Pages.All(static page =>
            (page.Color.Width | page.Color.Height) % TileJob.Side == 0
            && page.Color.Pixels.Length <= BakePage.MaxSize * BakePage.MaxSize
            && page.Groups.Values.All(layer => layer.Color.Pixels.Length == page.Color.Pixels.Length)
            && page.Groups.Values.Select(static layer => layer.Direction).Concat([page.Direction, page.Shadowmask])
                .All(image => image is null || (image.Width, image.Height) == (page.Color.Width, page.Color.Height)));

    private static AtlasRegion RegionOf(IGrouping<(int Page, TexelRectangle Front), LevelNode> nodes, FloatImage page, bool isKilns)
    {
        (int x, int y, int width, int height) = nodes.Key.Front;
        int backTexels = (int)MathF.Round(nodes.First().Placement!.Value.BackOffset.X * page.Width);

        // An authored layout that reaches its edge was given a texel of margin.
        Vector2 size = new(width, height);
        bool hasMargin = isKilns && x > 0 && y > 0 && x + backTexels + width < page.Width && y + height < page.Height && (backTexels > 0
            ? backTexels == width + 2
            : nodes.Any(node => node.Placement!.Value.Policy == LightingPolicy.Pixel && node.Mesh!.SecondUvs.ToArray().Any(ReachesEdge)));
        int margin = hasMargin ? 1 : 0;
        bool hasBack = backTexels == width + 2 * margin && x + backTexels + width <= page.Width;
        return new AtlasRegion(width, height, margin, hasBack) { Page = nodes.Key.Page, X = x - margin, Y = y - margin };

        bool ReachesEdge(Vector2 uv) => Vector2.LessThanAny(Vector2.Min(uv, Vector2.One - uv) * size, new Vector2(0.49f));
    }
}
