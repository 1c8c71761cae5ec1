using Kiln.Systems;

namespace Kiln.Sample;

internal enum BrushMode
{
    Light,
    Darkness,
    Tint,
}

/// <summary>Paints on the lightmap. A stroke is a row of dabs, and each dab is an edit over the bake.</summary>
internal sealed class LightBrush(Engine engine)
{
    private const float SpacingInRadii = 0.5f;

    /// <summary>How many edits there were before each stroke.</summary>
    private readonly Stack<int> strokes = [];
    private Vector3? lastDab;

    public BrushMode Mode { get; set; }

    public Vector3 Color { get; set; } = new(0.2f, 0.55f, 1);

    public float Lux { get; set; } = 60;

    /// <summary>How much of the darkness or the tint one dab gives.</summary>
    public float Strength { get; set; } = 0.5f;

    public float RadiusMeters { get; set; } = 0.4f;

    public float Softness { get; set; } = 1;

    public bool IsBox { get; set; }

    public int StrokeCount => strokes.Count;

    /// <summary>Takes the stroke on to a point, or ends it if nothing was hit.</summary>
    public void Drag(in RaycastHit hit)
    {
        if (!hit.IsHit)
        {
            lastDab = null;
        }
        else if (lastDab is not { } last)
        {
            strokes.Push(engine.Edits.Count);
            Dab(hit.Point);
        }
        else if (Vector3.Distance(last, hit.Point) >= SpacingInRadii * RadiusMeters)
        {
            Dab(hit.Point);
        }
    }

    public void Undo()
    {
        for (int kept = strokes.TryPop(out int count) ? count : int.MaxValue; engine.Edits.Count > kept;)
        {
            engine.Edits.Remove(engine.Edits[^1]);
        }

        lastDab = null;
    }

    public void Clear()
    {
        engine.Edits.Clear();
        strokes.Clear();
        lastDab = null;
    }

    private void Dab(Vector3 point)
    {
        lastDab = point;
        EditShape shape = IsBox
            ? EditShape.Box(point, new Vector3(2 * RadiusMeters), softness: Softness) : EditShape.Sphere(point, RadiusMeters, Softness);
        _ = Mode switch
        {
            BrushMode.Light => engine.Edits.Paint(shape, Color * Lux),
            BrushMode.Darkness => engine.Edits.Darken(shape, Strength),
            _ => engine.Edits.Tint(shape, Vector3.Lerp(Vector3.One, Color, Strength)),
        };
    }
}
