using ImGuiNET;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>The placed decals, and every setting of the chosen one.</summary>
internal sealed class DecalsTab(Session session)
{
    private readonly Engine engine = session.Engine;
    private readonly DecalEditor editor = session.Decals;
    private readonly Level level = session.Level.Level;
    private string texturePath = "";

    private PlacedDecals Decals => engine.PlacedDecals;

    /// <summary>Those that the settings can name.</summary>
    private List<Material> Materials => field ??= [.. level.Materials
        .Union(level.Nodes.SelectMany(static node => node.Mesh?.Parts ?? [], static (_, part) => part.Material))
        .Where(static material => material.Name.Length > 0).DistinctBy(static material => material.Name)];

    public void Show()
    {
        List<Entity> all = engine.World.Placed<PlacedDecal>();
        Edit(all.IndexOf(editor.Chosen), index => Choice("Decal", index, [.. all.Select(Decals.NameOf)]), index => editor.Chosen = all[index]);
        Button("New", () => (editor.Chosen, session.Tool) = (default, Tool.PlaceDecal));
        if (editor.Chosen == default)
        {
            Note(session.Tool == Tool.PlaceDecal ? "Click a surface to put it there." : "Choose a decal, or make one.");
            return;
        }

        ImGui.SameLine();
        Button("Move", () => session.Tool = Tool.PlaceDecal);
        ImGui.SameLine();
        Button("Update", () => Decals.Refresh(editor.Chosen));
        UserText.Tooltip("Projects it again, on to whatever has come into its reach.");
        ImGui.SameLine();
        if (ImGui.Button("Remove"))
        {
            editor.Remove();
            return;
        }

        ImGui.SameLine();
        Note($"{Decals.TriangleCountOf(editor.Chosen)} triangles");
        Edit(engine.World.Read<Transform>(editor.Chosen), static place => place with
        {
            Position = Vector("Position", place.Position),
            Rotation = TransformForm.Rotation(place.Rotation),
            Scale = Vector("Size", place.Scale, 0.01f),
        }, editor.Set);
        Edit(engine.World.Read<PlacedDecal>(editor.Chosen), ShowDecal, editor.Set);
        ShowReceivers();
        ShowLook(Decals.GetMaterial(engine.World.Read<PlacedDecal>(editor.Chosen).Material));
    }

    private PlacedDecal ShowDecal(PlacedDecal decal)
    {
        decal.Projector = ProjectorChoice(decal.Projector);
        decal.Material = MaterialChoice("Material", Decals.GetMaterial(decal.Material)) is { } material
            ? Decals.AddMaterial(material) : decal.Material;
        decal.ForwardMeters = Slider("Forward", decal.ForwardMeters, 0.001f, 10, "%.3f m", isLogarithmic: true);
        decal.BackwardMeters = Slider("Backward", decal.BackwardMeters, 0.001f, 10, "%.3f m", isLogarithmic: true);
        decal.AngleClipDegrees = Slider("Angle clip", decal.AngleClipDegrees, 0, 180, "%.0f deg");
        decal.AngleFade = Check("Angle fade", decal.AngleFade);
        ImGui.SameLine();
        decal.Link = Check("Moves with its receiver", decal.Link);
        decal.Tangents = Check("Tangents", decal.Tangents);
        ImGui.SameLine();
        decal.Weld = Check("Weld", decal.Weld);
        ImGui.SameLine();
        decal.Optimize = Check("Optimise", decal.Optimize);
        decal.Search = Choice("Receivers by", decal.Search);
        decal.BoxScale = decal.Search == ReceiverSearch.Box ? Vector("Box scale", decal.BoxScale, 0.01f) : decal.BoxScale;
        int mask = (int)decal.LayerMask;
        ImGui.InputInt("Layer mask", ref mask, 0, 0, ImGuiInputTextFlags.CharsHexadecimal);
        return decal with { LayerMask = (uint)mask };
    }

    // A projector's node is hidden when the level is next loaded, so only hidden ones are offered.
    private MeshHandle ProjectorChoice(MeshHandle projector)
    {
        Entity[] hidden = [.. engine.World.Placed<Hidden>().Where(engine.World.Has<Instance>)];
        MeshHandle[] meshes = [default, .. hidden.Select(entity => engine.World.Read<Instance>(entity).Mesh)];
        int index = Choice("Projector", Array.IndexOf(meshes, projector), ["A quad", .. hidden.Select(session.NameOf)]);
        UserText.Tooltip("Any hidden instance can be a projector.");
        return index >= 0 ? meshes[index] : projector;
    }

    private Material? MaterialChoice(string label, Material? material)
    {
        int index = material is null ? 0 : Materials.IndexOf(material) + 1;
        int chosen = Choice(label, index, ["The decal's own", .. Materials.Select(static each => each.Name)]);
        return chosen == index ? material : chosen == 0 ? null : Materials[chosen - 1];
    }

    private void ShowReceivers()
    {
        Button("Pick receivers by clicking", () => session.Tool = Tool.PickReceivers);
        IReadOnlyList<DecalReceiver> receivers = Decals.ReceiversOf(editor.Chosen);
        foreach ((int index, DecalReceiver receiver) in receivers.Index().Take(12))
        {
            ImGui.PushID(index);
            Button("x", () => editor.ToggleReceiver(receiver.Entity));
            ImGui.SameLine();
            ImGui.SetNextItemWidth(140);
            Edit(receiver.Material, material => MaterialChoice("##material", material),
                material => editor.SetReceivers(receivers.Select(each => each == receiver ? each with { Material = material } : each)));
            ImGui.SameLine();
            UserText.Show(session.NameOf(receiver.Entity));
            ImGui.PopID();
        }
    }

    private void ShowLook(Material material)
    {
        Edit((Color: material.BaseColor.AsVector3(), Opacity: material.BaseColor.W, Emission: material.EmissionNits),
            static look => (Color("Colour", look.Color), Slider("Opacity", look.Opacity, 0, 1), Radiance("Emission", look.Emission, "%.3g nits")),
            look =>
            {
                (material.BaseColor, material.EmissionNits) = (new Vector4(look.Color, look.Opacity), look.Emission);
                session.Editor.NoteDecal(editor.Chosen);
                if (Materials.Contains(material))
                {
                    session.Editor.SetMaterial(material);
                }
            });

        // A level's material cannot be saved with another texture, so the decal gets one of its own.
        if (FileField.Read("Texture", ".png or .jpg, then Enter", ref texturePath, ImageFile.Load, session.Log) is { } image)
        {
            MaterialTexture texture = new(image) { WrapU = TextureWrap.Clamp, WrapV = TextureWrap.Clamp };
            Material own = new() { AlphaMode = AlphaMode.Blend, BaseColorTexture = texture, EmissionTexture = texture };
            editor.Set(engine.World.Read<PlacedDecal>(editor.Chosen) with { Material = Decals.AddMaterial(own) });
        }
    }
}
