namespace Kiln.Ecs;

/// <summary>Names a material that an engine's placed decals hold. The default value names none.</summary>
/// <param name="Id">Counts from 1.</param>
public readonly record struct MaterialHandle(int Id);

/// <summary>How a placed decal finds its receivers.</summary>
public enum ReceiverSearch
{
    /// <summary>Whatever touches the projector's box.</summary>
    Box,

    /// <summary>Only those that are listed.</summary>
    List,

    /// <summary>Whatever the rays from the projector's vertices hit, against its normals.</summary>
    Rays,
}

/// <summary>Puts an instance on a layer, for decals' layer masks. An instance without it is on layer 0.</summary>
/// <param name="Index">From 0 to 31.</param>
public record struct DecalLayer(int Index);

/// <summary>Projects a mesh from the entity's transform onto the instances near it. Changing this or the transform projects it again.</summary>
/// <param name="Material">What it looks like, and what it emits.</param>
public record struct PlacedDecal(MaterialHandle Material)
{
    /// <summary>For an initializer: the defaults, with no material yet.</summary>
    public PlacedDecal()
        : this(default(MaterialHandle))
    {
    }

    /// <summary>Projects against its normals, with its UVs and colours. The default is a unit quad in the XY plane that projects down -Z.</summary>
    public MeshHandle Projector;

    /// <summary>How the receivers are found.</summary>
    public ReceiverSearch Search;

    /// <summary>Scales the box that finds receivers, which at 1 is just around the projector and its reach.</summary>
    public Vector3 BoxScale = Vector3.One;

    /// <summary>A bit for each <see cref="DecalLayer"/> that may receive it.</summary>
    public uint LayerMask = uint.MaxValue;

    /// <summary>How far it reaches into the surface.</summary>
    public float ForwardMeters = 0.25f;

    /// <summary>How far it reaches out of the surface.</summary>
    public float BackwardMeters = 0.25f;

    /// <summary>Triangles turned further than this from the projector's are dropped. From 0 to 180.</summary>
    public float AngleClipDegrees = 80;

    /// <summary>Whether alpha falls to 0 toward the angle clip.</summary>
    public bool AngleFade;

    /// <summary>Whether it has tangents.</summary>
    public bool Tangents;

    /// <summary>Whether it moves with its receivers. Otherwise it stays, and they slide under it.</summary>
    public bool Link = true;

    /// <summary>Whether equal vertices of its mesh are merged.</summary>
    public bool Weld = true;

    /// <summary>Whether its mesh is ordered for the vertex cache.</summary>
    public bool Optimize;

    /// <summary>The angle clip as Decalery gives it: from -1 to 1, times 180 degrees. The sign is ignored.</summary>
    public float DecaleryAngleClip
    {
        readonly get => AngleClipDegrees / 180;
        set => AngleClipDegrees = MathF.Abs(value) * 180;
    }
}

/// <summary>Where a spawned decal goes: a rectangle that is projected both ways along a direction.</summary>
/// <param name="Position">Its middle, in the world.</param>
/// <param name="Direction">Into the surface. Of any length but 0.</param>
/// <param name="SizeMeters">Its width and height.</param>
public readonly record struct DecalProjection(Vector3 Position, Vector3 Direction, Vector2 SizeMeters)
{
    /// <summary>For an initializer: the defaults, with no direction or size yet.</summary>
    public DecalProjection()
        : this(default, default, default)
    {
    }

    /// <summary>From the projection's one end to its other. 0 stands for the greater of the width and the height.</summary>
    public float DepthMeters { get; init; }

    /// <summary>Turns it counter-clockwise from upright, as seen along the direction. On a floor, upright is toward -Z.</summary>
    public float RotationRadians { get; init; }

    /// <summary>Multiplies the material's base colour and alpha. Linear.</summary>
    public Vector4 Color { get; init; } = Vector4.One;

    /// <summary>The part of the texture that it shows: a scale in XY, and an offset in ZW.</summary>
    public Vector4 UvScaleOffset { get; init; } = new(1, 1, 0, 0);

    /// <summary>The only instance that may receive it. The default value lets all that it meets.</summary>
    public Entity Receiver { get; init; }
}

/// <summary>Names one of an engine's decal spawners. The default value names none.</summary>
/// <param name="Id">Counts from 1.</param>
public readonly record struct SpawnerHandle(int Id);

/// <summary>Asks for a decal at the next update, which then removes this component, or destroys the entity if it has no other.</summary>
/// <param name="Spawner">Who spawns it.</param>
/// <param name="Projection">Where it goes.</param>
public record struct DecalRequest(SpawnerHandle Spawner, DecalProjection Projection);
