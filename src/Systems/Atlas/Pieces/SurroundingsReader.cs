using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>
/// Reads from a world what makes the light on a large surface vary. Hidden instances and lamps count, so that showing one needs no new texels.
/// </summary>
/// <param name="world">Its static instances and its lights.</param>
/// <param name="meshes">Their meshes.</param>
/// <param name="getSky">The sky as it is now.</param>
internal sealed class SurroundingsReader(World world, MeshLibrary meshes, Func<Sky?> getSky)
{
    private readonly WeakReference<FloatImage?> searched = new(null);
    private LightShapeHint? sunOfImage;

    public QueryDescription Statics { get; } = new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Dynamic, CoarseDetail>();

    public QueryDescription Lamps { get; } = new QueryDescription().WithAll<Light, WorldTransform>();

    public Sky? Sky => getSky();

    /// <summary>For planning a level that no engine has. It adds the level's lamps to a world that has its instances.</summary>
    public static SurroundingsReader OfLevel(Level level, Func<LevelNode, Matrix4x4> worldFromLocal, World world, MeshLibrary meshes)
    {
        foreach (LevelNode node in level.Nodes.Where(static node => node.Light is not null))
        {
            // All that is asked of a profile is whether there is one.
            Light light = node.Light!.Value with { Profile = new IesHandle(node.Profile is null ? 0 : 1) };
            world.Create(light, new WorldTransform { WorldFromLocal = worldFromLocal(node) });
        }

        return new SurroundingsReader(world, meshes, () => level.Sky);
    }

    public Obstacle ObstacleOf(Entity entity) =>
        meshes.EntryOf(world.Read<Instance>(entity).Mesh).PlaceAt(world.Read<WorldTransform>(entity).WorldFromLocal);

    public Surroundings ReadAll() => new(ReadObstacles(), ReadLights());

    public Obstacle[] ReadObstacles()
    {
        List<Obstacle> obstacles = [];
        ForEachStatic((mesh, worldFromLocal) => obstacles.Add(mesh.PlaceAt(worldFromLocal)));
        return [.. obstacles];
    }

    public LightShapeHint[] ReadLights()
    {
        List<LightShapeHint?> lights = [SunOf(Sky)];
        foreach (Chunk chunk in world.Query(Lamps))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                lights.Add(HintOf(chunk.GetReadOnlySpan<Light>()[row], chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal));
            }
        }

        ForEachStatic((mesh, worldFromLocal) => lights.AddRange(LightShapeHint.OfGlow(mesh.Mesh, worldFromLocal) is { } glow ? [glow] : []));
        return [.. lights.OfType<LightShapeHint>()];
    }

    private static LightShapeHint? HintOf(in Light light, in Matrix4x4 worldFromLocal)
    {
        if (light.Mode == LightMode.RealTime || LampConversion.FindProblem(light) is not null)
        {
            return null;
        }

        Gpu.LightRecord record = LampConversion.ToLamp(light, worldFromLocal, profile: null).Record;
        return light.Type == LightType.Sun
            ? new LightShapeHint { IsSun = true, Forward = record.Forward, Size = light.AngularDiameterRadians }
            : new LightShapeHint
            {
                Position = record.Position,
                Forward = light.Type == LightType.Spot ? record.Forward : default,
                Size = 2 * MathF.Min(record.Extent.X, record.Extent.Y),
                Candela = Photometry.Luminance(record.Intensity),
                RangeMeters = light.RangeMeters,
                ConeRadians = light.Type == LightType.Spot ? new Vector2(light.InnerConeRadians, light.OuterConeRadians) : default,
                HasProfile = light.Profile != default,
            };
    }

    private LightShapeHint? SunOf(Sky? sky)
    {
        if (sky?.Image is not { } image)
        {
            return null;
        }

        if (!searched.TryGetTarget(out FloatImage? known) || known != image)
        {
            sunOfImage = SkySun.Find(image);
            searched.SetTarget(image);
        }

        return sunOfImage is { } sun ? sun with { Forward = Vector3.Transform(sun.Forward, Matrix4x4.CreateRotationY(sky.RotationRadians)) } : null;
    }

    private void ForEachStatic(Action<MeshEntry, Matrix4x4> visit)
    {
        foreach (Chunk chunk in world.Query(Statics))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                if (meshes.Find(chunk.GetReadOnlySpan<Instance>()[row].Mesh) is { } mesh)
                {
                    visit(mesh, chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal);
                }
            }
        }
    }
}
