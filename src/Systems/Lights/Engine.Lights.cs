using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

public sealed partial class Engine
{
    /// <summary>The greatest <see cref="Light.Group"/>.</summary>
    internal const int MaxLightGroups = Assets.Limits.LightGroups;

    private readonly List<IesProfile> profiles = [];
    private readonly Dictionary<int, Vector3> groupTints = [];

    /// <summary>The light from outside the level, and the background. It is black at first.</summary>
    public Sky Sky
    {
        get;
        set
        {
            ThrowIfNotLight(value.RadianceNits, "A sky's radiance");
            field = float.IsFinite(value.RotationRadians) ? value : throw new ArgumentException("A sky's rotation must be finite.", nameof(value));
            Baker.Scene.SetSky(value);
        }
    } = Sky.Black;

    /// <summary>Whether a lamp, an emissive instance or the sky gives any light.</summary>
    public bool HasLight
    {
        get
        {
            bool hasLight = Sky.RadianceNits != Vector3.Zero || World.CountEntities(new QueryDescription().WithAll<Light>()) > 0
                || PlacedDecals.HasEmission;
            for (int id = 1; id < Meshes.IdLimit && !hasLight; id++)
            {
                hasLight = Meshes.Find(new MeshHandle(id))?.Mesh.Parts.Any(static part => part.Material.EmissionNits != Vector3.Zero) ?? false;
            }

            return hasLight;
        }
    }

    internal LightSystem Lights { get; }

    /// <summary>Makes a photometric profile available to <see cref="Light.Profile"/>. Adding it again gives the same handle.</summary>
    public IesHandle AddProfile(IesProfile profile)
    {
        if (!profiles.Contains(profile))
        {
            profiles.Add(profile);
        }

        return new IesHandle(profiles.IndexOf(profile) + 1);
    }

    /// <summary>The profile behind a handle, or null for the default handle.</summary>
    public IesProfile? GetProfile(IesHandle handle) => handle == default ? null : profiles[handle.Id - 1];

    /// <summary>What multiplies a light group's light. It is white at first.</summary>
    public Vector3 GetLightGroupTint(int group) => groupTints.GetValueOrDefault(group, Vector3.One);

    /// <summary>Switches, dims or recolours a light group with all its bounce light. The next update shows it, and traces no rays for it.</summary>
    /// <param name="group">A <see cref="Light.Group"/>, from 1.</param>
    /// <param name="tint">Linear, and may exceed 1.</param>
    public void SetLightGroupTint(int group, Vector3 tint)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(group, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(group, MaxLightGroups);
        ThrowIfNotLight(tint, "A tint");
        groupTints[group] = tint;
    }

    private static void ThrowIfNotLight(Vector3 value, string what)
    {
        if (!Vector3.GreaterThanOrEqualAll(value, Vector3.Zero) || !float.IsFinite(Vector3.Sum(value)))
        {
            throw new ArgumentException($"{what} must be finite and not negative, and {value} is not.", nameof(value));
        }
    }

    private void ApplyGroupTints()
    {
        for (int layer = 0; layer < Baker.Layers.Count; layer++)
        {
            Baker.SetTint(Baker.Layers[layer], GetLightGroupTint(Baker.Layers[layer].Group));
        }
    }
}
