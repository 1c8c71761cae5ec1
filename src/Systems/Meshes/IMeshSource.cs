using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

/// <summary>What drawing needs of the mesh library. The same handle or layout always gives the same answer.</summary>
internal interface IMeshSource
{
    Mesh this[MeshHandle handle] { get; }

    /// <summary>The mesh with its vertices split at the borders of its charts, as it is drawn with a layout.</summary>
    Mesh SplitMeshOf(MeshHandle handle, int layout);

    /// <summary>How the mesh shadows itself when it is lit by a probe.</summary>
    RadianceTransfer TransferOf(MeshHandle handle);

    /// <summary>Whether <see cref="TransferOf"/> would trace nothing.</summary>
    bool HasTransfer(MeshHandle handle);

    /// <summary>For <see cref="LightmapPlacement.Layout"/>: a coordinate for each split vertex.</summary>
    ReadOnlyMemory<Vector2> LightmapUvsOf(int layout);

    /// <summary>Whether a layout is in use, and was made for a mesh.</summary>
    bool IsLayoutOf(int layout, MeshHandle handle);
}
