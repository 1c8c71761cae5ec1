namespace Kiln.Gpu;

/// <summary><c>InstanceRecord</c> in <c>draw/surface_inputs.wgsl</c>. At 96 bytes, WebGPU's default binding limit holds 1.39 million.</summary>
internal struct InstanceRecord
{
    public const int Bytes = 96;

    public Vector4 WorldX, WorldY, WorldZ;
    public Vector4 Placement;
    public Vector3 Tint;
    public float EmissionScale;
    public Vector2 BackOffset;
    public int FirstLightmapUv;
    public float Handedness;

    public void SetTransform(in Matrix4x4 worldFromLocal)
    {
        Matrix4x4 columns = Matrix4x4.Transpose(worldFromLocal);
        (WorldX, WorldY, WorldZ) = (columns.X, columns.Y, columns.Z);
        Handedness = Vector3.Dot(Vector3.Cross(WorldX.AsVector3(), WorldY.AsVector3()), WorldZ.AsVector3()) < 0 ? -1 : 1;
    }
}
