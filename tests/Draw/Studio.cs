using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Gpu;
using Kiln.Systems;
using Silk.NET.WebGPU;
using Instance = Kiln.Ecs.Instance;

namespace Kiln.Tests.Draw;

/// <summary>
/// The systems that make a picture, with hand-made pages in place of a bake. By default an orthographic camera looks down -Z at the
/// square from -1 to 1, and a pixel's value is its radiance divided by <see cref="WhiteNits"/>, with no tone mapping.
/// </summary>
internal sealed class Studio : IMeshSource, IDisposable
{
    public const int Size = 32;
    public const float WhiteNits = 1.2f * 128;

    /// <summary>The irradiance that makes a white surface's pixel 1.</summary>
    public const float WhiteLux = WhiteNits * MathF.PI;

    private readonly List<Mesh> meshes = [];
    private readonly List<ReadOnlyMemory<Vector2>> layouts = [];
    private readonly List<Texture2D> textures = [];
    private readonly TransformSystem transforms;
    private readonly BoundsSystem bounds;
    private readonly CullingSystem culling;
    private readonly ExtractSystem extract;

    public Studio(GpuDevice device)
    {
        Device = device;
        Box[] boxes = new Box[1024];
        (transforms, culling) = (new(World), new(World));
        bounds = new(World, handle => boxes[handle.Id] == default ? boxes[handle.Id] = this[handle].ComputeBounds() : boxes[handle.Id]);
        Drawing = new RenderWorld(World, device, Settings);
        extract = new ExtractSystem(World, this, Drawing);
        Target = Own(Texture2D.CreateRenderTarget(device, Size, Size, TextureFormat.Rgba16float));
    }

    public GpuDevice Device { get; }

    public World World { get; } = new();

    public RenderSettings Settings { get; } = new() { ExposureEv100 = 7, ToneMapping = false, AmbientLux = WhiteLux };

    public RenderWorld Drawing { get; }

    public Texture2D Target { get; set; }

    public Camera Camera { get; set; } = new() { OrthographicHeightMeters = 2, FarMeters = 100 };

    public Transform Eye { get; set; } = new(new Vector3(0, 0, 5));

    public Sky Sky { get; set; } = Sky.Black;

    public PageBinding[] Pages { get; set; } = [];

    public Mesh this[MeshHandle handle] => meshes[handle.Id - 1];

    /// <summary>A square from -1 to 1 that faces +Z, with its UVs' origin at the top left.</summary>
    public static Mesh Quad(Material? material = null, Vector4[]? colors = null, Vector4[]? tangents = null, Vector2[]? secondUvs = null) => new()
    {
        Positions = new Vector3[] { new(-1, 1, 0), new(1, 1, 0), new(-1, -1, 0), new(1, -1, 0) },
        Normals = Enumerable.Repeat(Vector3.UnitZ, 4).ToArray(),
        Uvs = new Vector2[] { new(0, 0), new(1, 0), new(0, 1), new(1, 1) },
        SecondUvs = secondUvs,
        Colors = colors,
        Tangents = tangents,
        Indices = new[] { 0, 2, 1, 1, 2, 3 },
        Parts = [new MeshPart(0, 2, material ?? new Material())],
    };

    /// <summary>A material whose pixels are this colour whatever the light.</summary>
    public static Material Glow(Vector3 color) => new() { BaseColor = Vector4.UnitW, Metallic = 1, EmissionNits = color * WhiteNits };

    public static Vector3 At(FloatImage image, int x = Size / 2, int y = Size / 2) => image.Pixels.Span[y * image.Width + x].AsVector3();

    public static void AssertNear(Vector3 expected, Vector3 actual, float tolerance = 0.004f) =>
        Assert.True(Vector3.LessThanOrEqualAll(Vector3.Abs(expected - actual), new Vector3(tolerance)), $"Expected {expected}, but got {actual}.");

    public static void AssertNear(float expected, Vector3 actual, float tolerance = 0.004f) => AssertNear(new Vector3(expected), actual, tolerance);

    public Mesh SplitMeshOf(MeshHandle handle, int layout) => this[handle];

    public RadianceTransfer TransferOf(MeshHandle handle) => new MeshTree(this[handle]).Transfer;

    public bool HasTransfer(MeshHandle handle) => false;

    public ReadOnlyMemory<Vector2> LightmapUvsOf(int layout) => layouts[layout];

    public bool IsLayoutOf(int layout, MeshHandle handle) => true;

    public Entity Add(Mesh mesh, Transform? transform = null)
    {
        if (!meshes.Contains(mesh))
        {
            meshes.Add(mesh);
        }

        return World.Create(transform ?? new Transform(), new Instance(new MeshHandle(meshes.IndexOf(mesh) + 1)));
    }

    /// <summary>
    /// Lights an instance from the whole of a page: per pixel through the UVs given or its own, and otherwise from the top left corner.
    /// </summary>
    public Entity Light(Entity entity, LightingPolicy policy = LightingPolicy.Pixel, int page = 0, Vector2[]? uvs = null)
    {
        layouts.Add(uvs is null ? this[World.Read<Instance>(entity).Mesh].Uvs : uvs);
        World.Add(entity, new LightmapPlacement
        {
            Policy = policy,
            Page = page,
            Rectangle = new(0, 0, 4, 3),
            ScaleOffset = new Vector4(1, 1, 0, 0),
            Layout = layouts.Count - 1,
        });
        return entity;
    }

    /// <summary>Adds a page like Kiln's own, whose texels are given as shares of <see cref="WhiteLux"/>, with the bicubic mask in W.</summary>
    public void AddPage(int width, int height, Func<int, int, Vector4> texel, Vector3? meanDirection = null)
    {
        var scale = new Vector4(new Vector3(WhiteLux / 16), 1);
        Vector4[] texels = [.. Enumerable.Range(0, width * height).Select(i => texel(i % width, i / width) * scale)];
        Texture2D? direction = null;
        if (meanDirection is { } mean)
        {
            Vector4 code = Vector4.Round(new Vector4(mean, mean.Z) * 127.5f + new Vector4(127.5f));
            byte[] bytes = [.. texels.SelectMany(_ => new[] { (byte)code.X, (byte)code.Y, (byte)code.Z, (byte)code.W })];
            direction = Own(Texture2D.FromImage(Device, new ByteImage(width, height, bytes), srgb: false));
        }

        Texture2D color = Own(Texture2D.FromImage(Device, new FloatImage(width, height, texels)));
        Pages = [.. Pages, new(color, direction, null, 16, LightmapEncoding.Linear, true)];
    }

    public void AddEvenPage(Vector3 light, Vector3? meanDirection = null) => AddPage(4, 4, (_, _) => new Vector4(light, 1), meanDirection);

    public Texture2D Own(Texture2D texture)
    {
        textures.Add(texture);
        return texture;
    }

    public void Frame(float elapsedSeconds = float.PositiveInfinity)
    {
        var view = new CameraView(Camera, Eye.ParentFromLocal, Target.Width, Target.Height);
        transforms.Update();
        bounds.Update();
        culling.Update(view);
        extract.Update(new Frame(0));
        Drawing.Draw(view, Target, Pages, Sky, elapsedSeconds);
    }

    public FloatImage Render(float elapsedSeconds = float.PositiveInfinity)
    {
        Frame(elapsedSeconds);
        return Target.ReadFloats();
    }

    public void Dispose()
    {
        Drawing.Dispose();
        textures.ForEach(texture => texture.Dispose());
    }
}
