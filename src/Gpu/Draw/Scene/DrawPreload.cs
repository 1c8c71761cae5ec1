using Kiln.Geometry;

namespace Kiln.Gpu;

/// <summary>Puts meshes and their images on the GPU a little at a time, and holds them there until instances use them.</summary>
internal sealed class DrawPreload : IDisposable
{
    private const int BandBytes = 256 << 10;
    private readonly Mesh[] meshes;
    private readonly Queue<((ByteImage Image, ImageKind Kind) Key, ByteImage[] Levels)> waiting = [];
    private readonly Stack<Action> releases = [];
    private Action? freeUnfinished;

    /// <summary>Makes the mip levels, on any thread.</summary>
    public DrawPreload(GpuDevice device, Mesh[] meshes, CancellationToken stop)
    {
        this.meshes = meshes;
        IEnumerable<Material> materials = meshes.SelectMany(static mesh => mesh.Parts, static (_, part) => part.Material).Distinct();
        foreach ((ByteImage Image, ImageKind Kind) key in materials.SelectMany(DrawMaterial.ImagesOf).Distinct())
        {
            stop.ThrowIfCancellationRequested();
            waiting.Enqueue((key, [.. MaterialImages.LevelsOf(key.Image, key.Kind, device)]));
        }

        Bytes = waiting.Sum(static image => image.Levels.Sum(static level => (long)level.Pixels.Length)) + meshes.Sum(BytesOf);
    }

    /// <summary>About the sum of all that <see cref="Upload"/> gives.</summary>
    public long Bytes { get; }

    /// <summary>About what a mesh takes on the GPU.</summary>
    public static long BytesOf(Mesh mesh) => 32L * mesh.VertexCount + 4L * mesh.Indices.Length;

    /// <summary>Uploads a band of a mesh or an image each time that it is advanced, and gives its bytes.</summary>
    public IEnumerable<long> Upload(DrawScene scene)
    {
        while (waiting.TryDequeue(out var image))
        {
            (ByteImage, ImageKind) key = image.Key;
            GpuTexture texture = scene.Images.CreateTexture(image.Levels[0], image.Key.Kind);
            freeUnfinished = texture.Dispose;
            foreach (int bytes in image.Levels.SelectMany((pixels, level) => texture.WriteInBands(pixels.Pixels, level)))
            {
                yield return bytes;
            }

            freeUnfinished = null;
            scene.Images.Acquire(key, texture);
            releases.Push(Releasing(scene, key));
        }

        foreach (Mesh mesh in meshes)
        {
            DrawMesh made = new(scene.Records.Device, mesh, scene.Materials);
            freeUnfinished = () => scene.Free(made);
            foreach (int bytes in made.Fill(BandBytes))
            {
                yield return bytes;
            }

            freeUnfinished = null;
            scene.Meshes.Acquire(mesh, made);
            releases.Push(() => scene.Meshes.Release(mesh));
        }
    }

    public void Dispose()
    {
        freeUnfinished?.Invoke();
        freeUnfinished = null;
        while (releases.TryPop(out Action? release))
        {
            release();
        }
    }

    private static Action Releasing(DrawScene scene, (ByteImage, ImageKind) key) => () => scene.Images.Release(key);
}
