using System.Buffers;
using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>A rectangle of the finished atlas whose surfaces are worked out together: an instance's room, or a page of light probes.</summary>
/// <param name="Page">Its index in the saved bake.</param>
/// <param name="Room">Where it lies there. It has no members if it holds light probes.</param>
/// <param name="IsMapped">Whether it is lit per pixel, so that rays can end on its texels.</param>
/// <param name="Write">Writes its surfaces, at their places on the page.</param>
internal sealed record Plot(int Page, AtlasRegion Room, bool IsMapped, Action<ISurfaceRows> Write)
{
    public int Sides => Room.HasBack ? 2 : 1;

    public int Margin => Room.Front.X - Room.X;
}

/// <summary>The surfaces under a whole plot. A large level has no memory for all of them, so they are worked out each time.</summary>
internal sealed class PlotSurfaces : ISurfaceRows, IDisposable
{
    private readonly AtlasRegion room;
    private readonly TexelSurface[] surfaces;

    public PlotSurfaces(Plot plot)
    {
        room = plot.Room;
        surfaces = ArrayPool<TexelSurface>.Shared.Rent(room.Width * room.Height);
        Array.Clear(surfaces, 0, room.Width * room.Height);
        plot.Write(this);
    }

    /// <summary>Counted from the plot's corner. The back's columns follow the front's.</summary>
    public ref readonly TexelSurface this[int x, int y] => ref surfaces[y * room.Width + x];

    public Span<TexelSurface> SurfaceRow(int x, int y, int count) => surfaces.AsSpan((y - room.Y) * room.Width + x - room.X, count);

    public void Dispose() => ArrayPool<TexelSurface>.Shared.Return(surfaces);
}
