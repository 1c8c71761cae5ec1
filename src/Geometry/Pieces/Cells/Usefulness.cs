namespace Kiln.Geometry;

/// <summary>
/// Says how much a cell would gain from finer texels. Each cause of uneven light allows texels of some size. A cell whose own are larger
/// scores their ratio, and any other 0. It goes by geometry and not by samples of the light, which would miss the shadow of a thin pole.
/// </summary>
internal struct Usefulness(ChartCell cell)
{
    /// <summary>The score at which the foot of a small object would lose the full density. The whole level gives way before that does.</summary>
    public const float Essential = 4;

    /// <summary>The shade and the bounce light of an object change over about the distance to it, which gets this many texels.</summary>
    public const float TexelsPerDistance = 12;

    /// <summary>
    /// The same for a lamp, whose light on a floor falls with the cube of the distance. Where two densities meet, the seam's light is
    /// that of a point an eighth of a texel off, and this keeps the error there to about 2%.
    /// </summary>
    private const float TexelsPerLampDistance = 18;

    /// <summary>The size that a contact allows, in full texels. Under 1, it only ranks the contact above other causes.</summary>
    public const float AtContact = 2 / Essential;

    /// <summary>The same for the edge of a hard shadow.</summary>
    public const float AtShadowEdge = 0.75f;

    /// <summary>Each doubling of a cause's length past this many full texels costs twice the texels, for a thing that is no more important.</summary>
    private const float ShortTexels = 128;

    /// <summary>The most that a shading normal should turn between two texels.</summary>
    private const float RadiansPerTexel = 0.1f;

    /// <summary>The lamps that are looked at for one cell, brightest first, and the least share of the brightest that one must add.</summary>
    private const int MostLamps = 8;
    private const float LeastLampShare = 0.02f;

    public readonly ChartCell Cell => cell;

    /// <summary>The greatest so far.</summary>
    public float Score { get; private set; }

    /// <param name="cell">What to judge.</param>
    /// <param name="surroundings">The whole level, or what has changed in it.</param>
    public static float Of(ChartCell cell, Surroundings surroundings)
    {
        if (cell.Address.Level == 0)
        {
            return 0;
        }

        Usefulness usefulness = new(cell);
        if (surroundings.IsWhole)
        {
            usefulness.Note(RadiansPerTexel / cell.RadiansPerMeter, cell.Placed.Owner.Placed.Bounds.Size.Length());
        }

        usefulness.Look(new CellSide(cell, isBack: false), surroundings);
        if (IsLitFromBehind(cell, surroundings))
        {
            usefulness.Look(new CellSide(cell, isBack: true), surroundings);
        }

        return usefulness.Score;
    }

    /// <summary>Notes a cause of some length, which allows texels of some size.</summary>
    public void Note(float allowedMeters, float lengthMeters = 0)
    {
        if (cell.TexelMeters > allowedMeters)
        {
            float weight = MathF.Sqrt(MathF.Max(lengthMeters / (ShortTexels * cell.Placed.TexelMeters), 1));
            Score = MathF.Max(Score, cell.TexelMeters / MathF.Max(allowedMeters, AtContact * cell.Placed.TexelMeters) / weight);
        }
    }

    /// <summary>Whether a cause that allows texels of some size could raise the score. One far past essential need not be exact.</summary>
    public readonly bool CouldRise(float allowedMeters) => allowedMeters < cell.TexelMeters
        && Score * (Score < Essential ? 1 : 4) < cell.TexelMeters / MathF.Max(allowedMeters, AtContact * cell.Placed.TexelMeters);

    /// <summary>A two-sided slab has texels inside it, which are dark however near its other faces are.</summary>
    private static bool IsLitFromBehind(ChartCell cell, Surroundings surroundings)
    {
        (PlacedTree owner, int triangle) = (cell.Placed.Owner.Placed, cell.Triangles[0]);
        if (!owner.Tree.MaterialOf(triangle).TwoSided)
        {
            return false;
        }

        Box shell = cell.Placed.Owner.Edges.Value.SealedShellOf(triangle);
        foreach (LightShapeHint light in shell.IsEmpty ? [] : surroundings.Lights)
        {
            Vector3 local = Vector3.TransformNormal(light.Position - owner.WorldFromLocal.Translation, owner.LocalFromWorldAxes);
            if (!light.IsSun && shell.Overlaps(new Box(local, local)))
            {
                return true;
            }
        }

        return shell.IsEmpty;
    }

    private void Look(in CellSide side, Surroundings surroundings)
    {
        this = surroundings.AreObstaclesNew ? NearbySearch.Run(this, side, surroundings) : this;

        // Suns always count. A lamp that they outshine may be all the light that a room has.
        Span<(float Lux, int Index)> lamps = stackalloc (float, int)[MostLamps];
        lamps.Clear();
        for (int index = 0; index < surroundings.Lights.Length; index++)
        {
            ref readonly LightShapeHint light = ref surroundings.Lights[index];
            if (light.IsSun)
            {
                this = ShadowSearch.Run(this, side, light, surroundings);
            }
            else if (NoteLamp(side, light) is var lux && lux > lamps[0].Lux)
            {
                lamps[0] = (lux, index);
                lamps.Sort();
            }
        }

        foreach ((float lux, int index) in lamps)
        {
            this = lux > LeastLampShare * lamps[^1].Lux ? ShadowSearch.Run(this, side, surroundings.Lights[index], surroundings) : this;
        }
    }

    /// <summary>Notes how a lamp's own light varies over the cell. Returns the most that it can give.</summary>
    private float NoteLamp(in CellSide side, in LightShapeHint lamp)
    {
        // A measured distribution has detail down to a few degrees, and the edge of a cone takes a few texels.
        const float ProfileRadians = 1f / 32, TexelsInPenumbra = 8;
        Vector3 position = Vector3.Transform(lamp.Position, side.FromWorld);
        float meters = MathF.Max(side.MetersTo(new Box(position, position)), MathF.Max(lamp.Size / 2, cell.Placed.TexelMeters));
        if (position.Z + lamp.Size / 2 < side.Floor - cell.Spread * position.Length() || (lamp.RangeMeters > 0 && meters > lamp.RangeMeters))
        {
            return 0;
        }

        if (lamp.ConeRadians != Vector2.Zero)
        {
            float cosine = Vector3.Dot(Vector3.TransformNormal(lamp.Forward, side.FromWorld), Vector3.Normalize(-position));
            float angle = MathF.Acos(Math.Clamp(cosine, -1, 1)), share = (cell.Half.Length() + side.PaddingMeters) / position.Length();
            float spread = share < 1 ? MathF.Asin(share) : MathF.PI;
            if (angle - spread > lamp.ConeRadians.Y)
            {
                return 0;
            }

            if (!(angle + spread < lamp.ConeRadians.X))
            {
                Note(MathF.Max(meters * (lamp.ConeRadians.Y - lamp.ConeRadians.X) / TexelsInPenumbra, side.SharpestShadowOf(position)));
            }
        }

        Note(meters * (lamp.HasProfile ? ProfileRadians : 1 / TexelsPerLampDistance));
        return lamp.Candela / (meters * meters);
    }
}
