using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Systems;

// What a viewer needs to show a level that brings no camera or no light.
public sealed partial class Engine
{
    /// <summary>Measures the box around all that is drawn, in the world. It is empty if nothing is.</summary>
    /// <param name="lowestMeters">What is lower does not count, as in a floor plan.</param>
    /// <param name="highestMeters">Nor does what is higher.</param>
    public Box MeasureBounds(float lowestMeters = float.NegativeInfinity, float highestMeters = float.PositiveInfinity)
    {
        transforms.Update();
        Box slab = new(new Vector3(float.NegativeInfinity) { Y = lowestMeters }, new Vector3(float.PositiveInfinity) { Y = highestMeters });
        Dictionary<MeshHandle, Box> drawn = [];
        Box all = Box.Empty;
        foreach (Chunk chunk in World.Query(new QueryDescription().WithAll<Instance, WorldTransform>().WithNone<Hidden>()))
        {
            for (int row = 0; row < chunk.Count; row++)
            {
                MeshHandle mesh = chunk.GetReadOnlySpan<Instance>()[row].Mesh;
                Box local = drawn.TryGetValue(mesh, out Box known) ? known : drawn[mesh] = MeasureVisibleParts(Meshes[mesh]);
                Box box = local.Transform(chunk.GetReadOnlySpan<WorldTransform>()[row].WorldFromLocal);
                if (!box.IsEmpty && box.Overlaps(slab))
                {
                    all = all.Union(new Box(Vector3.Max(box.Min, slab.Min), Vector3.Min(box.Max, slab.Max)));
                }
            }
        }

        return all;
    }

    /// <summary>Creates a perspective camera that sees the whole level from outside, and makes it the <see cref="Camera"/>.</summary>
    /// <param name="aspect">The picture's width over its height.</param>
    /// <returns>The camera's entity. <see cref="CameraFraming"/> gives other views.</returns>
    public Entity FrameLevel(float aspect = 16f / 9)
    {
        (Transform place, Camera camera) = CameraFraming.Fit(MeasureBounds(), CameraFraming.DefaultDirection, aspect, new Camera());
        return Camera = World.Create(place, camera);
    }

    /// <summary>Gives the level a neutral studio sky unless it <see cref="HasLight"/>. That sky has no file, so settings cannot record it.</summary>
    /// <returns>Whether it did.</returns>
    public bool UsePreviewSkyIfUnlit()
    {
        bool isUnlit = !HasLight;
        Sky = isUnlit ? PreviewSky.Create() : Sky;
        return isUnlit;
    }

    /// <summary>Sky faces and barriers often reach far beyond what there is to see.</summary>
    private static Box MeasureVisibleParts(Mesh mesh)
    {
        Box box = Box.Empty;
        ReadOnlySpan<Vector3> positions = mesh.Positions.Span;
        foreach (MeshPart part in mesh.Parts.Where(static part => part.Material.Visible))
        {
            foreach (int vertex in mesh.Indices.Span.Slice(3 * part.FirstTriangle, 3 * part.TriangleCount))
            {
                box = box.Union(positions[vertex]);
            }
        }

        return box;
    }
}
