using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>Turns the light of a saved page with its level. Directions and the normals of probes are stored along the world's axes.</summary>
internal static class PageTurner
{
    /// <summary>Returns a copy, which shares the images that need no change.</summary>
    public static SavedPage Turn(SavedBake bake, int index, Quaternion rotation)
    {
        TexelRectangle[] probes =
        [
            .. bake.Level.Nodes.Select(static node => node.Placement).OfType<LightmapPlacement>()
                .Where(placement => placement.Policy == LightingPolicy.Probe && placement.Page == index)
                .Select(static placement => placement.Rectangle),
            .. bake.Probes.Select(static probe => probe.Texels).OfType<(int Page, int X, int Y)>().Where(texels => texels.Page == index)
                .Select(static texels => new TexelRectangle(texels.X, texels.Y, ProbeBasis.Columns, ProbeBasis.Rows)),
        ];
        SavedPage page = bake.Pages[index];
        SavedPage turned = new(TurnProbes(page.Color, probes, rotation))
        {
            Direction = TurnDirections(page.Direction, rotation),
            Shadowmask = page.Shadowmask,
            Compressed = page.Compressed,
        };
        foreach ((int group, SavedLayer layer) in page.Groups)
        {
            turned.Groups[group] = new SavedLayer(TurnProbes(layer.Color, probes, rotation), TurnDirections(layer.Direction, rotation));
        }

        return turned;
    }

    private static FloatImage TurnProbes(FloatImage image, TexelRectangle[] probes, Quaternion rotation)
    {
        if (probes.Length == 0)
        {
            return image;
        }

        Vector4[] pixels = image.Pixels.ToArray();
        Span<Vector3> before = stackalloc Vector3[ProbeBasis.Count];
        foreach (TexelRectangle probe in probes)
        {
            for (int texel = 0; texel < ProbeBasis.Count; texel++)
            {
                before[texel] = image.Pixels.Span[IndexOf(probe, texel)].AsVector3();
            }

            for (int texel = 0; texel < ProbeBasis.Count; texel++)
            {
                Vector3 lux = ProbeBasis.Irradiance(before, Vector3.Transform(ProbeBasis.Normals[texel], Quaternion.Conjugate(rotation)));
                pixels[IndexOf(probe, texel)] = new Vector4(lux, pixels[IndexOf(probe, texel)].W);
            }
        }

        return new FloatImage(image.Width, image.Height, pixels);

        int IndexOf(TexelRectangle probe, int texel) => (probe.Y + texel / probe.Width) * image.Width + probe.X + texel % probe.Width;
    }

    /// <summary>The fourth channel depends only on the angle to the normal, which turns too.</summary>
    private static ByteImage? TurnDirections(ByteImage? image, Quaternion rotation)
    {
        if (image is null)
        {
            return null;
        }

        byte[] bytes = image.Pixels.ToArray();
        Vector3 middle = new(127.5f);
        for (int first = 0; first < bytes.Length; first += 4)
        {
            Vector3 turned = middle + Vector3.Transform(new Vector3(bytes[first], bytes[first + 1], bytes[first + 2]) - middle, rotation);
            turned = Vector3.Clamp(Vector3.Round(turned), Vector3.Zero, new Vector3(byte.MaxValue));
            (bytes[first], bytes[first + 1], bytes[first + 2]) = ((byte)turned.X, (byte)turned.Y, (byte)turned.Z);
        }

        return new ByteImage(image.Width, image.Height, bytes);
    }
}
