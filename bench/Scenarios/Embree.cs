using System.Runtime.InteropServices;

namespace Kiln.Bench;

/// <summary>Embree 3 over one flat list of triangles, at its best build quality, tracing single rays on all cores.</summary>
internal sealed unsafe partial class Embree : IDisposable
{
    private const string Library = "libembree3.so.3";
    private const int TriangleGeometry = 0, IndexBuffer = 0, VertexBuffer = 1, UInt3 = 0x5003, Float3 = 0x9003, HighQuality = 2;
    private const int RaysPerJob = 1024;

    private readonly nint device = rtcNewDevice(0), scene;

    /// <param name="corners">Three for each triangle.</param>
    public Embree(ReadOnlySpan<Vector3> corners)
    {
        scene = rtcNewScene(device);
        nint geometry = rtcNewGeometry(device, TriangleGeometry);
        corners.CopyTo(new Span<Vector3>(rtcSetNewGeometryBuffer(geometry, VertexBuffer, 0, Float3, 12, corners.Length), corners.Length));
        int* indices = (int*)rtcSetNewGeometryBuffer(geometry, IndexBuffer, 0, UInt3, 12, corners.Length / 3);
        for (int corner = 0; corner < corners.Length; corner++)
        {
            indices[corner] = corner;
        }

        rtcCommitGeometry(geometry);
        _ = rtcAttachGeometry(scene, geometry);
        rtcReleaseGeometry(geometry);
        rtcSetSceneBuildQuality(scene, HighQuality);
        rtcCommitScene(scene);
        if (rtcGetDeviceError(device) is not 0 and int error)
        {
            throw new InvalidOperationException($"Embree failed with error {error}.");
        }
    }

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    /// <summary>A miss has an infinite distance.</summary>
    public void Trace(TestRay[] rays, float[] distances) => Parallel.For(0, rays.Length / RaysPerJob, job =>
    {
        // Embree needs the record on a 16-byte boundary.
        byte* room = stackalloc byte[sizeof(RayHit) + 15];
        var record = (RayHit*)((nuint)(room + 15) & ~(nuint)15);
        Context context = new() { Instance = -1 };
        for (int ray = job * RaysPerJob; ray < (job + 1) * RaysPerJob; ray++)
        {
            (Vector4 origin, Vector4 direction) = rays[ray];
            *record = new RayHit { Origin = origin, Direction = direction, Far = float.PositiveInfinity, Mask = -1, Geometry = -1 };
            rtcIntersect1(scene, &context, record);
            distances[ray] = record->Far;
        }
    });

    public void Dispose()
    {
        rtcReleaseScene(scene);
        rtcReleaseDevice(device);
    }

    [LibraryImport(Library)]
    private static partial nint rtcNewDevice(nint configuration);

    [LibraryImport(Library)]
    private static partial int rtcGetDeviceError(nint device);

    [LibraryImport(Library)]
    private static partial nint rtcNewScene(nint device);

    [LibraryImport(Library)]
    private static partial nint rtcNewGeometry(nint device, int type);

    [LibraryImport(Library)]
    private static partial void* rtcSetNewGeometryBuffer(nint geometry, int type, int slot, int format, nint strideBytes, nint count);

    [LibraryImport(Library)]
    private static partial void rtcCommitGeometry(nint geometry);

    [LibraryImport(Library)]
    private static partial uint rtcAttachGeometry(nint scene, nint geometry);

    [LibraryImport(Library)]
    private static partial void rtcReleaseGeometry(nint geometry);

    [LibraryImport(Library)]
    private static partial void rtcSetSceneBuildQuality(nint scene, int quality);

    [LibraryImport(Library)]
    private static partial void rtcCommitScene(nint scene);

    [LibraryImport(Library)]
    [SuppressGCTransition]
    private static partial void rtcIntersect1(nint scene, Context* context, RayHit* rayHit);

    [LibraryImport(Library)]
    private static partial void rtcReleaseScene(nint scene);

    [LibraryImport(Library)]
    private static partial void rtcReleaseDevice(nint device);

    /// <summary>RTCIntersectContext. Zeros mean incoherent rays and no filter.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 24)]
    private struct Context
    {
        [FieldOffset(16)] public int Instance;
    }

    /// <summary>RTCRayHit. The fourth words of the origin and the direction are the near distance and the time.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private struct RayHit
    {
        [FieldOffset(0)] public Vector4 Origin;
        [FieldOffset(16)] public Vector4 Direction;
        [FieldOffset(32)] public float Far;
        [FieldOffset(36)] public int Mask;
        [FieldOffset(72)] public int Geometry;
    }
}
