using Kiln.Assets;
using Kiln.Ecs;

namespace Kiln.Systems;

/// <summary>Writes a saved bake as one glTF file that other programs can light. It needs no GPU, and does not change the bake.</summary>
public static class BakeExporter
{
    /// <summary>
    /// Saves a .glb file, atomically. Its second UVs are in atlas space, and each material has its lightmap under <c>MOZ_lightmap</c>.
    /// Instances that are lit per vertex or by a probe have their light in their vertex colours.
    /// </summary>
    /// <param name="bake">What to export.</param>
    /// <param name="path">The file to write.</param>
    /// <param name="withFullRange">Whether to add <c>KILN_lightmap</c>: each light group in high range, the sky, the exposure and the views.</param>
    /// <returns>A warning for each part of the level that the file cannot hold.</returns>
    public static IReadOnlyList<string> SaveGltf(SavedBake bake, string path, bool withFullRange = false)
    {
        List<string> warnings = [];
        AtomicFile.Write(path, stream => warnings.AddRange(WriteGltf(bake, stream, withFullRange)));
        return warnings;
    }

    /// <summary>Writes the same file as <see cref="SaveGltf"/> to a stream.</summary>
    /// <returns>A warning for each part of the level that the file cannot hold.</returns>
    public static IReadOnlyList<string> WriteGltf(SavedBake bake, Stream stream, bool withFullRange = false)
    {
        Level level = bake.Level;
        ResolvedInstance[] shown = [.. level.ResolveInstances().Where(static instance => instance is { IsHidden: false, IsActivePermutation: true }
            && instance.LevelOfDetail == 0 && instance.Node.Mesh!.Parts.Any(static part => part is { Material.Visible: true, TriangleCount: > 0 }))];
        GltfExport export = new();

        // A baked lamp is in the lightmap already, and would count twice.
        export.Lamps.UnionWith(level.Nodes.Where(static node => node is { IsHidden: false, Light.Mode: not LightMode.Baked }));
        BakeLayers layers = new(bake);
        ExportedPages pages = new(layers, withFullRange);
        VertexLighter lighter = new(bake, layers, shown);
        InstanceExporter instances = new(export, layers, pages, withFullRange);
        Array.ForEach(shown, instance => instances.Add(instance, lighter));
        if (withFullRange)
        {
            FullRangeExtension.AddTo(export, level, layers, pages, shown);
        }

        GltfWriter.Write(stream, level.Contents, new NodeIndex(level.Nodes), export);
        return [.. FindWarnings(bake, pages, lighter)];
    }

    private static IEnumerable<string> FindWarnings(SavedBake bake, ExportedPages pages, VertexLighter lighter)
    {
        if (!bake.IsConverged)
        {
            yield return "The bake had not converged, and is exported as it was saved.";
        }

        if (bake.Level.Settings.Decals.Count is > 0 and int decals)
        {
            yield return $"The level's placed decals ({decals}) are left out.";
        }

        if (lighter.Unlit is [var first, ..] unlit)
        {
            yield return $"The bake holds no light for '{bake.Level.KeyOf(first)}'{(unlit.Count > 1 ? $" and {unlit.Count - 1} more" : "")}, "
                + "which will be black. Make them static, or give the level light probes, and bake again.";
        }

        if (pages.ClippedShare > 0.001f && !pages.IsFullRange)
        {
            yield return FormattableString.Invariant(
                $"{100 * pages.ClippedShare:0.#}% of the lightmap is too bright for its 8 bits, and is clipped. The bake's own pages have it all.");
        }
    }
}
