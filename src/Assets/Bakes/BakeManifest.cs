using Kiln.Ecs;
using Kiln.Geometry;

namespace Kiln.Assets;

/// <summary>The fields of <c>manifest.json</c>. Those that a hand-written manifest may leave out have defaults here.</summary>
internal sealed class BakeManifest : IJsonMapped
{
    private const string FormatName = "kiln-bake";
    private const int CurrentVersion = 1;

    public string? Name, Level, State;
    public LightmapEncoding Encoding;
    public Corner Origin;
    public float LuxPerUnit = 1, TexelsPerMeter;
    public bool IsConverged = true;
    public int Samples;
    public double Rays, Seconds;

    /// <summary>Where a scale-offset counts from. Unity's count from the bottom left.</summary>
    public enum Corner { TopLeft, BottomLeft }

    public List<Page> Pages { get; } = [];

    public List<Instance> Instances { get; } = [];

    public List<MixedLight> MixedLights { get; } = [];

    public List<Probe> LightProbes { get; } = [];

    /// <summary>What Kiln wrote beside the manifest, and so may replace. A hand-written manifest lists nothing.</summary>
    public List<string> Files { get; } = [];

    public static BakeManifest Load(string path, FileSource? files = null)
    {
        var source = new JsonSource(path, (files ?? FileSource.Disk).ReadText(path));
        return JsonMap.Read(source, source.Root, new BakeManifest());
    }

    public void Map(JsonMap map)
    {
        map.Require(
            FormatName.Equals(map.Text("format", FormatName), StringComparison.OrdinalIgnoreCase), "format", $"'format' must be \"{FormatName}\"");
        map.Version(CurrentVersion, "this bake is");
        Name = map.Text("name", Name);
        Level = map.Text("level", Level);
        Encoding = map.Choice<LightmapEncoding>("encoding", Encoding)!.Value;
        LuxPerUnit = map.Number("luxPerUnit", LuxPerUnit, 0, 1e30)!.Value;
        Origin = map.Choice<Corner>("origin", Origin)!.Value;
        TexelsPerMeter = map.Number("texelsPerMeter", TexelsPerMeter)!.Value;
        IsConverged = map.Flag("converged", IsConverged)!.Value;
        Samples = map.Whole("samples", Samples)!.Value;
        Rays = map.Real("rays", Rays, 0, long.MaxValue)!.Value;
        Seconds = map.Real("seconds", Seconds, 0, float.MaxValue)!.Value;
        State = map.Text("state", State);
        map.List("files", Files, map.AsText, JsonMap.Item);
        map.List("pages", Pages);
        map.List("mixedLights", MixedLights, inline: true);
        map.LongList("instances", Instances);
        map.LongList("lightProbes", LightProbes);
        map.Require(Level is not null, null, "the manifest needs a 'level'");
        map.Require(Pages.Count <= Limits.Pages, "pages", $"there are more than {Limits.Pages} pages");
    }

    public class Layer : IJsonMapped
    {
        public string? Color, Direction;
        public int Group;

        public virtual void Map(JsonMap map)
        {
            Group = map.Whole("group", Group == 0 ? null : Group, 1, Limits.LightGroups) ?? 0;
            Color = map.Text("color", Color);
            Direction = map.Text("direction", Direction);
            map.Require(Color is not null, null, "a page needs a 'color' file");
        }
    }

    public sealed class Page : Layer
    {
        public string? Shadowmask;

        public List<Layer> Groups { get; } = [];

        public override void Map(JsonMap map)
        {
            base.Map(map);
            Shadowmask = map.Text("shadowmask", Shadowmask);
            map.List("groups", Groups, inline: true);
            map.Require(Groups.TrueForAll(layer => layer.Group > 0) && Groups.DistinctBy(layer => layer.Group).Count() == Groups.Count,
                "groups", "each layer needs a 'group' number of its own");
        }
    }

    public sealed class Probe : IJsonMapped
    {
        public ProbeRank Kind;
        public Vector3 Position;
        public Vector3? MovedTo;
        public Vector2? Texel;
        public float Reach;
        public int? Page, Node;
        public bool Hidden;

        public void Map(JsonMap map)
        {
            Kind = map.Choice<ProbeRank>("kind", Kind)!.Value;
            Position = map.Vector("position", Position)!.Value;
            MovedTo = map.Vector("movedTo", MovedTo);
            Reach = map.Number("reach", Reach, 0, Limits.Coordinate)!.Value;
            Page = map.Whole("page", Page);
            Texel = map.Vector("texel", Texel, 0);
            Node = map.Whole("node", Node);
            Hidden = map.Flag("hidden", Hidden ? true : null) ?? false;
            map.Require(Page is null == Texel is null, null, "a light probe needs both a 'page' and a 'texel', or neither");
        }
    }

    /// <summary>Names a node by its index in the level, or else by its name.</summary>
    public abstract class NodeEntry : IJsonMapped
    {
        public int? Node;
        public string? Name;

        public virtual void Map(JsonMap map)
        {
            Node = map.Whole("node", Node);
            Name = map.Text("name", Name);
            map.Require(Node is not null || Name is not null, null, "the entry needs a 'name' or a 'node' index");
        }
    }

    public sealed class MixedLight : NodeEntry
    {
        public int Channel;

        public override void Map(JsonMap map)
        {
            base.Map(map);
            Channel = map.Whole("channel", Channel, 0, 3)!.Value;
        }
    }

    public sealed class Instance : NodeEntry
    {
        public LightmapPlacement Placement = new() { ScaleOffset = new Vector4(1, 1, 0, 0) };
        public bool HasRectangle;

        public override void Map(JsonMap map)
        {
            base.Map(map);
            Placement.Policy = map.Choice<LightingPolicy>("lighting", Placement.Policy)!.Value;
            Placement.Page = map.Whole("page", Placement.Page)!.Value;
            (int x, int y, int width, int height) = Placement.Rectangle;
            if (map.Field("rectangle", map.IsReading ? null : JsonMap.Item(x, y, width, height)) is { } item)
            {
                Vector4 texels = map.AsVector(item, 4, 0, Limits.ImageSide);
                (Placement.Rectangle, HasRectangle) = (new Ecs.TexelRectangle((int)texels.X, (int)texels.Y, (int)texels.Z, (int)texels.W), true);
            }

            Placement.ScaleOffset = map.Vector("scaleOffset", Placement.ScaleOffset)!.Value;
            Placement.BackOffset = map.Vector("backOffset", Placement.BackOffset)!.Value;
            Placement.IsSolid = map.Flag("solid", Placement.IsSolid ? true : null) ?? false;
            Placement.Layout = map.Whole("layout", Placement.Layout == 0 ? null : Placement.Layout, int.MinValue) ?? 0;
        }
    }
}
