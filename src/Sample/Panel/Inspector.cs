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
        UserText.ShowWrapped(session.NameOf(entity));
        ImGui.PopStyleColor();
        Note($"{mesh.TriangleCount:N0} triangles, " + (world.TryGet(entity, out LightmapPlacement placed) && !world.Has<Dynamic>(entity)
            ? $"{placed.Rectangle.Width} x {placed.Rectangle.Height} texels on page {placed.Page}"
            : "lit by probes"));
        ShowMeter();
        if (entity != session.Selected)
        {
            string lighting = world.Has<Dynamic>(entity) ? "Dynamic" : Words(LightingOf().Policy) + " lighting";
            Note($"{lighting}. {(session.Tool == Tool.Inspect ? "Click" : "Press 1 and click")} it to edit.");
            return;
        }

        ShowLighting();
        ShowFade();
        Edit(world.Has<Collidable>(entity), static has => Check("Collidable", has), has => Entry.Collidable = world.Tag<Collidable>(entity, has));
        ImGui.SameLine();
        Edit(world.Has<Dynamic>(entity), static has => Check("Dynamic", has), has => Entry.Dynamic = world.Tag<Dynamic>(entity, has));
        ImGui.SameLine();
        Edit(world.Has<Hidden>(entity), static has => Check("Hidden", has), has => Entry.Hidden = world.Tag<Hidden>(entity, has));
        ShowPermutation();
        Edit(Or(default(Pathfinding)).Policy, static policy => Choice("Pathfinding", policy), policy =>
        {
            world.Add(entity, new Pathfinding(policy));
            Entry.Pathfinding = policy;
        });
        Edit(Or(default(DecalLayer)).Index, static layer => (int)Slider("Decal layer", layer, 0, 31, "%.0f"), layer =>
        {
            world.Add(entity, new DecalLayer(layer));
            Entry.Layer = layer;
        });
        Edit(Or(new MaterialOverride()),
            static look => look with { Tint = Color("Tint", look.Tint), EmissionScale = Amount("Emission", look.EmissionScale, "x %.3g") }, look =>
            {
                world.Add(entity, look);
                (Entry.Tint, Entry.EmissionScale) = (look.Tint, look.EmissionScale);
            });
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

    private T Or<T>(T usual)
        where T : unmanaged => world.TryGet(entity, out T own) ? own : usual;

    private Lighting LightingOf() => Or(new Lighting(LightingPolicy.Pixel));

    private void ShowMeter()
    {
        if (session.Meter.SurfaceLux is { } lux)
        {
            Vector3 hue = Vector3.SquareRoot(lux / MathF.Max(MathF.Max(lux.X, lux.Y), MathF.Max(lux.Z, 1e-9f)));
            ImGui.ColorButton("##light", new Vector4(hue, 1), ImGuiColorEditFlags.NoTooltip, new Vector2(ImGui.GetTextLineHeight()));
            ImGui.SameLine();
            UserText.Show($"{LightMeter.Luminance(lux):N1} lux under the cursor");
        }

        if (session.Meter.AirLux is { } air)
        {
            Note($"{air:N1} lux in the air where you are");
        }
    }

    private void ShowPermutation()
    {
        string words = session.Editor.PermutationOf(entity);
        if (ImGui.InputTextWithHint("Permutation", "as: damaged door", ref words, 200, ImGuiInputTextFlags.EnterReturnsTrue))
        {
            session.Editor.SetPermutation(entity, words);
        }

        if (session.RegionOf(entity) is { } region)
        {
            ViewTab.PermutationChoice(session, region);
        }
    }

    private void ShowLighting()
    {
        Lighting lighting = LightingOf();
        ImGui.BeginDisabled(world.Has<Dynamic>(entity));
        Edit(lighting.Policy, static policy => Choice("Lighting", policy), policy =>
        {
            world.Add(entity, lighting with { Policy = policy });
            Entry.Lighting = policy;
        });

        ImGui.BeginDisabled(lighting.Policy != LightingPolicy.Pixel);
        EditOnRelease(lighting.ResolutionScale, ref draggedResolution,
            static scale => Slider("Resolution", scale, 0.01f, 16, "x %.2f", isLogarithmic: true), scale =>
            {
                world.Add(entity, lighting with { ResolutionScale = scale });
                Entry.ResolutionScale = scale;
            });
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
                world.Tag(entity, fade is not null, fade ?? default);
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
}
