namespace Kiln.Assets;

/// <summary>LM-63's goniometer types, by their stored numbers.</summary>
internal enum PhotometricType { C = 1, B = 2, A = 3 }

/// <summary>An IES file's table with its symmetry unfolded, read bilinearly in its own two angles. Outside them it is dark.</summary>
/// <remarks>
/// Type C has its pole at the nadir, -Z, and horizontal angles from +X toward +Y. Types A and B have (0, 0) at -Z, with vertical
/// angles toward +Y and horizontal ones toward +X; the pole of A is Y, and the pole of B is X.
/// </remarks>
internal sealed class CandelaTable
{
    private readonly Axis verticalAxis, horizontalAxis;
    private readonly double[] candela;
    private readonly int planeLength;

    /// <param name="type">What the angles mean.</param>
    /// <param name="vertical">In degrees, ascending.</param>
    /// <param name="horizontal">In degrees, ascending.</param>
    /// <param name="candela">For each horizontal angle, the value at each vertical one.</param>
    public CandelaTable(PhotometricType type, double[] vertical, double[] horizontal, double[] candela)
    {
        (Type, this.candela, planeLength, Peak) = (type, candela, vertical.Length, candela.Max());
        (verticalAxis, horizontalAxis) = (new Axis(vertical), new Axis(horizontal));
        IsRound = type == PhotometricType.C && horizontal[0] == horizontal[^1];
        if (type == PhotometricType.C)
        {
            horizontalAxis = UnfoldCircle(horizontalAxis);
        }
        else
        {
            verticalAxis = vertical[0] == 0 ? verticalAxis.MirrorAtStart() : verticalAxis;
            horizontalAxis =
                horizontal.Length == 1 ? new Axis([-90, 90], [0, 0]) : horizontal[0] == 0 ? horizontalAxis.MirrorAtStart() : horizontalAxis;
        }

        // The solid angle of a cell is a sine or cosine of the angle that runs from pole to pole.
        double[] down = Weights(verticalAxis.Degrees, type == PhotometricType.C ? Math.Sin : type == PhotometricType.A ? Latitude : _ => 1);
        double[] around = Weights(horizontalAxis.Degrees, type == PhotometricType.B ? Latitude : _ => 1);
        Lumens = Enumerable.Range(0, around.Length).Sum(h => around[h] * Enumerable.Range(0, down.Length).Sum(v => down[v] * At(h, v)));

        static double Latitude(double radians) => Math.Max(Math.Cos(radians), 0);
    }

    public PhotometricType Type { get; }

    /// <summary>Whether it is the same all around the nadir.</summary>
    public bool IsRound { get; }

    public double Peak { get; }

    public double Lumens { get; }

    /// <summary>Whether every measured angle is a multiple of a step.</summary>
    public bool FitsSteps(double verticalDegrees, double horizontalDegrees) =>
        verticalAxis.Degrees.All(angle => angle % verticalDegrees == 0) && horizontalAxis.Degrees.All(angle => angle % horizontalDegrees == 0);

    /// <summary>The integral of each node's linear tent times a density, over radians, by Simpson's rule.</summary>
    public static double[] Weights(double[] degrees, Func<double, double> density)
    {
        double[] weights = new double[degrees.Length];
        for (int i = 1; i < degrees.Length; i++)
        {
            double from = double.DegreesToRadians(degrees[i - 1]), width = double.DegreesToRadians(degrees[i]) - from;
            int steps = 2 * (1 + (int)(width * 16));
            for (int step = 0; step <= steps; step++)
            {
                double t = (double)step / steps;
                double share = (step % steps == 0 ? 1 : 2 + 2 * (step % 2)) * width / (3 * steps) * density(from + t * width);
                weights[i - 1] += (1 - t) * share;
                weights[i] += t * share;
            }
        }

        return weights;
    }

    /// <summary>The intensity at an angle from the nadir, in a plane turned from +X toward +Y.</summary>
    public double Sample(double polarDegrees, double azimuthDegrees)
    {
        double vertical = polarDegrees, horizontal = azimuthDegrees;
        if (Type == PhotometricType.C)
        {
            horizontal -= 360 * Math.Floor((horizontal - horizontalAxis.Degrees[0]) / 360);
        }
        else
        {
            (double sine, double forward) = double.SinCosPi(polarDegrees / 180);
            (double up, double right) = double.SinCosPi(azimuthDegrees / 180);
            (up, right) = (up * sine, right * sine);
            (vertical, horizontal) = Type == PhotometricType.A
                ? (180 * double.AsinPi(up), 180 * double.Atan2Pi(right, forward))
                : (180 * double.Atan2Pi(up, forward), 180 * double.AsinPi(right));
        }

        return verticalAxis.Locate(vertical) is var (v, down) && horizontalAxis.Locate(horizontal) is var (h, around)
            ? double.Lerp(double.Lerp(At(h, v), At(h, v + 1), down), double.Lerp(At(h + 1, v), At(h + 1, v + 1), down), around)
            : 0;
    }

    private double At(int horizontal, int vertical) => candela[horizontalAxis.Sources[horizontal] * planeLength + verticalAxis.Sources[vertical]];

    /// <summary>A quadrant mirrors twice, and a half (0 to 180, or 90 to 270) once. Anything else runs on into its own first plane.</summary>
    private static Axis UnfoldCircle(Axis axis)
    {
        while (axis.Degrees[^1] - axis.Degrees[0] is 90 or 180)
        {
            axis = axis.MirrorAtStart();
        }

        return axis.Degrees[^1] - axis.Degrees[0] >= 360
            ? axis
            : new Axis([.. axis.Degrees, axis.Degrees[0] + 360], [.. axis.Sources, axis.Sources[0]]);
    }

    /// <summary>Angles, and where each one's values are in the file's table.</summary>
    private sealed record Axis(double[] Degrees, int[] Sources)
    {
        public Axis(double[] degrees)
            : this(degrees, [.. Enumerable.Range(0, degrees.Length)])
        {
        }

        public Axis MirrorAtStart() =>
            new([.. Degrees.Skip(1).Reverse().Select(angle => 2 * Degrees[0] - angle), .. Degrees], [.. Sources.Skip(1).Reverse(), .. Sources]);

        public (int Cell, double Fraction)? Locate(double angle)
        {
            if (angle < Degrees[0] || angle > Degrees[^1])
            {
                return null;
            }

            int found = Array.BinarySearch(Degrees, angle), cell = Math.Clamp(found >= 0 ? found : ~found - 1, 0, Degrees.Length - 2);
            double width = Degrees[cell + 1] - Degrees[cell];
            return (cell, width > 0 ? (angle - Degrees[cell]) / width : 0);
        }
    }
}
