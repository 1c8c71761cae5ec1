using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Support;

namespace Kiln.Tests.Probes;

internal static class ProbeStage
{
    public static Entity AddBall(this Stage stage, Vector3 position, float radius = 0.1f)
    {
        Entity ball = stage.Add(Stage.Matte(1), shapes => shapes.AddSphere(Vector3.Zero, radius, 8), new Transform(position));
        stage.World.Add<Dynamic>(ball);
        return ball;
    }

    /// <summary>The irradiance that the renderer would read for an instance with one probe, by default on a surface that faces up.</summary>
    public static Vector3 LuxOn(this Stage stage, Entity entity, Vector3? normal = null)
    {
        LightmapPlacement placement = stage.World.Read<LightmapPlacement>(entity);
        Assert.Equal(LightingPolicy.Probe, placement.Policy);
        var page = stage.Engine.Pages[placement.Page].Binding;
        FloatImage image = page.Color.ReadFloats();
        Vector3[] texels = [.. Enumerable.Range(0, ProbeBasis.Count).Select(texel =>
            image.Pixels.Span[(placement.Rectangle.Y + texel / 4) * image.Width + placement.Rectangle.X + texel % 4].AsVector3())];
        return ProbeBasis.Irradiance(texels, normal ?? Vector3.UnitY) * page.LuxPerUnit;
    }

    /// <summary>Moves an object, runs one frame, and reads its light.</summary>
    public static Vector3 MoveAndRead(this Stage stage, Entity entity, Vector3 position)
    {
        stage.World.Get<Transform>(entity).Position = position;
        stage.Engine.Update(1 / 60f);
        return stage.LuxOn(entity);
    }
}
