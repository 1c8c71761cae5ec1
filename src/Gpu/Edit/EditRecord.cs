using System.Runtime.InteropServices;

namespace Kiln.Gpu;

/// <summary><c>KilnEdit</c> in <c>edit/canvas.wgsl</c>.</summary>
[StructLayout(LayoutKind.Explicit, Size = 96)]
internal struct EditRecord
{
    [FieldOffset(0)] public Vector3 AxisX;
    [FieldOffset(12)] public int IsBox;
    [FieldOffset(16)] public Vector3 AxisY;
    [FieldOffset(28)] public float Softness;
    [FieldOffset(32)] public Vector3 AxisZ;
    [FieldOffset(44)] public float Strength;
    [FieldOffset(48)] public Vector3 Center;
    [FieldOffset(64)] public Vector3 Factor;
    [FieldOffset(80)] public Vector3 AddedLux;
}
