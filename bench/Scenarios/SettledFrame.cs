using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Bench;

internal sealed class SettledFrame : IMeasurement
{
    private const int Frames = 60;

    public string Description => "Allocation and uploads of a settled frame with decals, edits and mixed light. Baseline: a still camera.";

    public IEnumerable<Figure> Measure()
    {
        Usage[] usages = [.. Measure(1_000), .. Measure(10_000)];
        Table.Print(
            ["Instances", "Camera", "Allocated a frame", "Uploaded a frame"],
            usages.Select(static usage => (string[])[$"{usage.Instances:N0}", usage.Camera, $"{usage.Allocated:N1} B", $"{usage.Uploaded:N0} B"]));
        return
        [
            new("Allocated by a frame with a moving camera", usages.Max(static usage => usage.Allocated), "B", AtMost: 0),
            new("Uploaded by it among 10,000 instances", usages[^1].Uploaded, "B"),
            new("Uploaded with a still camera", usages[^2].Uploaded, "B"),
        ];
    }

    private static Usage[] Measure(int instances)
    {
        using Engine engine = new(SharedDevice.Device);
        using Texture2D picture = Texture2D.CreateRenderTarget(engine.Device, 160, 90);
        House house = new(4, 2_000);
        house.AddTo(engine);
        house.AddProps(engine, instances / 2);
        house.AddProps(engine, instances / 2, areDynamic: true);
        engine.World.Create(new Transform(new Vector3(3, 2, 3)), new Light { Intensity = 50, Mode = LightMode.Mixed });
        (engine.BakeSettings.TexelsPerMeter, engine.BakeSettings.MaximumSamples) = (2, 4);
        engine.Bake();
        engine.Edits.Darken(EditShape.Sphere(new Vector3(3, 0, 3), 1));
        engine.Decals.GetSpawner(new DecalSettings(new Material()) { Mode = DecalMode.Gpu }).Spawn(new Vector3(3, 0, 3), -Vector3.UnitY, 0.3f);

        // The first walk lets the lists grow to what the path needs.
        Walk("", 1);
        return [Walk("still", 0), Walk("moving", 1)];

        Usage Walk(string name, float speed)
        {
            Show(0);
            (long allocated, long uploaded) = (GC.GetTotalAllocatedBytes(precise: true), engine.Device.BytesUploaded);
            for (int frame = 1; frame <= Frames; frame++)
            {
                Show(speed * frame / Frames);
            }

            (allocated, uploaded) = (GC.GetTotalAllocatedBytes(precise: true) - allocated, engine.Device.BytesUploaded - uploaded);
            return new Usage(instances, name, (double)allocated / Frames, (double)uploaded / Frames);
        }

        void Show(float seconds)
        {
            engine.World.Set(engine.Camera, Transform.LookAt(new Vector3(0.5f + seconds, 1.6f, 1.2f), new Vector3(4, 1, 3 - 2 * seconds)));
            engine.Update(1 / 60f);
            engine.Draw(picture);
            engine.Device.WaitIdle();
        }
    }

    private readonly record struct Usage(int Instances, string Camera, double Allocated, double Uploaded);
}
