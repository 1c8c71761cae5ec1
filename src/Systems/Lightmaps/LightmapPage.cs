using Kiln.Geometry;
using Kiln.Gpu;

namespace Kiln.Systems;

/// <summary>One page of the lightmap atlas: three slots, which the renderer, decals and raycasts read in place.</summary>
/// <remarks>
/// A slot starts with a texture of Kiln's, and takes any other 2D texture. That one stays the caller's: Kiln neither writes nor disposes
/// it, and the page stops refining while it is there. Disposing it puts Kiln's own back. Kiln's own ignore <see cref="Texture2D.Dispose"/>,
/// and last until their level is unloaded, the atlas is laid out again or the engine is disposed.
/// </remarks>
public sealed class LightmapPage
{
    private PageBinding slots;
    private Texture2D? bakeTarget;
    private int copiedVersion, notices;

    internal LightmapPage(BakePage baked)
        : this(baked.Color, baked.Direction, baked.Shadowmask, baked)
    {
    }

    internal LightmapPage(Texture2D color, Texture2D? direction, Texture2D? shadowmask, BakePage? baked = null)
        : this(new PageBinding(color, direction, shadowmask, Baker.LuxPerUnit, LightmapEncoding.Linear, baked is not null)) => Baked = baked;

    internal LightmapPage(in PageBinding own) =>
        slots = Own = own with { Color = own.Color.Lend(), Direction = own.Direction?.Lend(), Shadowmask = own.Shadowmask?.Lend() };

    /// <summary>The columns that placements count in, whatever is in the slots.</summary>
    public int Width => PlannedSize?.Width ?? Own.Color.Width;

    /// <summary>The rows that placements count in.</summary>
    public int Height => PlannedSize?.Height ?? Own.Color.Height;

    /// <summary>Irradiance before any edit. Setting it is <see cref="SetColor"/> for a linear texture in lux.</summary>
    public Texture2D Color { get => Slots.Color; set => SetColor(value); }

    /// <summary>Where the light comes from, in Unity's directional encoding, or null for no direction.</summary>
    /// <exception cref="ArgumentException">The texture cannot be used. The message says why.</exception>
    public Texture2D? Direction
    {
        get => Slots.Direction;
        set => Fill(Slots with { Direction = Checked(value, SlotRules.Direction) });
    }

    /// <summary>The visibility of up to four mixed lights, or null for no baked shadows.</summary>
    /// <exception cref="ArgumentException">The texture cannot be used. The message says why.</exception>
    public Texture2D? Shadowmask
    {
        get => Slots.Shadowmask;
        set => Fill(Slots with { Shadowmask = Checked(value, SlotRules.Shadowmask) });
    }

    /// <summary>How <see cref="Color"/> holds light.</summary>
    public LightmapEncoding Encoding => Slots.Encoding;

    /// <summary>Multiplies a decoded <see cref="Color"/> into lux.</summary>
    public float LuxPerUnit => Slots.LuxPerUnit;

    /// <summary>
    /// For a game's own renderer: <see cref="Color"/> with the edits, linear and in units of <see cref="EditedLuxPerUnit"/>.
    /// It is Kiln's, and null while no edit reaches the page.
    /// </summary>
    public Texture2D? EditedColor => Edited?.Color;

    /// <summary>The same for <see cref="Direction"/>, which cross-fades change.</summary>
    public Texture2D? EditedDirection => Edited?.Direction;

    /// <summary>Multiplies <see cref="EditedColor"/> into lux.</summary>
    public float EditedLuxPerUnit => Own.LuxPerUnit;

    /// <summary>
    /// Whether its light follows the level: false if it was baked elsewhere or loaded with <see cref="LightFollowing.Never"/>, or while a
    /// slot holds a texture of the game's.
    /// </summary>
    public bool IsRefining => (Baked is not null || CanWake) && (Color == Own.Color || Color == bakeTarget)
        && (Direction is null || Direction == Own.Direction) && (Shadowmask is null || Shadowmask == Own.Shadowmask);

