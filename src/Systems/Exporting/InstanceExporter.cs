using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Gives each instance of an export a mesh and materials that carry its light.</summary>
internal sealed class InstanceExporter(GltfExport export, BakeLayers layers, ExportedPages pages, bool isFullRange)
{
    private readonly Dictionary<(Mesh Mesh, bool HasBack), ExportedShape> shapes = [];
    private readonly Dictionary<(Material, GltfLightmap, MaterialOverride?, bool IsSingleSided), Material> materials = [];
    private readonly SolidFinder solids = new(layers);

    public void Add(ResolvedInstance instance, VertexLighter lighter)
    {
        (Mesh mesh, LightmapPlacement? placement) = (instance.Node.Mesh!, instance.Node.Placement);

        // A probe lights the two sides of a face differently without storing them apart.
        bool hasBack = mesh.Parts.Any(static part => part.Material is { TwoSided: true, Visible: true })
            && placement is not { Policy: not LightingPolicy.Probe, BackOffset: { X: 0, Y: 0 } };
        bool isSingleSided = hasBack || placement is { IsSolid: true };
        hasBack = hasBack && !(placement is { Policy: LightingPolicy.Pixel } own && solids.IsSolid(mesh, own));
        ExportedShape shape = shapes.GetValueOrDefault((mesh, hasBack)) ?? (shapes[(mesh, hasBack)] = new ExportedShape(mesh, hasBack));
        export.Meshes[instance.Node] = placement is { Policy: LightingPolicy.Pixel } texels
            ? WithTexels(instance, shape, texels, isSingleSided)
            : WithVertexColors(instance, shape, lighter.Light(instance, hasBack), isSingleSided);
    }

    private Mesh WithTexels(ResolvedInstance instance, ExportedShape shape, LightmapPlacement placement, bool isSingleSided)
    {
        (Vector2 scale, Vector2 offset) = (placement.ScaleOffset.AsVector2(), new Vector2(placement.ScaleOffset.Z, placement.ScaleOffset.W));
        Vector2[] front = Array.ConvertAll(instance.Node.Mesh!.SecondUvs.ToArray(), uv => uv * scale + offset);
        GltfLightmap lightmap = pages.LightmapOf(placement.Page);
        return shape.ToMesh(
            shape.BothSides<Vector2>(front, uv => uv + placement.BackOffset), shape.Colors,
            source => MaterialFor(source, lightmap, instance, isSingleSided));
    }

    /// <summary>
    /// glTF multiplies the base colour by the vertex colour. So under an even lightmap, colours that hold each vertex's share of that
    /// light give the right picture in any program that reads lightmaps at all.
    /// </summary>
    private Mesh WithVertexColors(ResolvedInstance instance, ExportedShape shape, Vector3[][] luxByLayer, bool isSingleSided)
    {
        var lux = new Vector3[luxByLayer[0].Length];
        foreach ((Vector3[] layer, Vector3 tint) in luxByLayer.Zip(layers.Groups.Select(layers.TintOf)))
        {
            for (int vertex = 0; vertex < lux.Length; vertex++)
            {
                lux[vertex] += layer[vertex] * tint;
            }
        }

        GltfLightmap lightmap = pages.EvenLightmap(lux.Max(static light => MathF.Max(light.X, MathF.Max(light.Y, light.Z))));
        foreach (int vertex in shape.GlassVertices)
        {
            lux[vertex] = new Vector3(lightmap.WhiteLux);
        }

        ReadOnlyMemory<Vector4> own = shape.Colors;
        Vector4[] colors =
            [.. lux.Select((light, vertex) => new Vector4(light / lightmap.WhiteLux, 1) * (own.IsEmpty ? Vector4.One : own.Span[vertex]))];
        Mesh mesh = shape.ToMesh(shape.EvenUvs, colors, source => MaterialFor(source, lightmap, instance, isSingleSided));
        if (isFullRange)
        {
            export.Attributes[mesh] =
            [
                .. luxByLayer.Select(static (layer, index) => ($"_LUX_{index}", (ReadOnlyMemory<Vector3>)layer)),
                ("_UNLIT_COLOR", Array.ConvertAll(own.ToArray(), static color => color.AsVector3())),
            ];
        }

        return mesh;
    }

    private Material MaterialFor(Material source, GltfLightmap lightmap, ResolvedInstance instance, bool isSingleSided)
    {
        var key = (source, lightmap, instance.MaterialOverride, isSingleSided);
        if (!materials.TryGetValue(key, out Material? material))
        {
            MaterialOverride overrides = instance.MaterialOverride ?? new MaterialOverride();
            materials[key] = material = source.CopyAs(source.Name);
            material.BaseColor = Vector4.Min(source.BaseColor * new Vector4(overrides.Tint, 1), Vector4.One);
            material.EmissionNits *= overrides.EmissionScale;
            material.TwoSided &= !isSingleSided;
            export.Lightmaps[material] = lightmap;
        }

        return material;
    }
}
