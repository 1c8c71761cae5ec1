using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Gpu;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>
/// A time-lapse of a day, and then of a walk with a lamp, before a camera that stands still. The level is baked once. From then on each
/// picture waits only until its change has reached all the light, and not for the bake to converge, so no machine is too slow to film.
/// </summary>
internal sealed class Film(Session session, Texture2D picture, string folder)
{
    public const int UsualPictures = 60;

    private const float FirstHour = 8, LastHour = 19.5f, WalkShare = 0.4f;

    /// <summary>The share of the day's hours that are hurried through at its end, when the sun has left the windows that face south.</summary>
    private const float HurriedShare = 0.45f;

    private readonly Engine engine = session.Engine;
    private long taken;

    /// <summary>Pictures that are there already are not replaced, and would get mixed up with the new ones.</summary>
    public static void PrepareFolder(string folder)
    {
        if (File.Exists(folder) || Directory.CreateDirectory(folder).EnumerateFiles("film-*.png").Any())
        {
            throw new UsageException($"--film needs a folder with no film in it, not '{folder}'.");
        }
    }

    /// <summary>A level with no route, or nothing to carry along it, spends all the pictures on the day.</summary>
    public void Record(long pictures)
    {
        IList<LevelNode> nodes = session.Level.Level.Nodes;
        Vector3[] route = [.. nodes.Where(Roles.IsRoutePoint).Select(static node => node.ComputeWorldFromLocal().Translation)];
        LevelNode? lamp = route.Length < 2 ? null
            : nodes.Where(Roles.IsPortable).MinBy(node => Vector3.Distance(node.ComputeWorldFromLocal().Translation, route[0]));
        FilmSet.SwitchGroupsOff(session, except: lamp);
        foreach (LevelNode walker in nodes.Where(Roles.IsWalker))
        {
            engine.World.Add<Hidden>(session.Level.EntityOf(walker));
        }

        long firstRays = BakeTheMorning();

        long walkPictures = lamp is null ? 0 : (long)(pictures * WalkShare);
        PassDay(pictures - walkPictures);
        long dayRays = engine.Progress.Rays;
        if (lamp is not null && walkPictures > 0)
        {
            Carry(lamp, route, walkPictures);
        }

        session.Log.Say($"Rays: {firstRays:N0} for the first bake, {dayRays - firstRays:N0} for {pictures - walkPictures} pictures of the day, "
            + $"and {engine.Progress.Rays - dayRays:N0} for {walkPictures} of the lamp.");
    }

    private long BakeTheMorning()
    {
        Player player = session.Player;
        engine.Camera = engine.World.Create(new Transform(player.Eye) { Rotation = player.Rotation }, player.Camera);
        (session.Clock.Hour, engine.BakeSettings.BudgetMilliseconds) = (FirstHour, 0);
        session.Update(default, 0);
        FilmSet.CoarsenWhatIsOutOfView(session, aspect: (float)picture.Width / picture.Height);
        return engine.Bake().Rays;
    }

    private void PassDay(long pictures)
    {
        for (long step = 0; step < pictures; step++)
        {
            float along = step / MathF.Max(pictures - 1, 1);
            session.Clock.Hour = float.Lerp(FirstHour, LastHour, float.Lerp(along, MathF.Pow(along, 4), HurriedShare));
            TakePicture();
        }
    }

    private void Carry(LevelNode lamp, Vector3[] route, long pictures)
    {
        session.Player.IsFlying = true;
        session.Hands.PickUp(lamp);
        for (long step = 0; step < pictures; step++)
        {
            float along = (route.Length - 1) * (step / MathF.Max(pictures - 1, 1));
            int leg = Math.Min((int)along, route.Length - 2);
            Vector3 eye = Vector3.Lerp(route[leg], route[leg + 1], along - leg) + Vector3.UnitY * Player.EyeMeters;

            // The player keeps one heading, so that the lamp does not jump at the corners.
            session.Player.MoveTo(Matrix4x4.CreateTranslation(eye), session.Player.Camera);
            TakePicture();
        }
    }

    private void TakePicture()
    {
        session.Update(default, 0);

        // A bake that is told to stop still goes on until no texel is left with the light from before the change.
        engine.Bake(stop: new CancellationToken(canceled: true));
        engine.Draw(picture);
        ImageFile.SavePng(Path.Combine(folder, $"film-{taken++:D4}.png"), picture.ReadBytes());
    }
}
