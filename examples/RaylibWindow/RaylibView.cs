using Kiln.Ecs;
using Kiln.Systems;
using Raylib_cs;

namespace Examples;

/// <summary>The game's own renderer: a raylib window, on OpenGL, that shows the irradiance on each mesh.</summary>
internal sealed class RaylibView : IDisposable
{
    /// <summary>The irradiance that is drawn white.</summary>
    public const float WhiteLux = 250;

    private const float Gamma = 2.2f;

    private const string Fragment = """
        #version 330
        in vec2 fragTexCoord;
        uniform sampler2D texture0;
        uniform float scale;
        out vec4 color;
        void main() { color = vec4(pow(scale * texture(texture0, fragTexCoord).rgb, vec3(1.0 / 2.2)), 1.0); }
        """;

    private readonly Camera3D camera = new(new Vector3(0, 5, 5), Vector3.Zero, Vector3.UnitY, 45, CameraProjection.Perspective);
    private readonly Dictionary<int, Texture2D> pages = [];
    private readonly List<(Mesh Mesh, int Page)> meshes = [];
    private Material material;

    public RaylibView(float luxPerUnit)
    {
        Raylib.SetTraceLogLevel(TraceLogLevel.Warning);
        Raylib.InitWindow(640, 360, "Kiln in raylib");
        material = Raylib.LoadMaterialDefault();
        material.Shader = Raylib.LoadShaderFromMemory(null, Fragment);
        int location = Raylib.GetShaderLocation(material.Shader, "scale");
        Raylib.SetShaderValue(material.Shader, location, luxPerUnit / WhiteLux, ShaderUniformDataType.Float);
    }

    /// <summary>Uploads a mesh with its place on the page for its texture coordinates. Raylib's indices have 16 bits, so it uses none.</summary>
    public void Add(Kiln.Geometry.Mesh lit, LightmapPlacement placement)
    {
        Mesh mesh = new(lit.Indices.Length, lit.TriangleCount);
        mesh.AllocVertices();
        mesh.AllocTexCoords();
        (Vector2 scale, Vector2 offset) = (placement.ScaleOffset.AsVector2(), new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W));
        for (int corner = 0; corner < lit.Indices.Length; corner++)
        {
            mesh.VerticesAs<Vector3>()[corner] = lit.Positions.Span[lit.Indices.Span[corner]];
            mesh.TexCoordsAs<Vector2>()[corner] = lit.SecondUvs.Span[lit.Indices.Span[corner]] * scale + offset;
        }

        Raylib.UploadMesh(ref mesh, false);
        meshes.Add((mesh, placement.Page));
    }

    // <shown>
    // Writes one changed rectangle into the game's own texture of its page.
    public void Apply(LightmapChange change)
    {
        if (!pages.TryGetValue(change.Page, out Texture2D page) || (page.Width, page.Height) != (change.PageWidth, change.PageHeight))
        {
            Raylib.UnloadTexture(page);
            pages[change.Page] = page = CreateTexture(change.PageWidth, change.PageHeight, PixelFormat.UncompressedR16G16B16A16);
        }

        (int x, int y, int width, int height) = change.Rectangle;
        Raylib.UpdateTextureRec(page, new Rectangle(x, y, width, height), change.Texels.Span);
    }
    // </shown>

    public void Draw()
    {
        DrawMeshes();
        Raylib.EndDrawing();
    }

    /// <summary>Draws, saves the picture, and gives the irradiance that it shows at each of some points.</summary>
    public float[] Photograph(string path, params Vector3[] points)
    {
        DrawMeshes();
        Image picture = Raylib.LoadImageFromScreen();
        Raylib.EndDrawing();
        Raylib.ExportImage(picture, path);
        float[] lux = Array.ConvertAll(points, point =>
        {
            Vector2 pixel = Raylib.GetWorldToScreen(point, camera);
            return WhiteLux * MathF.Pow(Raylib.GetImageColor(picture, (int)pixel.X, (int)pixel.Y).G / 255f, Gamma);
        });
        Raylib.UnloadImage(picture);
        return lux;
    }

    public void Dispose() => Raylib.CloseWindow();

    private static unsafe Texture2D CreateTexture(int width, int height, PixelFormat format)
    {
        Texture2D texture =
            new() { Id = Rlgl.LoadTexture(null, width, height, format, 1), Width = width, Height = height, Mipmaps = 1, Format = format };
        Raylib.SetTextureFilter(texture, TextureFilter.Bilinear);
        Raylib.SetTextureWrap(texture, TextureWrap.Clamp);
        return texture;
    }

    private void DrawMeshes()
    {
        Raylib.BeginDrawing();
        Raylib.ClearBackground(Color.DarkBlue);
        Raylib.BeginMode3D(camera);
        foreach ((Mesh mesh, int page) in meshes)
        {
            if (pages.TryGetValue(page, out Texture2D texture))
            {
                Raylib.SetMaterialTexture(ref material, MaterialMapIndex.Albedo, texture);
                Raylib.DrawMesh(mesh, material, Matrix4x4.Identity);
            }
        }

        Raylib.EndMode3D();
    }
}
