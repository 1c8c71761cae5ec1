using System.Runtime.InteropServices;
using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary><c>Frame</c> in <c>draw/frame.wgsl</c>.</summary>
[StructLayout(LayoutKind.Sequential, Size = Bytes)]
internal readonly struct FrameRecord(in DrawView view, RenderSettings settings, Sky sky, float preExposure, bool isClipped = true)
{
    public const int Bytes = 160;

    public readonly Matrix4x4 ClipFromRelative = view.ClipFromRelative;
    public readonly Vector3 Eye = view.Eye;
    public readonly float PreExposure = preExposure;
    public readonly Vector3 Forward = view.Forward;
    public readonly float Perspective = view.IsOrthographic ? 0 : 1;
    public readonly Vector3 Right = view.Right;
    public readonly float LowestY = isClipped ? MathF.Max(settings.ClipBelowMeters - view.Eye.Y, float.MinValue) : float.MinValue;
    public readonly Vector3 Up = view.Up;
    public readonly float HighestY = isClipped ? MathF.Min(settings.ClipAboveMeters - view.Eye.Y, float.MaxValue) : float.MaxValue;
    public readonly Vector3 SkyNits = sky.RadianceNits;
    public readonly float SkyTurns = sky.RotationRadians / MathF.Tau;
    public readonly Vector3 AmbientLux = new(settings.AmbientLux);
    public readonly float Seconds = (float)settings.Seconds;
}
