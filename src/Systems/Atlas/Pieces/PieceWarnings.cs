using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Says what a surface that was cut into pieces had to give up. One that has all that its light needs is not worth a warning.</summary>
internal static class PieceWarnings
{
    private const int MostNamed = 3;

    /// <param name="layouts">Those that were cut.</param>
    /// <param name="passedLimit">The limit of texels, if it has cost them any.</param>
    public static IEnumerable<string> Of(IEnumerable<MeshLayout> layouts, int? passedLimit)
    {
        MeshLayout[] worstFirst = [.. layouts.OrderByDescending(static layout => layout.Pieces!.Surface.DeniedScore)];
        if (passedLimit is { } limit && worstFirst.Length > 0)
        {
            IEnumerable<string> named = worstFirst.Take(MostNamed).Select(static layout => $"\"{layout.Source.Mesh.Name}\" has {Describe(layout)}");
            string others = worstFirst.Length > MostNamed ? $", and {worstFirst.Length - MostNamed:N0} more instances vary too" : "";
            yield return $"The level would pass the limit of {limit:N0} texels, so the least useful ones were left out: "
                + $"{string.Join("; ", named)}{others}. 'kiln inspect' lists the density of each part.";
        }

        foreach (MeshLayout layout in worstFirst)
        {
            if (passedLimit is null && (layout.Pieces!.Surface.DeniedScore > 0 || layout.Packing.IsShrunk))
            {
                yield return $"Mesh \"{layout.Source.Mesh.Name}\" is too large for one page, so its density is lowered where that matters least: "
                    + $"it has {Describe(layout)}. Split it to keep the density, or check that it is modelled in metres.";
            }

            if (layout.Source.Charts.IsAuthored && layout.Pieces!.Surface.Charts.AuthoredProblem is { } problem)
            {
                yield return $"The lightmap UVs of mesh \"{layout.Source.Mesh.Name}\" are replaced, because {problem}.";
            }
        }
    }

    private static string Describe(MeshLayout layout)
    {
        LargeSurface surface = layout.Pieces!.Surface;
        float[] densities = [.. surface.FindLeaves().Select(static leaf => 1 / leaf.TexelMeters).Distinct().DefaultIfEmpty(1 / surface.TexelMeters)];
        string range = densities.Length == 1 ? $"{densities[0]:G3}" : $"{densities.Min():G3} to {densities.Max():G3}";
        return $"{range} texels a metre"
            + (layout.Packing.IsShrunk ? $" and {layout.Packing.DensityScale / surface.TexelMeters:G3} on small faces" : "");
    }
}
