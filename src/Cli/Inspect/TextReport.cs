using Kiln.Assets;
using Kiln.Ecs;
using Kiln.Geometry;
using Kiln.Systems;

namespace Kiln.Cli;

/// <summary>What <c>kiln inspect</c> prints for a person. Names come last on each line, so that no name can upset the columns.</summary>
internal sealed class TextReport(TextWriter output, int mostRows)
{
    public void Write(IesProfile profile)
    {
        Line(profile.Name);
        Line($"  Peak intensity  {profile.PeakCandela:N1} cd");
        Line($"  Flux            {profile.Lumens:N1} lm");
    }

    public void Write(LevelReport report)
    {
        WriteSummary(report);
        const string Columns = "   triangles      texels  instances  charts  mesh";
        Section("Meshes by triangles, as placed", report.Meshes, Row, Columns);
        Section("Meshes by texels", report.MeshesByTexels, Row, Columns);
        Section(
            "Instances under their density, in texels a metre",
            report.UnderDensity,
            node => $"{string.Join(", ", report.DensitiesOf(node).Select(Describe))}: {report.LabelOf(node)}");
        Section(
            "Instances",
            report.Instances.Where(static instance => instance.Node.ParsedName.IsInstance),
            Row,
            "  lighting  scale       fade  collides  pathfinding  name");
        foreach (MeshReport mesh in report.Meshes.Where(static mesh => mesh.OpenEdges.Count > 0).Take(mostRows))
        {
            Section(
                $"Open edges of '{mesh.Name}', whose instances do not collide",
                mesh.OpenEdges,
                static edge => $"{Point(edge.From)} to {Point(edge.To)}");
        }

        Section("Regions", report.Regions, static region => $"{region.Name}: {string.Join(", ", region.Permutations)} ({region.Active} shows)");
        Section("Markers", report.Markers, Place);
        Section("Cameras", report.Cameras, Place);
        Section("Lights", report.Lights, node => $"{Place(node)}: {Describe(node.Light!.Value)}");

        string Place(LevelNode node) => $"{report.LabelOf(node)} at {Point(node.ComputeWorldFromLocal().Translation)}";
    }

    private static string Row(MeshReport mesh) =>
        $"{mesh.PlacedTriangles,10:N0}  {mesh.Texels,10:N0}  {mesh.Instances,9:N0}  {mesh.Layout?.Charts,6:N0}  {mesh.Name}";

    private static string Row(ResolvedInstance instance)
    {
        string fade = instance.Fade == default ? "never" : $"{instance.Fade.StartPixels}-{instance.Fade.EndPixels}";
        return $"{Arguments.WordFor(instance.Lighting.Policy),-8}  {instance.Lighting.ResolutionScale,5}  {fade,9}  "
            + $"{(instance.IsCollidable ? "yes" : "no"),-8}  {Arguments.WordFor(instance.Pathfinding),-11}  {instance.Node.Name}";
    }

    private static string Describe(Light light) =>
        $"{Arguments.WordFor(light.Mode)} {Arguments.WordFor(light.Type)}, {light.Intensity:G6} {Arguments.WordFor(light.Unit)}";

    private static string Describe(DensityShare share) => $"{share.TexelsPerMeter:G3} on {share.SquareMeters:#,0.#} m2";

    private static string Point(Vector3 point) => $"{point.X:0.####;-0.####;0},{point.Y:0.####;-0.####;0},{point.Z:0.####;-0.####;0}";

    private void WriteSummary(LevelReport report)
    {
        Line(report.Level.Name);
        Line($"  Triangles   {report.Triangles:N0}"
            + (report.DroppedTriangles > 0 ? $", of which {report.DroppedTriangles:N0} with no area are dropped" : ""));
        Line($"  Meshes      {report.Meshes.Length:N0}");
        Line($"  Instances   {report.Instances.Length:N0}: {report.CountOf(LightingPolicy.Pixel):N0} lit per pixel, "
            + $"{report.CountOf(LightingPolicy.Vertex):N0} per vertex, {report.CountOf(LightingPolicy.Probe):N0} by a probe");
        Line($"  Texels      {report.Texels:N0}" + (report.Usage.TexelsPerMeter > 0 ? $" at {report.Usage.TexelsPerMeter} a metre" : "")
            + (report.UnderDensity.Length > 0 ? $", and less on {report.UnderDensity.Length:N0} of the instances" : ""));
        Line($"  Per vertex  {report.Usage.LitVertices:N0} vertices in {report.Usage.LitVertexBytes:N0} bytes");
        if (!report.Bounds.IsEmpty)
        {
            Line($"  Bounds      {Point(report.Bounds.Min)} to {Point(report.Bounds.Max)}");
        }

        if (report.Bake is { } bake)
        {
            Line($"  Bake        {(bake.IsConverged ? "converged" : "stopped early")}; {Terminal.DescribePages(bake)}");
        }
    }

    private void Section<T>(string title, IEnumerable<T> items, Func<T, string> describe, string? columns = null)
    {
        T[] rows = [.. items];
        if (rows.Length == 0)
        {
            return;
        }

        Line("");
        Line(title);
        if (columns is not null)
        {
            Line(columns);
        }

        foreach (T row in rows.Take(mostRows))
        {
            Line($"  {describe(row)}");
        }

        if (rows.Length > mostRows)
        {
            Line($"  and {rows.Length - mostRows:N0} more, which --all lists");
        }
    }

    private void Line(string text) => output.WriteLine(Terminal.Printable(text));
}
