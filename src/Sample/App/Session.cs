using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Sample;

/// <summary>A level being played and edited. It knows no window: each frame it is given <see cref="Controls"/>.</summary>
internal sealed class Session
{
    public Session(Engine engine, LevelSource source, Log log, LevelNode? camera = null)
    {
        (Engine, Log) = (engine, log);
        Level = source.LoadInto(engine);
        Editor = new LevelEditor(engine, Level, source.BakeFolder, log);
        Cameras = [.. source.Cameras];
        Player = new Player(engine);
        if (source.Bake is null && engine.UsePreviewSkyIfUnlit())
        {
            log.Say("The level has no light, emitter or sky, so it gets a preview sky.");
        }

        if ((camera ?? source.Cameras.FirstOrDefault()) is { } start)
        {
            Player.MoveTo(start.ComputeWorldFromLocal(), start.Camera!.Value);
        }
        else
        {
            // Steeply, to see into the rooms of a level that has no roof.
            Box bounds = engine.MeasureBounds();
            (Transform place, Camera lens) = CameraFraming.Fit(bounds, new Vector3(-0.3f, -1.3f, -0.7f), 16f / 9, new Camera());
            Player.MoveTo(place.ParentFromLocal, lens);
            Player.FlyMetersPerSecond = bounds.IsEmpty ? 1 : bounds.Size.Length() / 5;
        }

        // A level that has drop points was made for walking in. Another's camera may well hang in the air.
        Player.IsFlying = !source.Level.Nodes.Any(Roles.IsDropPoint);
        Doors = new Doors(engine.World, Level);
        Switches = new LightSwitches(engine, Level);
        Hands = new Hands(engine, Level, Player);
    }

    public Engine Engine { get; }

    public Log Log { get; }

    public LoadedLevel Level { get; }

    public IReadOnlyList<LevelNode> Cameras { get; }

    public LevelEditor Editor { get; }

    public Player Player { get; }

    public Doors Doors { get; }

    public LightSwitches Switches { get; }

    public Hands Hands { get; }

    /// <summary>What is under the cursor.</summary>
    public RaycastHit Pointed { get; private set; }

    /// <summary>What the inspector keeps showing, or the default value to follow the cursor.</summary>
    public Entity Selected { get; set; }

    /// <summary>What the use key would do now, or null.</summary>
    public string? UseHint => Level.NodeOf(Pointed.Entity) is not { } node ? null
        : Doors.Find(node) is { } door ? (door.IsOpen ? "close the door" : "open the door")
        : Switches.GroupOf(node) is > 0 and int group ? $"switch {Switches.NameOf(group)} {(Switches.IsOn(group) ? "off" : "on")}"
        : RegionOf(Pointed.Entity) is { } region ? $"change {region.Name} to {NextPermutation(region)}"
        : null;

    public Region? RegionOf(Entity entity) =>
        Engine.World.TryGet(entity, out Permutation permutation) ? Engine.Regions.Values.ElementAt(permutation.Region) : null;

    public void Update(in Controls controls, float elapsedSeconds)
    {
        Player.Update(controls, elapsedSeconds);
        Pointed = default;
        if (controls.Pointer is { } pointer)
        {
            (Vector3 origin, Vector3 direction) = Player.RayThrough(pointer);
            Engine.Raycast(origin, direction, out RaycastHit hit, filter: new RaycastFilter { Ignored = Hands.Held });
            Pointed = hit;
        }

        if (controls.Uses)
        {
            Use();
        }

        if (controls.Grabs)
        {
            Log.Say(Hands.PickUpOrPutDown());
        }

        if (controls.Clicks)
        {
            Selected = Pointed.Entity == Selected ? default : Pointed.Entity;
        }

        Doors.Update(elapsedSeconds);
        Hands.Update();
        Engine.Update(elapsedSeconds);
        Log.Warn(Engine.Warnings);
    }

    private static string NextPermutation(Region region) =>
        region.Permutations.SkipWhile(name => name != region.Active).ElementAtOrDefault(1) ?? region.Permutations[0];

    private void Use()
    {
        if (Level.NodeOf(Pointed.Entity) is not { } node)
        {
            return;
        }

        if (Doors.Find(node) is { } door)
        {
            door.IsOpen = !door.IsOpen;
            Log.Say(door.IsOpen ? "Opened the door." : "Closed the door.");
        }
        else if (Switches.GroupOf(node) is > 0 and int group)
        {
            Switches.Flick(group);
            Log.Say($"Switched {Switches.NameOf(group)} {(Switches.IsOn(group) ? "on" : "off")}.");
        }
        else if (RegionOf(Pointed.Entity) is { } region)
        {
            region.Active = NextPermutation(region);
            Log.Say($"Changed {region.Name} to {region.Active}.");
        }
    }
}
