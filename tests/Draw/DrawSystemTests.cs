using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Tests.Gpu;
using static Kiln.Tests.Draw.Studio;

namespace Kiln.Tests.Draw;

[Collection("Gpu")]
public sealed class DrawSystemTests(GpuFixture gpu) : IDisposable
{
    private readonly Studio studio = new(gpu.Device);

    public void Dispose() => studio.Dispose();

    [Fact]
    public void ASettledFrameOf100000InstancesAllocatesNothingAndUploadsOnlyWhatChanged()
    {
        Mesh[] meshes = [Quad(), Quad(Glow(Vector3.One)), Quad(new Material { AlphaMode = AlphaMode.Blend })];
        Entity[] entities = [.. Enumerable.Range(0, 100_000).Select(i => studio.Add(
            meshes[i % 1000 == 0 ? 2 : i % 2], new Transform(new Vector3(i % 400, i / 400, 0) * 0.05f) { Scale = new Vector3(0.01f) }))];
        studio.Settings.ExposureEv100 = null;
        void Pan()
        {
            for (int frame = 0; frame < 4; frame++)
            {
                studio.Eye = new Transform(new Vector3(frame * 0.2f, 1, 5));
                studio.Frame(0.016f);
                gpu.Device.WaitIdle();
            }
        }

        Pan();
        long allocated = GC.GetAllocatedBytesForCurrentThread(), calls = gpu.Device.DrawCalls;
        Pan();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - allocated);
        Assert.Equal(4 * (meshes.Length + 1), gpu.Device.DrawCalls - calls);

        long still = UploadOfAFrame();
        Assert.InRange(still, 1, 256);
        studio.World.Get<Transform>(entities[50_000]).Position.Z = 1;
        studio.World.Get<Transform>(entities[90_000]).Position.Z = 1;
        Assert.Equal(still + 2 * InstanceRecord.Bytes, UploadOfAFrame());
    }

    [Fact]
    public void RemovingInstancesGivesTheirMemoryBack()
    {
        studio.AddEvenPage(Vector3.One);
        studio.Frame();
        (long bytes, int resources) = (gpu.Device.LiveBytes, gpu.Device.LiveResources);
        Mesh quad = Quad(new Material { BaseColorTexture = new(new ByteImage(64, 64, new byte[4 * 64 * 64])) });
        Entity[] entities = [.. Enumerable.Range(0, 500).Select(i => studio.Light(
            studio.Add(quad, new Transform { Scale = new Vector3(i % 2 - 0.5f) / 100 }), uvs: new Vector2[4]))];
        studio.Frame();
        Assert.True(gpu.Device.LiveBytes > bytes + 500 * InstanceRecord.Bytes);

        Array.ForEach(entities, studio.World.Destroy);
        studio.Frame();
        Assert.Equal((bytes, resources), (gpu.Device.LiveBytes, gpu.Device.LiveResources));
    }

    [Fact]
    public void DisposingFreesEverything()
    {
        int resources = gpu.Device.LiveResources;
        using (var other = new Studio(gpu.Device))
        {
            other.AddEvenPage(Vector3.One);
            other.Light(other.Add(Quad()));
            (other.Settings.RenderScale, other.Settings.ExposureEv100) = (0.5f, null);
            other.Sky = new Sky(Vector3.One) { Image = new FloatImage(1, 1, [Vector4.One]) };
            other.Drawing.Renderer.Lines.AddSphere(Vector3.Zero, 1, Vector3.One);
            other.Frame();
        }

        Assert.Equal(resources, gpu.Device.LiveResources);
    }

    [Fact]
    public void ThePictureFollowsRandomChangesToTheWorld()
    {
        // Each cell of a 16 by 16 grid holds at most one instance, whose grey is its texel's or ambient, times its tint.
        const int Side = 16;
        var random = new Random(4);
        var cells = new (Entity Entity, float Light, float Tint)[Side * Side];
        Mesh[] meshes = [Quad(), Quad()];
        World world = studio.World;
        studio.AddPage(8, 1, (x, _) => new Vector4(new Vector3(x / 8f), 0));
        for (int round = 0; round < 24; round++)
        {
            for (int step = 0; step < 300; step++)
            {
                int index = random.Next(cells.Length), texel = random.Next(8);
                ref (Entity Entity, float Light, float Tint) cell = ref cells[index];
                bool isEmptying = round % 8 >= 5;
                switch (!world.IsAlive(cell.Entity) ? (isEmptying ? -1 : 0) : isEmptying ? 1 : random.Next(1, 8))
                {
                    case 0:
                        var place = new Vector3(index % Side - 7.5f, 7.5f - index / Side, 0) / 8;
                        cell = (studio.Add(meshes[texel % 2], new Transform(place) { Scale = new Vector3(1f / Side) }), 1, 1);
                        break;
                    case 1: world.Destroy(cell.Entity); break;
                    case 2:
                        studio.Light(cell.Entity, uvs: [.. Enumerable.Repeat(new Vector2(texel + 0.5f) / 8, 4)]);
                        cell.Light = texel / 8f;
                        break;
                    case 3: world.Remove<LightmapPlacement>(cell.Entity); cell.Light = 1; break;
                    case 4: world.Add(cell.Entity, new MaterialOverride { Tint = new Vector3(cell.Tint = texel / 8f) }); break;
                    case 5: world.Add<Hidden>(cell.Entity); break;
                    case 6: world.Remove<Hidden>(cell.Entity); break;
                    case 7: world.Get<Transform>(cell.Entity).Scale.X *= -1; break;
                }
            }

            FloatImage image = studio.Render();
            Assert.All(cells, (cell, i) => AssertNear(
                world.IsAlive(cell.Entity) && !world.Has<Hidden>(cell.Entity) ? cell.Light * (0.96f * cell.Tint + 0.04f) : 0,
                At(image, i % Side * 2, i / Side * 2)));
        }
    }

    private long UploadOfAFrame()
    {
        long before = gpu.Device.BytesUploaded;
        studio.Frame();
        return gpu.Device.BytesUploaded - before;
    }
}
