using Kiln.Ecs;
using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private (int Width, int Height) viewSize = (1280, 720);
    private float lastElapsedSeconds;

    /// <summary>The entity whose <see cref="Ecs.Camera"/> is drawn from, and whose view is refined first. Loading a level sets it if it names none.</summary>
    public Entity Camera { get; set; }

    /// <summary>Draws the camera's view of the world as of the last update.</summary>
    /// <param name="target">An 8-bit RGBA or BGRA render target. It receives sRGB whether or not its format says so.</param>
    /// <exception cref="InvalidOperationException">There is no camera.</exception>
    public void Draw(Texture2D target) => Run(new Frame(lastElapsedSeconds, target), draws: true);

    private partial void AddDrawSystems()
    {
    }

    private CameraView? CurrentView() =>
        World.IsAlive(Camera) && World.TryGet(Camera, out Camera camera) && World.TryGet(Camera, out WorldTransform place)
            ? new CameraView(camera, place.WorldFromLocal, viewSize.Width, viewSize.Height)
            : null;
}
