using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private (int Width, int Height) viewSize = (1280, 720);
    private PageBinding[] pageBindings = [];
    private DrawSystem? drawing;

    /// <summary>Exposure, anti-aliasing and debug views.</summary>
    public RenderSettings RenderSettings { get; } = new();

    /// <summary>What the zeros of an instance's <see cref="Fade"/> stand for. Zeros here stand for <see cref="Fade.Default"/>.</summary>
    public Fade LevelFade { get; set; }

    /// <summary>Made on first use, since a bake with no picture needs none of it.</summary>
    internal DrawSystem Drawing => drawing ??= Own(new DrawSystem(World, Device, Meshes, RenderSettings));

    internal RuntimeLightSystem RuntimeLights => field ??= new RuntimeLightSystem(World, Drawing, GetLightGroupTint, Warn);

    /// <summary>
    /// The entity whose <see cref="Ecs.Camera"/> is drawn from, and whose view is refined first. Loading a level sets it if it names none.
    /// </summary>
    public Entity Camera { get; set; }

    /// <summary>Draws the camera's view of the world as of the last update.</summary>
    /// <param name="target">An 8-bit RGBA or BGRA render target. It receives sRGB whether or not its format says so.</param>
    /// <exception cref="InvalidOperationException">There is no camera.</exception>
    public void Draw(Texture2D target) => Run(new Frame(lastElapsedSeconds, target), draws: true);

    private void AddDrawSystems()
    {
        CullingSystem culling = new(World);
        AddSystem("fade culling", frame => culling.Update(ViewOf(frame), LevelFade), draws: true);
        AddSystem("shadow maps", DrawShadowMaps, draws: true);
        AddSystem("decal pools", _ => ShowDecals(), draws: true);
        AddSystem("reflections", CaptureReflections, draws: true);
        AddSystem("draw", DrawFrame, () => drawing?.Renderer.Timer.Milliseconds ?? 0, draws: true);
    }

    private void DrawShadowMaps(Frame frame)
    {
        Drawing.Transfers.BeginFrame(isStill: !(frame.ElapsedSeconds > 0));
        Drawing.Update();
        Drawing.Renderer.Scene.Upload();
        DisturbChangingShapes();

        // A uniform sky needs no cube: what the baked light says of it is already right.
        RuntimeLights.Update(Lights.RuntimeLamps, ViewOf(frame).Position, coversSky: Sky.Image is not null && Drawing.Renderer.Scene.HasGloss);
    }

    private void DrawFrame(Frame frame)
    {
        Drawing.Draw(ViewOf(frame), frame.Target!, DrawnPages(), Sky, frame.ElapsedSeconds > 0 ? frame.ElapsedSeconds : float.PositiveInfinity);
        RuntimeLights.WarnOfOverflow();
    }

    private PageBinding[] CurrentPages()
    {
        Array.Resize(ref pageBindings, Pages.Count);
        for (int page = 0; page < pageBindings.Length; page++)
        {
            pageBindings[page] = Pages[page].Binding;
        }

        return pageBindings;
    }

    private CameraView ViewOf(Frame frame)
    {
        viewSize = (frame.Target!.Width, frame.Target.Height);
        return CurrentView()
            ?? throw new InvalidOperationException("There is no camera. Set Camera to an entity with a Transform and a Camera, and update.");
    }

    private CameraView? CurrentView() =>
        World.IsAlive(Camera) && World.TryGet(Camera, out Camera camera) && World.TryGet(Camera, out WorldTransform place)
            ? new CameraView(camera, place.WorldFromLocal, viewSize.Width, viewSize.Height)
            : null;
}
