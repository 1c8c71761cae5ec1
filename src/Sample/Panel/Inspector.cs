using ImGuiNET;
using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using static Kiln.Sample.Widgets;

namespace Kiln.Sample;

/// <summary>Shows the instance under the cursor, or the one that a click has pinned, and edits each choice that its name could make.</summary>
internal sealed class Inspector(Session session)
{
    private readonly World world = session.Engine.World;
    private Entity entity;
    private float? draggedResolution;

    private InstanceEntry Entry => session.Editor.EditInstance(entity);

    /// <summary>Whether there is anything to show. It keeps the last instance while the cursor is over nothing, or over a panel.</summary>
    public bool Follow()
    {
        entity = world.IsAlive(session.Selected) ? session.Selected : session.Pointed.IsHit ? session.Pointed.Entity : entity;
        return world.IsAlive(entity) && world.Has<Instance>(entity);
    }

    public void Show()
    {
        Mesh mesh = session.Engine.GetMesh(world.Read<Instance>(entity).Mesh);
        ImGui.PushStyleColor(ImGuiCol.Text, Accent);
        UserText.ShowWrapped(session.Engine.NameOf(entity) is { Length: > 0 } name ? name : $"entity {entity.Id}");
        ImGui.PopStyleColor();
        Note($"{mesh.TriangleCount:N0} triangles, " + (world.TryGet(entity, out LightmapPlacement placed) && !world.Has<Dynamic>(entity)
            ? $"{placed.Rectangle.Width} x {placed.Rectangle.Height} texels on page {placed.Page}"
            : "lit by probes"));
        if (entity != session.Selected)
        {
            Note($"{(world.Has<Dynamic>(entity) ? "Dynamic" : Words(LightingOf().Policy) + " lighting")}. Click it to edit.");
            return;
        }

        ShowLighting();
        ShowFade();
        Edit(world.Has<Collidable>(entity), static has => Check("Collidable", has), has => Entry.Collidable = Tag<Collidable>(has));
        ImGui.SameLine();
        Edit(world.Has<Dynamic>(entity), static has => Check("Dynamic", has), has => Entry.Dynamic = Tag<Dynamic>(has));
        ImGui.SameLine();
        Edit(world.Has<Hidden>(entity), static has => Check("Hidden", has), has => Entry.Hidden = Tag<Hidden>(has));
        if (session.RegionOf(entity) is { } region)
        {
            ViewTab.PermutationChoice(session, region);
        }

        if (world.TryGet(entity, out Pathfinding pathfinding))
        {
            Edit(pathfinding.Policy, static policy => Choice("Pathfinding", policy), policy => world.Set(entity, new Pathfinding(policy)));
        }

        Edit(world.Read<Transform>(entity),
            static place => place with { Position = Vector("Position", place.Position), Rotation = TransformForm.Rotation(place.Rotation) },
            place => world.Set(entity, place));
        foreach ((int index, Material material) in mesh.Parts.Select(static part => part.Material).Distinct().Index())
        {
            if (UserText.TreeNode(index, material.Name.Length > 0 ? material.Name : "material"))
            {
                ShowMaterial(material);
                ImGui.TreePop();
            }
        }

        session.Selected = ImGui.Button("Follow the cursor") ? default : session.Selected;
    }

    private Lighting LightingOf() => world.TryGet(entity, out Lighting lighting) ? lighting : new Lighting(LightingPolicy.Pixel);

    private void ShowLighting()
    {
        Lighting lighting = LightingOf();
        ImGui.BeginDisabled(world.Has<Dynamic>(entity));
        Edit(lighting.Policy, static policy => Choice("Lighting", policy), policy =>
        {
            world.Add(entity, lighting with { Policy = policy });
            Entry.Lighting = policy;
        });

        // Each new resolution is a new place in the atlas, so it waits for the slider to be let go.
        ImGui.BeginDisabled(lighting.Policy != LightingPolicy.Pixel);
        float resolution = Slider("Resolution", draggedResolution ?? lighting.ResolutionScale, 0.06f, 16, "x %.2f", isLogarithmic: true);
        draggedResolution = ImGui.IsItemActive() ? resolution : null;
        if (draggedResolution is null && resolution != lighting.ResolutionScale)
        {
            world.Add(entity, lighting with { ResolutionScale = resolution });
            Entry.ResolutionScale = resolution;
        }

        ImGui.EndDisabled();
        ImGui.EndDisabled();
    }

    private void ShowFade()
    {
        Fade usual = session.Engine.LevelFade.Or(Fade.Default);
        Edit<Fade?>(
            world.TryGet(entity, out Fade own) ? own.Or(usual) : null,
            fade => Check("Fades with distance", fade is not null) ? ViewTab.FadeSliders(fade ?? usual) : null,
            fade =>
            {
                Tag(fade is not null, fade ?? default);
                Entry.Fade = new FadeRange(fade?.StartPixels ?? 0, fade?.EndPixels ?? 0);
            });
    }

    private void ShowMaterial(Material material) => Edit(
        (Color: material.BaseColor.AsVector3(), material.Roughness, material.Metallic, Emission: material.EmissionNits),
        static value => (Color("Colour", value.Color, isCompact: true), Slider("Roughness", value.Roughness, 0, 1),
            Slider("Metallic", value.Metallic, 0, 1), Radiance("Emission", value.Emission, "%.3g nits")),
        value =>
        {
            material.BaseColor = new Vector4(value.Color, material.BaseColor.W);
            (material.Roughness, material.Metallic, material.EmissionNits) = (value.Roughness, value.Metallic, value.Emission);
            session.Editor.SetMaterial(material);
        });

    private bool Tag<T>(bool isPresent, T component = default)
        where T : unmanaged
    {
        if (isPresent)
        {
            world.Add(entity, component);
        }
        else
        {
            world.Remove<T>(entity);
        }

        return isPresent;
    }
}
