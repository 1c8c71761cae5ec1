using System.Diagnostics;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Tests.Support;

namespace Kiln.Bench;

internal sealed class Town : IMeasurement
{
    private const int Houses = 120, LeastTexels = 30_000_000, Rooms = 4;

    /// <summary>One sample keeps it to minutes. It also leaves the most weight on all that does not trace rays.</summary>
    private const string Samples = "1";

    private const float LotMeters = 12;

    public string Description => "The whole of 'kiln bake' on a town of 30 million texels, in regions. Baseline: a tenth of it.";

    public IEnumerable<Figure> Measure()
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("kiln-bench-");
        try
        {
            // The first bake builds the program and compiles its shaders.
            Bake(1, scratch.FullName);
            Cost[] costs = [Bake(Houses / 10, scratch.FullName), Bake(Houses, scratch.FullName)];
            Table.Print(
                ["Houses", "Texels", "Rays", "Time", "CPU time", "Peak memory"],
                costs.Select(static cost => (string[])
                [
                    $"{cost.Houses}", $"{cost.Texels:N0}", $"{cost.Rays:N0}", $"{cost.Seconds:F0} s", $"{cost.CpuSeconds:F0} s",
                    $"{cost.PeakBytes / 1e6:N0} MB",
                ]));
            return
            [
                new("Size", costs[1].Texels, "texels", AtLeast: LeastTexels),
                new("Peak memory of the process", costs[1].PeakBytes / 1e9, "GB", AtMost: 3),
                new("Time, over that of a tenth", costs[1].Seconds / costs[0].Seconds, AtMost: 12),
                new("CPU time, over that of a tenth", costs[1].CpuSeconds / costs[0].CpuSeconds, AtMost: 12),
            ];
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    /// <summary>Each house is turned its own way and has meshes of its own, so that no layout is shared.</summary>
    private static void Write(int houses, string path)
    {
        Level level = new();
        int columns = (int)Math.Ceiling(Math.Sqrt(houses));
        for (int index = 0; index < houses; index++)
        {
            LevelNode lot = new()
            {
                Transform = new(new Vector3(index % columns, 0, index / columns) * LotMeters),
                Mesh = new MeshBuilder { Material = new() { BaseColor = new Vector4(0.3f, 0.35f, 0.2f, 1) } }
                    .AddPlane(new Vector3(0, -0.1f, 0), new Vector2(LotMeters)).Build(),
            };
            LevelNode turn = new() { Parent = lot, Transform = new() { Rotation = Quaternion.CreateFromAxisAngle(Vector3.UnitY, 0.7f * index) } };
            House house = new(Rooms, Rooms * 600);
            Vector3 corner = new(-4, 0, -4);
            LevelNode[] nodes =
            [
                lot, turn, .. house.Meshes.Select(mesh => new LevelNode { Parent = turn, Transform = new(corner), Mesh = mesh }),
                .. house.LampPositions.Select(at => new LevelNode { Parent = turn, Transform = new(corner + at), Light = House.Lamp }),
            ];
            Array.ForEach(nodes, level.Nodes.Add);
        }

        level.Nodes.Add(new() { Transform = Transform.LookAt(new(2, 3, 1), default), Light = new Light { Type = LightType.Sun, Intensity = 1000 } });
        using FileStream file = File.Create(path);
        GltfWriter.Write(file, level.Contents, new NodeIndex(level.Nodes));
    }

    private static Cost Bake(int houses, string scratch)
    {
        (string level, string folder) = (Path.Combine(scratch, $"town-{houses}.glb"), Path.Combine(scratch, $"baked-{houses}"));
        Write(houses, level);
        ProcessStartInfo start = new(
            "bash",
            [
                Path.Combine(Repository.Root, "kiln"), "bake", level, "--out", folder, "--sky", "100,120,160", "--samples", Samples,
                "--max-texels", "64000000", "--no-state",
            ]);

        // The houses' meshes are alike, and the mesh cache would spare the work of all but the first.
        start.Environment["KILN_CACHE"] = "off";
        ChildCost cost = ChildProcess.Watch(level, start);
        SavedBake bake = SavedBake.Load(folder);
        long texels = bake.Level.Nodes.Sum(static node => node.Placement?.Rectangle is { } place ? (long)place.Width * place.Height : 0);
        return new Cost(houses, texels, bake.Rays, cost.Seconds, cost.CpuSeconds, cost.PeakBytes);
    }

    private sealed record Cost(int Houses, long Texels, long Rays, double Seconds, double CpuSeconds, long PeakBytes);
}
