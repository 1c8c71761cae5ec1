using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using Silk.NET.WebGPU;

namespace Kiln.Tests.Tracing;

[Collection("Gpu")]
public sealed class GpuTraceTests(GpuFixture gpu)
{
    private const string Kernel = """
        #include "bake/scene/trace.wgsl"
        @group(0) @binding(0) var<storage, read_write> rays: array<vec4f>;

        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u) {
            let hit = trace(Ray(rays[2u * id.x].xyz, rays[2u * id.x + 1u].xyz, FAR, NONE, false, 0u));
            rays[2u * id.x] = vec4f(f32(bitcast<i32>(hit.instance)), hitDistance(hit), f32(hit.isBack), 0.0);
        }
        """;

    /// <summary>A device from a host is not known to be a software one, so it reads the heap as a graphics card does.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public unsafe void TheGpuFindsWhatBruteForceFinds(bool asAHost)
    {
        using GpuDevice? hosted = asAHost ? GpuDevice.FromHost(gpu.Device.Api, gpu.Device.Instance, gpu.Device.Handle) : null;
        RandomScene scene = new(7, 30, 400);
        (Vector3 Origin, Vector3 Direction)[] rays = [.. Enumerable.Range(0, 512).Select(_ => scene.Ray())];
        Vector4[] hits = Trace(hosted ?? gpu.Device, scene.Instances, rays);
        for (int ray = 0; ray < rays.Length; ray++)
        {
            (int instance, float distance, bool isBack) = scene.BruteForce(rays[ray].Origin, rays[ray].Direction);
            Assert.Equal(instance, hits[2 * ray].X);
            Assert.True(instance < 0 || (MathF.Abs(hits[2 * ray].Y - distance) < 1e-3f && hits[2 * ray].Z == (isBack ? 1 : 0)), $"ray {ray}");
        }
    }

    /// <summary>Long slivers overlap in every box, so most children of most nodes wait, and queue after queue is set aside.</summary>
    [Fact]
    public void AFullQueueLosesNoNode()
    {
        Random random = new(11);
        MeshBuilder slivers = new();
        for (int sliver = 0; sliver < 30_000; sliver++)
        {
            (Vector3 start, Vector3 end, Vector3 width) = (Point(), Point(), 1e-4f * Point());
            slivers.AddQuad(start, end, end + width, start + width);
        }

        MeshTree tree = new(slivers.Build());
        (Vector3 Origin, Vector3 Direction)[] rays = [.. Enumerable.Range(0, 64).Select(_ => (Point(), Point()))];
        Vector4[] hits = Trace(gpu.Device, [new PlacedTree(tree, Matrix4x4.Identity)], rays);
        float[] expected = [.. rays.Select(ray => tree.Raycast(ray.Origin, ray.Direction, float.MaxValue, out TriangleHit hit) ? hit.Distance : -1)];
        Assert.InRange(expected.Count(distance => distance >= 0), 8, 63);
        Assert.All(expected, (distance, ray) => Assert.Equal(distance, hits[2 * ray].X < 0 ? -1 : hits[2 * ray].Y, 0.01f));

        Vector3 Point() => new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) * 2 - Vector3.One;
    }

    [Fact]
    public void NoRaySlipsBetweenTheTrianglesOfAClosedMesh()
    {
        Mesh sphere = new MeshBuilder().AddSphere(new Vector3(1000, 0, 1000), 1, 24).Build();
        Vector3 origin = new(1000.1f, 0.2f, 999.9f);
        Vector3[] corners = [.. sphere.Indices.ToArray().Select(index => sphere.Positions.Span[index])];
        (Vector3, Vector3)[] rays =
            [.. corners.Concat(corners.Zip(corners.Skip(1), (first, second) => (first + second) / 2)).Select(point => (origin, point - origin))];
        Vector4[] hits = Trace(gpu.Device, [new PlacedTree(new MeshTree(sphere), Matrix4x4.Identity)], rays[..(rays.Length / 64 * 64)]);
        Assert.All(hits.Where((_, index) => index % 2 == 0), hit => Assert.Equal(0, hit.X));
    }

    private static Vector4[] Trace(GpuDevice device, PlacedTree[] instances, (Vector3 Origin, Vector3 Direction)[] rays)
    {
        using TraceScene scene = new(device);
        Dictionary<MeshTree, TraceMesh> meshes = instances.Select(instance => instance.Tree).Distinct().ToDictionary(tree => tree, scene.AddMesh);
        for (int slot = 0; slot < instances.Length; slot++)
        {
            scene.Set(slot, new TraceInstance(meshes[instances[slot].Tree], instances[slot].WorldFromLocal, Vector4.One, default, TraceTexels.None));
        }

        scene.Commit();
        Vector4[] data = [.. rays.SelectMany(ray => new[] { ray.Origin.AsVector4(), ray.Direction.AsVector4() })];
        using GpuBuffer buffer = GpuBuffer.From<Vector4>(device, "rays", data, BufferUsage.Storage);
        GpuBindGroupLayout layout = device.Layout("rays", ShaderStage.Compute, Binding.ReadWrite), empty =
            device.Layout("empty", ShaderStage.Compute);
        using GpuBindGroup group = layout.Bind(buffer), nothing = empty.Bind();
        using GpuEncoder encoder = device.BeginCommands("trace");
        GpuComputePass pass = encoder.BeginComputePass("trace");
        pass.SetPipeline(
            device.Shader("test", [new ShaderSource("test", Kernel), .. scene.Heap.Sources]).ComputePipeline("main", [layout, empty, scene.Layout]));
        pass.SetBindGroup(0, group);
        pass.SetBindGroup(1, nothing);
        pass.SetBindGroup(2, scene.BindGroup);
        pass.Dispatch(rays.Length / 64);
        encoder.Submit();
        return buffer.Read<Vector4>();
    }
}
