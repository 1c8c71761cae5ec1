namespace Kiln.Geometry;

/// <summary>Looks through the triangles around one side of a cell, in that side's frame.</summary>
internal interface ITriangleSearch
{
    bool MayMatter(Box box);

    void Visit(in Obstacle obstacle, int triangle, in Matrix4x4 fromLocal);
}

/// <summary>The front or the back of a cell. In its frame the cell's box is at the origin, and +Z leads into the air.</summary>
internal readonly struct CellSide(ChartCell cell, bool isBack)
{
    /// <summary>A face that leans more than about 35 degrees from another stands against it, and one that leans less continues it.</summary>
    public const float GentleCosine = 0.82f;

    public Matrix4x4 FromWorld { get; } = isBack ? cell.CellFromWorld * Matrix4x4.CreateScale(1, 1, -1) : cell.CellFromWorld;

    /// <summary>Anything lower than this lies in the surface or behind it.</summary>
    public float Floor => Rounding - cell.Half.Z;

    /// <summary>A cause this near counts as within the cell, so that texels change their size only where the light is even.</summary>
    public float PaddingMeters => 2 * cell.TexelMeters;

    private float Rounding => 0.02f * cell.Placed.TexelMeters + 2e-6f * (FromWorld.Translation.Length() + cell.Half.Length());

    public static bool IsGentle(in PlacedTriangle triangle) => MathF.Abs(Vector3.Normalize(triangle.AreaNormal).Z) > GentleCosine;

    public float MetersTo(Box box) => Vector3.Max(Vector3.Max(box.Min - cell.Half, -cell.Half - box.Max), Vector3.Zero).Length();

    /// <summary>
    /// The finest texels that a lamp's shadows call for. They stretch to the horizon, ever fainter, so from a few times its height on
    /// their texels grow, up to an angle of 1/64 as the lamp sees them.
    /// </summary>
    public float SharpestShadowOf(Vector3 lamp)
    {
        float meters = MetersTo(new Box(lamp, lamp)), heights = meters / (4 * MathF.Max(lamp.Z - Floor, cell.Placed.TexelMeters));
        return MathF.Max(Usefulness.AtShadowEdge * cell.Placed.TexelMeters, MathF.Min(heights * heights * cell.Placed.TexelMeters, meters / 64));
    }

    /// <summary>
    /// Whether an open edge has a surface under it along a direction, as a road or a roof has. The rim of a terrain, or the joint
    /// between two of its tiles, has none, and shades nothing.
    /// </summary>
    public bool Overhangs(Vector3 from, Vector3 to, Vector3 direction, Surroundings surroundings)
    {
        Matrix4x4.Invert(FromWorld, out Matrix4x4 toWorld);
        foreach (float share in (ReadOnlySpan<float>)[0.5f, 0.05f, 0.95f])
        {
            Vector3 origin = Vector3.Transform(Vector3.Lerp(from, to, share) - Vector3.UnitZ * Rounding, toWorld);
            if (surroundings.Whole.Tree.Raycast(origin, Vector3.TransformNormal(direction, toWorld), float.MaxValue, out TriangleHit hit) >= 0
                && hit.IsBack == isBack)
            {
                return true;
            }
        }

        return false;
    }

    public void Search<TSearch>(Surroundings surroundings, ref TSearch search)
        where TSearch : struct, ITriangleSearch => Walk(surroundings.Tree.Tree, FromWorld, surroundings.Obstacles, -1, ref search);

    /// <summary>Walks the tree over the obstacles if no owner is given, and otherwise that obstacle's own.</summary>
    private static void Walk<TSearch>(WideTree tree, in Matrix4x4 transform, Obstacle[] obstacles, int owner, ref TSearch search)
        where TSearch : struct, ITriangleSearch
    {
        Span<int> stack = stackalloc int[WideTree.MaxDepth * WideNode.Width];
        stack[0] = 0;
        for (int depth = tree.Order.Length > 0 ? 1 : 0; depth > 0;)
        {
            ref readonly WideNode node = ref tree.Nodes[stack[--depth]];
            for (int slot = 0; slot < node.SlotCount; slot++)
            {
                if (!search.MayMatter(node.BoundsAt(slot).Transform(transform)))
                {
                    continue;
                }

                if (node.ChildAt(slot) is >= 0 and int child)
                {
                    stack[depth++] = child;
                }

                foreach (int primitive in tree.PrimitivesOf(node.LeafAt(slot)))
                {
                    if (owner >= 0)
                    {
                        search.Visit(obstacles[owner], primitive, transform);
                    }
                    else
                    {
                        PlacedTree placed = obstacles[primitive].Placed;
                        Walk(placed.Tree.Tree, placed.WorldFromLocal * transform, obstacles, primitive, ref search);
                    }
                }
            }
        }
    }
}
