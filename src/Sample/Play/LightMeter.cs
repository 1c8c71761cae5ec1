using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>Reads the light under the cursor and in the air at the player's eye, a frame or two late so that it never waits.</summary>
internal sealed class LightMeter(Engine engine)
{
    // The engine frees it.
    private readonly LightQuery query = engine.CreateLightQuery();

    /// <summary>The irradiance on the last surface that was pointed at.</summary>
    public Vector3? SurfaceLux { get; private set; }

    /// <summary>Null where no light probe is in sight.</summary>
    public float? AirLux { get; private set; }

    public static float Luminance(Vector3 color) => Vector3.Dot(color, new Vector3(0.2126f, 0.7152f, 0.0722f));

    public void Update(LightRay ray, Vector3 eye)
    {
        if (query.Poll())
        {
            SurfaceLux = query.Hits[0].IsHit ? query.Hits[0].IrradianceLux : SurfaceLux;
            AirLux = query.Points is [{ HasProbes: true } air] ? air.BrightnessLux : null;
        }

        if (!query.IsPending)
        {
            // Asking about the air would have probes baked for a level that needs none.
            query.Submit([ray], engine.LightProbes.Field.Probes.IsEmpty ? [] : [eye]);
        }
    }
}
