namespace Kiln.Geometry;

/// <summary>
/// WGSL that moves a material's vertices as they are drawn, such as a banner's in the wind. Decals on the surface move with it. The bake
/// and raycasts see the mesh at rest.
/// </summary>
public sealed class VertexDeformation
{
    /// <summary>Keeps the text. It is compiled when it is first drawn with, and an error then gives its name and line.</summary>
    /// <param name="wgsl">
    /// Defines <c>fn deform(rest: MeshVertex, seconds: f32) -&gt; MeshVertex</c>. A <c>MeshVertex</c> has a <c>position</c> and a <c>normal</c>
    /// in the mesh's space, and a <c>uv</c>.
    /// </param>
    /// <param name="reachMeters">The farthest that it moves a vertex, in the mesh's space. Culling allows for it.</param>
    /// <param name="name">For messages.</param>
    public VertexDeformation(string wgsl, float reachMeters, string name = "deformation")
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(wgsl);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (!(reachMeters is >= 0 and < float.PositiveInfinity))
        {
            throw new ArgumentOutOfRangeException(nameof(reachMeters), reachMeters, "A deformation's reach must be finite, and not negative.");
        }

        (Wgsl, ReachMeters, Name) = (wgsl, reachMeters, name);
    }

    /// <summary>The text.</summary>
    public string Wgsl { get; }

    /// <summary>The farthest that it moves a vertex.</summary>
    public float ReachMeters { get; }

    /// <summary>For messages.</summary>
    public string Name { get; }
}
