using System.IO.Compression;
using Examples;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;

using GpuDevice device = GpuDevice.Create();
using ZipArchive pack = BuildPack(device);
using Engine engine = new(device);

// <shown>
// Two copies of one saved bake, side by side, from the game's own archive.
LoadOptions options = new() { Files = path => pack.GetEntry(path)?.Open(), Following = LightFollowing.Never };
LoadedLevel west = engine.Load("yard", options);
PendingLevel pending = engine.StartLoad("yard", options with { Placement = new Transform(new Vector3(20, 0, 0)) });
while (!pending.IsDone)
{
    engine.Update(1 / 60f);
    ShowProgress(pending.Fraction);
}

LoadedLevel east = pending.Finish(); // Throws if the load failed or was cancelled.
engine.Unload(west);
// </shown>

engine.Update();
Check.Near("Lux under the lamp of the copy", engine.RaycastLight(new Vector3(20, 1, 0), -Vector3.UnitY).BakedLux.Y, 400f / (2 * 2));
Check.Near("Levels left", engine.Levels.Count(level => level == east), engine.Levels.Count, share: 0);
Check.Near("Rays traced", engine.Progress.Rays, 0);

static void ShowProgress(float fraction)
{
    Console.Error.Write(Console.IsErrorRedirected ? "" : $"\r{fraction:P0} ");
    Thread.Sleep(16);
}

// What a game's build does: bakes a level, saves it with BC6H pages and no samples, and packs the folder.
static ZipArchive BuildPack(GpuDevice device)
{
    using Engine baker = new(device);
    baker.BakeSettings.PreparesForChanges = false;
    baker.World.Create(new Transform(), new Instance(baker.AddMesh(new MeshBuilder().AddPlane(Vector3.Zero, new Vector2(5)).Build())));
    baker.World.Create(new Transform(new Vector3(0, 2, 0)), new Light { Intensity = 400, Unit = LightUnit.Candela });
    baker.Bake();

    DirectoryInfo folder = Directory.CreateTempSubdirectory("kiln-streaming-");
    baker.CaptureBake().Save(Path.Combine(folder.FullName, "yard"), linearFormat: LinearPageFormat.Bc6h);
    MemoryStream bytes = new();
    ZipFile.CreateFromDirectory(folder.FullName, bytes);
    folder.Delete(recursive: true);
    return new ZipArchive(bytes);
}
