namespace Kiln.Assets;

/// <summary>Resamples a measured table onto the even grid that a shader reads, refining it until the flux is kept.</summary>
internal static class CandelaGrid
{
    private const double FluxTolerance = 0.002;
    private const int MostSamples = 1 << 20, MostPolarSteps = 360 * 64;

    public static (int PolarCount, int AzimuthCount, float[] Candela) Resample(CandelaTable table)
    {
        // Most tables are measured on multiples of these steps, and the grid then holds their values exactly.
        int polarSteps = 360;
        int azimuthCount = table.IsRound ? 1 : table.Type == PhotometricType.C && table.FitsSteps(0.5, 2.5) ? 144 : 360;
        while (true)
        {
            double[] polar = [.. Enumerable.Range(0, polarSteps + 1).Select(step => 180.0 * step / polarSteps)];
            double[] weights = CandelaTable.Weights(polar, Math.Sin);
            float[] candela = new float[polar.Length * azimuthCount];
            double lumens = 0;
            for (int i = 0; i < candela.Length; i++)
            {
                candela[i] = (float)table.Sample(polar[i % polar.Length], 360.0 * (i / polar.Length) / azimuthCount);
                lumens += candela[i] * weights[i % polar.Length] * Math.Tau / azimuthCount;
            }

            if (Math.Abs(lumens - table.Lumens) <= FluxTolerance * table.Lumens)
            {
                return (polar.Length, azimuthCount, candela);
            }

            if (2 * candela.Length > MostSamples || polarSteps == MostPolarSteps)
            {
                // The beam is finer than any grid that we can afford. Its shape blurs, but the room still gets the right light.
                float scale = lumens > 0 ? (float)(table.Lumens / lumens) : 1;
                return (polar.Length, azimuthCount, Array.ConvertAll(candela, value => value * scale));
            }

            polarSteps *= 2;
        }
    }
}
