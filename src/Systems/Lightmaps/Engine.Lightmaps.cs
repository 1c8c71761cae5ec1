namespace Kiln.Systems;

public sealed partial class Engine
{
    private void AddSlotSystem()
    {
        SlotSystem slots = new(Atlas, Baker);
        AddSystem("lightmap slots", _ => slots.Update());
    }

    private void AddLiveLightmapSystems() => AddSystem("raycasts", _ =>
    {
        StaticTree.NoteUpdate();
        DynamicTree.NoteUpdate();
    });
}
