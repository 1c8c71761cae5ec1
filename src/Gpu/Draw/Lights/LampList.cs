using System.Runtime.InteropServices;
using Kiln.Geometry;
using Silk.NET.WebGPU;

namespace Kiln.Gpu;

/// <summary>The lamps whose direct light the renderer adds. Each picture gets those that reach into its view.</summary>
internal sealed class LampList(GpuDevice device) : IDisposable
{
    /// <summary>In one view. <c>draw/lamps.wgsl</c> has the same number.</summary>
    public const int Capacity = 256;

    private readonly MirroredBuffer<LampRecord> inView = MirroredBuffer<LampRecord>.Uniform(device, "lamps", Capacity);
    private readonly MirroredBuffer<float> profiles = new(device, "IES profiles", BufferUsage.Storage);
    private readonly Dictionary<IesProfile, int> profileStarts = [];
    private readonly List<LampRecord> all = [], seen = [];
    private readonly List<float> distances = [];

    public GpuBuffer Records => inView.Buffer;

    public GpuBuffer Profiles => profiles.Buffer;

    /// <summary>What these lamps need of the shader, wherever the camera is, so that looking around compiles nothing.</summary>
    public SurfaceFeatures Features { get; private set; }

    /// <summary>Grows when the light that they give changes.</summary>
    public int Version { get; private set; }

    /// <summary>Whether some view has had more lamps than it can hold.</summary>
    public bool HasOverflowed { get; private set; }

    /// <summary>Replaces all lamps. They cast no shadows until <see cref="SetShadowMaps"/> is called.</summary>
    public void Set(ReadOnlySpan<Lamp> lamps)
    {
        bool hasChanged = all.Count != lamps.Length;
        if (profileStarts.Count > 2 * lamps.Length)
        {
            // Most of them are of lamps that have gone. Those still in use are added again below.
            profileStarts.Clear();
            profiles.Resize(0);
            hasChanged = true;
        }

        CollectionsMarshal.SetCount(all, lamps.Length);
        Features = 0;
        for (int index = 0; index < lamps.Length; index++)
        {
            var record = new LampRecord(WithProfile(lamps[index]), default);
            hasChanged |= record.Light != all[index].Light;
            all[index] = record;
            Features |= SurfaceFeatures.Lamps | (record.Light.MaskChannel >= 0 ? SurfaceFeatures.Shadowmask : 0);
        }

        Version += hasChanged ? 1 : 0;
        profiles.Upload();
    }

    /// <param name="lamp">Its index.</param>
    /// <param name="maps">It may be empty for now, and the shader is still made ready for maps.</param>
    /// <param name="cubeFaces">A bit for each face around the lamp that has one of the maps, or 0 if they are not a cube's.</param>
    public void SetShadowMaps(int lamp, ShadowRun maps, int cubeFaces)
    {
        all[lamp] = all[lamp] with { Maps = maps, CubeFaces = cubeFaces };
        Features |= SurfaceFeatures.ShadowMaps;
    }

    /// <summary>Uploads the lamps that light a view, the nearest if they are too many, and counts them.</summary>
    /// <param name="view">The camera.</param>
    /// <param name="isCapture">Whether to leave out the maps of mixed lamps, which show only dynamic instances.</param>
    public int Upload(in DrawView view, bool isCapture)
    {
        var volume = new ViewVolume(view);
        seen.Clear();
        distances.Clear();
        seen.EnsureCapacity(all.Count);
        distances.EnsureCapacity(all.Count);
        foreach (LampRecord lamp in all)
        {
            LightRecord light = lamp.Light;
            if (light.Intensity != Vector3.Zero && volume.Sees(light.Position, 1 / MathF.Sqrt(light.InverseRangeSquared)))
            {
                seen.Add(isCapture && light.MaskChannel >= 0 ? lamp with { Maps = default } : lamp);
                distances.Add(light.Shape == LightShape.Sun ? 0 : Vector3.DistanceSquared(light.Position, view.Eye));
            }
        }

        Span<LampRecord> chosen = CollectionsMarshal.AsSpan(seen);
        if (chosen.Length > Capacity)
        {
            CollectionsMarshal.AsSpan(distances).Sort(chosen);
            chosen = chosen[..Capacity];
            HasOverflowed = true;
        }

        inView.Set(0, chosen);
        inView.Upload();
        return chosen.Length;
    }

    public void Dispose()
    {
        inView.Dispose();
        profiles.Dispose();
    }

    private LightRecord WithProfile(in Lamp lamp)
    {
        // A sun has no place, and so no range from it.
        LightRecord record = lamp.Record.Shape == LightShape.Sun ? lamp.Record with { InverseRangeSquared = 0 } : lamp.Record;
        if (lamp.Profile is not { } profile)
        {
            return record;
        }

        if (!profileStarts.TryGetValue(profile, out int start))
        {
            profileStarts[profile] = start = profiles.Count;
            profiles.Resize(start + profile.Candela.Length);
            for (int index = 0; index < profile.Candela.Length; index++)
            {
                profiles.Set(start + index, profile.Candela[index] / MathF.Max(profile.PeakCandela, 1e-20f));
            }
        }

        return record with { ProfileStart = start, ProfilePolarCount = profile.PolarCount, ProfileAzimuthCount = profile.AzimuthCount };
    }

    /// <summary><c>Lamp</c> in <c>draw/lamps.wgsl</c>.</summary>
    private readonly record struct LampRecord(LightRecord Light, ShadowRun Maps, int CubeFaces = 0, int Padding = 0);
}
