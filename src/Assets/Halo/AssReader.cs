using System.Text.RegularExpressions;
using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>Turns the instances of a Halo ASS file into a level's nodes, following external references one level deep.</summary>
internal sealed partial class AssReader(LevelContents level)
{
    /// <summary>A frame's own shape is a handle for the artist: a box or an arrow. Anything larger is kept, lest it be the level.</summary>
    private const int MostFrameTriangles = 128;

    private static readonly string[] FramePrefixes = ["frame", "b_", "b ", "bip01", "bone"];

    /// <summary>A light shines down its -Z before the change of axes, which is -Y after it.</summary>
    private static readonly Matrix4x4 ShapeFromLight = Matrix4x4.CreateRotationX(-MathF.PI / 2);

    private readonly MeshWarnings meshWarnings = new();
    private readonly Dictionary<string, AssScene?> referenced = [];
    private readonly HashSet<string> warned = [];

    public void Read(string path)
    {
        Place(Open(path), root: null);
        meshWarnings.ReportTo(level.Warnings);
    }

    private AssScene Open(string path)
    {
        var scene = new AssScene(path, level.Files.ReadText(path), meshWarnings);
        Array.ForEach(scene.Materials, level.Materials.Add);
        return scene;
    }

    /// <summary>Adds a file's instances. A referenced file has a root to go under.</summary>
    private void Place(AssScene scene, LevelNode? root)
    {
        Limits.Check(scene.Path, "the number of nodes", (long)level.Nodes.Count + scene.Instances.Length, Limits.Nodes);
        HashSet<int> parents = [.. scene.Instances.Select(instance => instance.Parent)];
        var nodes = new LevelNode[scene.Instances.Length];
        foreach (int index in scene.Order)
        {
            AssInstance instance = scene.Instances[index];
            LevelNode? parent = instance.Parent < 0 ? root : nodes[instance.Parent];
            bool hasChildren = parents.Contains(index);
            AssScene? whole = null;
            AssObject? shape = instance.Shape is { ReferencePath.Length: > 0 } standIn
                ? Follow(scene, standIn, root is not null, out whole)
                : instance.Shape;
            Mesh? mesh = shape?.Mesh is { } candidate && IsDrawn(instance.Name, candidate, hasChildren, scene) ? candidate : null;

            Transform local = AsHaloPlacesIt(instance.Local, instance.Name);
            Matrix4x4 pivot = AsHaloPlacesIt(instance.Pivot, instance.Name).ParentFromLocal;
            pivot = shape?.Light is not null ? ShapeFromLight * pivot : mesh is not null || whole is not null ? pivot : Matrix4x4.Identity;
            LevelNode node;
            if (pivot.IsIdentity)
            {
                node = nodes[index] = Add(instance.Name, parent, local, scene);
            }
            else if (hasChildren)
            {
                nodes[index] = Add("", parent, local, scene);
                node = Add(instance.Name, nodes[index], pivot, scene);
            }
            else
            {
                node = Add(instance.Name, parent, pivot * local.ParentFromLocal, scene);
            }

            (node.Mesh, node.Light) = (mesh, shape?.Light);
            level.Sky = shape?.AmbientNits is { } ambient ? new Sky(ambient + (level.Sky?.RadianceNits ?? Vector3.Zero)) : level.Sky;
            if (whole is not null)
            {
                Place(whole, node);
            }
        }
    }

    /// <summary>Markers, collision, physics and water shapes, and the handles of frames, are not level geometry.</summary>
    private static bool IsDrawn(string name, Mesh mesh, bool hasChildren, AssScene scene) =>
        name is not ['#' or '@' or '$' or '~', ..] && !IsFrameHandle(name, mesh, hasChildren, scene);

