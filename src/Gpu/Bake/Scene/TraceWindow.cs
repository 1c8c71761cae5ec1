namespace Kiln.Gpu;

/// <summary>
/// While a level is baked in regions, the baker holds only a window of an instance's rectangle, or nothing of it. Rays that land elsewhere
/// read the backdrop: the same rectangle at a coarse density. The default value stands for a rectangle that is held whole.
/// </summary>
/// <param name="BackdropFirst">Where the instance starts in the backdrop, over all pages, or -1.</param>
/// <param name="BackdropPageWidth">Of the page that it was baked on.</param>
/// <param name="BackdropBackColumns">How far to the right of that its back starts.</param>
/// <param name="Left">The window's first column, counted in the rectangle. The instance's <see cref="TraceTexels"/> start there.</param>
/// <param name="Top">Its first row.</param>
/// <param name="Width">Its columns.</param>
/// <param name="Height">Its rows.</param>
internal readonly record struct TraceWindow(
    int BackdropFirst, ushort BackdropPageWidth, ushort BackdropBackColumns, ushort Left = 0, ushort Top = 0, ushort Width = 0, ushort Height = 0);

/// <summary>How rays read the backdrop. The default value stands for a level that has none.</summary>
/// <param name="Stride">How many texels a side one of its texels stands for.</param>
/// <param name="NearTexels">In the texels that a ray comes from. A shorter ray does not read it.</param>
internal readonly record struct TraceBackdrop(ushort Stride, ushort NearTexels);
