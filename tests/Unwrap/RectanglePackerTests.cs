using Kiln.Geometry;

namespace Kiln.Tests.Unwrap;

public class RectanglePackerTests
{
    [Fact]
    public void RectanglesNeverOverlapThroughAddsAndRemovals()
    {
        var random = new Random(5);
        var packer = new RectanglePacker(200, 150);
        bool[,] used = new bool[200, 150];
        List<PackedBox> placed = [];
        for (int step = 0; step < 20_000; step++)
        {
            int width = random.Next(1, 30), height = random.Next(1, 30);
            if (placed.Count > 0 && random.Next(100) < 45)
            {
                PackedBox gone = placed[random.Next(placed.Count)];
                placed.Remove(gone);
                packer.Remove(gone.X, gone.Y, gone.Width, gone.Height);
                Paint(gone, false);
            }
            else if (packer.TryAdd(width, height, out int x, out int y))
            {
                placed.Add(new PackedBox(x, y, width, height));
                Assert.True(x + width <= packer.UsedWidth && y + height <= packer.UsedHeight);
                Paint(placed[^1], true);
            }
        }

        placed.ForEach(rectangle => packer.Remove(rectangle.X, rectangle.Y, rectangle.Width, rectangle.Height));
        Assert.True(packer.TryAdd(200, 150, out _, out _));

        void Paint(PackedBox rectangle, bool value)
        {
            for (int texel = 0; texel < rectangle.Width * rectangle.Height; texel++)
            {
                ref bool cell = ref used[rectangle.X + texel % rectangle.Width, rectangle.Y + texel / rectangle.Width];
                Assert.True(cell != value);
                cell = value;
            }
        }
    }

    [Fact]
    public void FreedNeighboursJoin()
    {
        var packer = new RectanglePacker(64, 64);
        for (int count = 0; count < 16; count++)
        {
            Assert.True(packer.TryAdd(16, 16, out _, out _));
        }

        Assert.False(packer.TryAdd(1, 1, out _, out _));
        packer.Remove(16, 16, 16, 16);
        packer.Remove(32, 32, 16, 16);
        packer.Remove(16, 32, 16, 16);
        packer.Remove(32, 16, 16, 16);
        Assert.True(packer.TryAdd(32, 32, out int x, out int y));
        Assert.Equal((16, 16), (x, y));
    }

    [Fact]
    public void ManySmallRectanglesPackTightlyAndSquarely()
    {
        var random = new Random(6);
        var packer = new RectanglePacker(4096, 4096);
        long area = 0;
        for (int count = 0; count < 100_000; count++)
        {
            int width = random.Next(2, 13), height = random.Next(2, 13);
            Assert.True(packer.TryAdd(width, height, out _, out _));
            area += width * height;
        }

        Assert.InRange((double)area / packer.UsedWidth / packer.UsedHeight, 0.85, 1);
        Assert.InRange((double)packer.UsedWidth / packer.UsedHeight, 0.8, 1.25);
    }
}