    /// <summary>Null for a page that is only drawn.</summary>
    internal BakePage? Baked { get; private set; }

    /// <summary>Null unless it came from a saved bake, and is only drawn.</summary>
    internal StoredLight? Stored { get; set; }

    /// <summary>Whether it is only drawn for now, and goes to the baker when its light has to change.</summary>
    internal bool CanWake { get; set; }

    /// <summary>Whether the saved bake that it came from had instances on it, and not only light probes.</summary>
    internal bool HasSavedInstances { get; set; }

    /// <summary>Whether it only keeps the place of a page that was unloaded, so that later pages keep their numbers.</summary>
    internal bool IsVacant { get; init; }

    /// <summary>The size of a page that is only laid out, to be baked in regions. Its texture is one black texel.</summary>
    internal (int Width, int Height)? PlannedSize { get; private init; }

    /// <summary>The light that Kiln baked or loaded.</summary>
    internal PageBinding Own { get; private set; }

    /// <summary>What is in the slots. An owner may dispose its texture at any time.</summary>
    internal PageBinding Slots
    {
        get
        {
            slots = slots.Color.IsDisposed ? Own with { Direction = slots.Direction, Shadowmask = slots.Shadowmask } : slots;
            slots = slots.Direction is { IsDisposed: true } ? slots with { Direction = Own.Direction } : slots;
            return slots = slots.Shadowmask is { IsDisposed: true } ? slots with { Shadowmask = Own.Shadowmask } : slots;
        }
    }

    /// <summary>The slots under the edits, if any reach the page.</summary>
    internal PageBinding? Edited { get; set; }

    /// <summary>Grows whenever the probes of dynamic instances are blended into it.</summary>
    internal int BlendVersion { get; set; }

    /// <summary>Grows whenever edits are composed over it.</summary>
    internal int EditedVersion { get; set; }

    /// <summary>For each tile, the <see cref="EditedVersion"/> of its last change. Null while the edits' textures have another size.</summary>
    internal int[]? EditedTileVersions { get; set; }

    /// <summary>The light as it is now: the slots, and any edits.</summary>
    internal PageBinding Binding => Edited is { } edited ? edited with { Shadowmask = Shadowmask } : Slots;

    /// <summary>Changes when the game says, or is seen, to have written a slot's texture.</summary>
    internal int ContentVersion => notices + Color.Writes + (Direction?.Writes ?? 0);

    /// <summary>Whether it holds lit vertices or probes, which are found by their place in texels and so need a texture of the page's size.</summary>
    internal bool HasRuns { get; set; }

    /// <summary>Puts a texture in the colour slot, from the next frame. It may have another size if the page is all lit per pixel.</summary>
    /// <param name="texture">It stays the caller's. The page's own comes back with its own encoding and scale.</param>
    /// <param name="encoding">How it holds light.</param>
    /// <param name="luxPerUnit">Multiplies a decoded texel into lux.</param>
    /// <exception cref="ArgumentException">The texture cannot be used. The message says why.</exception>
    public void SetColor(Texture2D texture, LightmapEncoding encoding = LightmapEncoding.Linear, float luxPerUnit = 1)
    {
        ArgumentNullException.ThrowIfNull(texture);
        if (!Enum.IsDefined(encoding))
        {
            throw new ArgumentOutOfRangeException(nameof(encoding), encoding, "There is no such encoding.");
        }

        if (!float.IsFinite(luxPerUnit) || luxPerUnit < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(luxPerUnit), luxPerUnit, "The scale must be finite and not negative.");
        }

