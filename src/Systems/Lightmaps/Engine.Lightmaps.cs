using Kiln.Gpu;

namespace Kiln.Systems;

public sealed partial class Engine
{
    private EditSystem? editSystem;
    private RefinementView? refinementView;

    /// <summary>Layers of paint, tint, cross-fades and the game's own functions over the baked light.</summary>
    public LightmapEdits Edits => field ??= new LightmapEdits(this);

    /// <summary>Made on first use, so that a level with no edits pays nothing.</summary>
    internal EditSystem EditSystem
    {
        get
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            return editSystem ??= Own(new EditSystem(this, placements, Edits.Stack));
        }
    }

    private SlotSystem Slots => field ??= new SlotSystem(Atlas, Baker);

    private void AddSlotSystem() => AddSystem("lightmap slots", _ => Slots.PausePages());

    private void AddLiveLightmapSystems()
    {
        AddSystem("lightmap edits", _ =>
        {
            Slots.FollowContents();
            (Edits.Count > 0 ? EditSystem : editSystem)?.Update();
        });
        AddSystem("raycasts", _ => FollowForQueries());
    }

    /// <summary>The pages as the picture shows them.</summary>
    private PageBinding[] DrawnPages() => RenderSettings.View == RenderView.Refinement
        ? (refinementView ??= Own(new RefinementView(Device, Atlas, Baker))).Mark(CurrentPages())
        : CurrentPages();
}