    /// <summary>With no children to show that it is a frame, it takes more proof, since "frame_door" and "b_island" are ordinary meshes.</summary>
    private static bool IsFrameHandle(string name, Mesh mesh, bool hasChildren, AssScene scene)
    {
        bool isSmall = mesh.TriangleCount <= MostFrameTriangles, isBare = mesh.Parts.All(part => part.Material == scene.NoMaterial);
        return Array.Exists(FramePrefixes, prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            && (hasChildren ? isSmall || isBare : isSmall && (isBare || RootFrameName().IsMatch(name)));
    }

    [GeneratedRegex(@"^(frame( .*|_root)?|b[_ ]levelroot)(\.\d+)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RootFrameName();

    private Transform AsHaloPlacesIt(Transform transform, string name)
    {
        var uniform = new Vector3(transform.Scale.X);
        if (name.StartsWith('%') && Vector3.Distance(transform.Scale, uniform) > 1e-3f * MathF.Abs(uniform.X))
        {
            Warn($"The instance '{name}' has a non-uniform scale. As in Halo, its X scale is used on every axis.");
        }

        return name.StartsWith('%') ? transform with { Scale = uniform } : transform;
    }

    /// <summary>The shape that a reference names, or with no name the whole file. Failing both, the stand-in stays.</summary>
    private AssObject? Follow(AssScene scene, AssObject standIn, bool isNested, out AssScene? whole)
    {
        whole = null;
        string reference = standIn.ReferencePath, name = standIn.ReferenceName;
        AssScene? target = isNested ? null : OpenReference(scene.Path, reference);
        if (target is not null && name.Length == 0)
        {
            whole = target;
            return null;
        }

        AssObject? shape = target is null
            ? null
            : (Named(target, other => other == name) ?? Named(target, other => Bare(other).Equals(Bare(name), StringComparison.OrdinalIgnoreCase)));
        if (isNested || shape is { ReferencePath.Length: > 0 })
        {
            Warn($"The external reference to '{shape?.ReferencePath ?? reference}' is nested inside another, and is not followed. "
                + "Its stand-in is used.");
        }
        else if (target is not null && shape is null)
        {
            Warn($"The external reference '{reference}' has no object '{name}'. Its stand-in is used.");
        }

        return shape is { Mesh: not null } or { Light: not null } ? shape : standIn;

        static AssObject? Named(AssScene scene, Func<string, bool> matches) =>
            Array.Find(scene.Instances, other => other.Shape is not null && matches(other.Name))?.Shape;
        static string Bare(string name) => name.TrimStart([.. "%!?>+-*&^<|"]);
    }

    /// <summary>
    /// The path is from the artist's machine, and often names a .max or .blend file, so an export of that name beside the level counts too.
    /// </summary>
    private AssScene? OpenReference(string path, string reference)
    {
        if (referenced.TryGetValue(reference, out AssScene? scene))
        {
            return scene;
        }

        string exported = Path.ChangeExtension(reference.Replace('\\', '/').Replace('\0', '?'), ".ass");
        string[] candidates = exported.StartsWith("//", StringComparison.Ordinal)
            ? [exported[2..], Path.GetFileName(exported)]
            : [exported, Path.GetFileName(exported)];
        string? found = candidates.Select(candidate => level.Files.Beside(path, candidate)).FirstOrDefault(level.Files.Exists);
        try
        {
            if (found is null)
            {
                Warn($"The external reference '{reference}' is missing: there is no '{Path.GetFileName(exported)}' beside the level. "
                    + "Its stand-in is used.");
            }
            else if (level.Files.FullPath(found) != level.Files.FullPath(path))
            {
                scene = Open(found);
            }
        }
        catch (InputException error)
        {
            Warn($"The external reference '{reference}' cannot be read, so its stand-in is used: {error.Message}");
        }

        return referenced[reference] = scene;
    }

    private LevelNode Add(string name, LevelNode? parent, Matrix4x4 matrix, AssScene scene)
    {
        Transform transform = TransformFactors.Split(matrix, out Transform? above);
        return Add(name, above is { } shear ? Add("", parent, shear, scene) : parent, transform, scene);
    }

    private LevelNode Add(string name, LevelNode? parent, Transform transform, AssScene scene)
    {
        var node = new LevelNode { Name = name, Parent = parent, Transform = transform };
        level.Nodes.Add(TransformFactors.IsUsable(transform)
            ? node
            : throw new InputException(scene.Path, $"instance {TextFile.Quote(name)}: {TransformFactors.UnusableMessage}"));
        return node;
    }

    private void Warn(string message)
    {
        if (warned.Add(message))
        {
            level.Warnings.Add(message);
        }
    }
}