        Checked(texture, encoding.IsRgbm() ? SlotRules.Rgbm : SlotRules.Color);
        PageBinding color = texture == Own.Color ? Own : new PageBinding(texture, null, null, luxPerUnit, encoding, AlphaAllowsBicubic: false);
        bakeTarget = null;
        Fill(color with { Direction = Direction, Shadowmask = Shadowmask });
    }

    /// <summary>
    /// Puts a texture in the colour slot and asks Kiln to write it: the page goes on refining, and is copied there when it changes.
    /// </summary>
    /// <param name="texture"><c>Rgba16float</c>, of the page's size, and a copy destination. It stays the caller's.</param>
    /// <exception cref="ArgumentException">The texture cannot be used. The message says why.</exception>
    public void BakeInto(Texture2D texture)
    {
        ArgumentNullException.ThrowIfNull(texture);
        Checked(texture, SlotRules.BakeTarget);
        (bakeTarget, copiedVersion) = (texture, -1);
        Fill(Own with { Color = texture, Direction = Direction, Shadowmask = Shadowmask });
        CopyToBakeTarget();
    }

    /// <summary>Puts Kiln's own textures back in all three slots. The page catches up with whatever changed meanwhile.</summary>
    public void Reset() => Fill(Own);

    /// <summary>
    /// Says that the GPU has drawn or stored into a slot's texture, so that edits over it are composed again. Without edits it is not needed.
    /// </summary>
    public void NotifyChanged() => notices++;

    internal static LightmapPage Plan(GpuDevice device, int width, int height) =>
        new(Texture2D.Create(device, 1, 1, Silk.NET.WebGPU.TextureFormat.Rgba16float, label: "planned page"), null, null)
        {
            PlannedSize = (width, height),
        };

    internal void CopyToBakeTarget()
    {
        if (Color == bakeTarget && copiedVersion != (Baked?.Version ?? 0))
        {
            using GpuEncoder encoder = Color.Device.BeginCommands("lightmap copy");
            encoder.Copy(Own.Color, Color, Width, Height);
            encoder.Submit();
            copiedVersion = Baked?.Version ?? 0;
        }
    }

    /// <summary>Hands a page that was only drawn to the baker. A texture that the baker goes on with stays the same object to the game.</summary>
    internal void Wake(BakePage baked)
    {
        (PageBinding before, PageBinding filled) = (Own, Slots);
        Own = new PageBinding(
            Successor(before.Color, baked.Color), Successor(before.Direction, baked.Direction), Successor(before.Shadowmask, baked.Shadowmask),
            Baker.LuxPerUnit, LightmapEncoding.Linear, AlphaAllowsBicubic: true);
        slots = (filled.Color == before.Color ? Own : filled) with
        {
            Direction = filled.Direction == before.Direction ? Own.Direction : filled.Direction,
            Shadowmask = filled.Shadowmask == before.Shadowmask ? Own.Shadowmask : filled.Shadowmask,
        };
        (Baked, Stored, CanWake) = (baked, null, false);

        static Texture2D Successor(Texture2D? old, Texture2D now)
        {
            if (old?.Texture == now.Texture)
            {
                return old;
            }

            old?.Texture.Dispose();
            return now.Lend();
        }
    }

    /// <summary>Frees the textures of a page that is only drawn. The baker frees its own.</summary>
    internal void Release()
    {
        if (Baked is null)
        {
            Own.Color.Texture.Dispose();
            Own.Direction?.Texture.Dispose();
            Own.Shadowmask?.Texture.Dispose();
        }
    }

    private void Fill(in PageBinding binding)
    {
        ObjectDisposedException.ThrowIf(Own.Color.IsDisposed, this);
        slots = binding;
    }

    private Texture2D? Checked(Texture2D? texture, SlotRules rules)
    {
        ObjectDisposedException.ThrowIf(Own.Color.IsDisposed, this);
        return texture is null || rules.FindProblem(texture, this) is not { } problem
            ? texture
            : throw new ArgumentException($"\"{texture.Label}\" cannot be a page's {rules.Name}: {problem}.", nameof(texture));
    }
}
