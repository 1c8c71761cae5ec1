namespace Kiln.Tests.Layouts;

/// <summary>A WGSL struct, and the C# struct whose bytes it reads.</summary>
/// <param name="Shader">The file that declares it.</param>
/// <param name="Struct">Its name there.</param>
/// <param name="Host">As <see cref="ManagedLayout.Find"/> takes it.</param>
/// <param name="Renames">As <see cref="LayoutComparison.Differences"/> takes them.</param>
internal sealed record SharedStruct(string Shader, string Struct, string Host, string Renames = "")
{
    /// <summary>The size that the C# struct is padded to, if it is bound at dynamic offsets, which must be multiples of 256.</summary>
    public int? Stride { get; init; }
}

/// <summary>
/// A record in the baker's heap. Shaders read those as bare 16-byte elements, so the members are spelled out here as the shader takes them.
/// </summary>
/// <param name="Shader">The file that reads it.</param>
/// <param name="Host">As <see cref="ManagedLayout.Find"/> takes it.</param>
/// <param name="Members">As in a WGSL struct. Each is named for the C# field that it starts at.</param>
/// <param name="Constants">
/// The shader's constants that count elements: a bare name is the record's size, and <c>NAME=member</c> is where a member starts.
/// </param>
internal sealed record HeapRecord(string Shader, string Host, string Members, string Constants = "");

/// <summary>Every layout that C# and WGSL must agree on. A new one takes one line here.</summary>
internal static class SharedStructs
{
    public static readonly SharedStruct[] Structs =
    [
        new("common/light.wgsl", "Light", "LightRecord"),

        new("bake/scene/scene.wgsl", "Scene", "TraceScene.SceneUniform", "skyImageSize=Width =LeastPadding =MostPadding"),
        new("bake/texels/surface.wgsl", "Surface", "TexelSurface", "steps=steps0"),
        new("bake/texels/tile.wgsl", "Sheet", "Sheet.SheetUniform", "size=Width =Padding"),
        new("bake/texels/tile.wgsl", "Job", "TileJob", "flags=Options"),

        new("decals/clip.wgsl", "Job", "DecalClipper.Job", "=normalXW =normalYW =normalZW"),
        new("decals/clip.wgsl", "Run", "DecalClipper.Run") { Stride = 256 },
        new("decals/clip.wgsl", "Tally", "DecalTally"),
        new("decals/cut.wgsl", "Cut", "DecalCut", "worldFromLocalNormal=normalX =normalXW =normalYW =normalZW"),
        new("decals/draw.wgsl", "Receiver", "PoolDrawing.ReceiverRecord"),
        new("decals/pool.wgsl", "Pool", "PoolBuffer.Header"),
        new("decals/pool.wgsl", "SourceCorner", "SourceCorner"),
        new("decals/pool.wgsl", "SourceTriangle", "SourceTriangle"),
        new("decals/pool.wgsl", "DecalVertex", "DecalVertex", "colorHalves=RedGreen"),
        new("decals/pool.wgsl", "DecalTriangle", "DecalTriangle"),

        new("draw/ellipsoid.wgsl", "Ellipsoid", "SoftCasters.PartRecord", "axes=AxisX"),
        new("draw/exposure.wgsl", "Exposure", "ExposureMeter.ExposureRecord"),
        new("draw/frame.wgsl", "Frame", "FrameRecord"),
        new("draw/lamps.wgsl", "Lamp", "LampList.LampRecord", "shadowMaps=Maps"),
        new("draw/material.wgsl", "MaterialRecord", "MaterialRecord"),
        new("draw/material.wgsl", "UvTransform", "MaterialRecord.UvTransform", "rows=U"),
        new("draw/meter.wgsl", "Metering", "ExposureMeter.MeteringRecord"),
        new("draw/reflections.wgsl", "ReflectionProbe", "ReflectionRecord"),
        new("draw/shadows.wgsl", "ShadowView", "ShadowMaps.ViewRecord"),
        new("draw/soft_shadows.wgsl", "SoftCaster", "SoftCasters.CasterRecord"),
        new("draw/surface_inputs.wgsl", "InstanceRecord", "InstanceRecord", "worldFromLocal=WorldX"),
        new("draw/surroundings.wgsl", "Surroundings", "SceneBindings.Surroundings"),

        new("edit/canvas.wgsl", "KilnDispatch", "EditBatch.DispatchRecord", "size=Width pageSize=PageWidth =Count") { Stride = 256 },
        new("edit/canvas.wgsl", "KilnEdit", "EditRecord"),
        new("edit/copy_tiles.wgsl", "Run", "TileCopier.Run"),
        new("edit/copy_tiles.wgsl", "Tile", "TileCopier.Tile"),
        new("edit/canvas.wgsl", "KilnJob", "EditBatch.Job"),
        new("edit/canvas.wgsl", "KilnSurface", "TexelSurface", "steps=steps0"),
        new("edit/read.wgsl", "Tap", "PageTap"),
        new("edit/source.wgsl", "Source", "PageSource.Record"),

        new("loan/texels.wgsl", "LentTexel", "LentTexel"),
        new("loan/texels.wgsl", "Loan", "LightLoan.Record"),

        new("probes/blend.wgsl", "Share", "BlendShare"),
        new("probes/blend.wgsl", "Share", "ProbeShare"),
        new("probes/blend.wgsl", "Work", "ProbeBlender.Work"),
        new("probes/collect.wgsl", "Source", "ProbeBlender.SourceRecord", "size=Width"),

        new("reference/lights.wgsl", "Layer", "ReferenceKernel.Layer"),
        new("reference/paths.wgsl", "Estimate", "ReferenceKernel.Estimate"),
        new("reference/site.wgsl", "Site", "ReferenceSite"),
    ];

    /// <summary>Structs that C# never fills, with the constant by which it sizes their buffers.</summary>
    public static readonly SharedStruct[] Sizes =
    [
        new("bake/changes.wgsl", "Changes", "ChangedBoxes.Bytes"),
        new("bake/coarse/link.wgsl", "Link", "Sheet.LinkBytes"),
        new("bake/coarse/patch.wgsl", "Patch", "Sheet.PatchBytes"),
        new("bake/denoise.wgsl", "Signal", "Baker.SignalBytes"),
        new("bake/spaces/poll.wgsl", "Poll", "Baker.SignalBytes"),
        new("bake/texels/guide.wgsl", "Guide", "Sheet.GuideBytes"),
        new("bake/texels/placement.wgsl", "Placement", "BakePage.PlacementBytes"),
        new("bake/texels/records.wgsl", "Direct", "Sheet.DirectBytes"),
        new("bake/texels/records.wgsl", "Indirect", "Sheet.IndirectBytes"),
        new("bake/texels/records.wgsl", "Filtered", "Sheet.FilteredBytes"),
        new("edit/canvas.wgsl", "KilnLight", "EditCanvas.TexelBytes"),
        new("edit/canvas.wgsl", "KilnSurface", "SurfacePage.TexelBytes"),
        new("probes/records.wgsl", "ProbeTexel", "ProbeBlender.TexelBytes"),
        new("reference/paths.wgsl", "Path", "ReferenceKernel.PathBytes"),
    ];

    public static readonly HeapRecord[] HeapRecords =
    [
        new("bake/scene/walk.wgsl", "WideNode",
            "origin: vec3f, stepXY: u32, firstChild: u32, firstLeaf: u32, childCount: u32, stepZ: f32, grid: array<vec4u, 3>", "NODE_SIZE"),
        new("bake/scene/triangles.wgsl", "PairRecord",
            "a: vec3f, dX: f32, b: vec3f, dY: f32, c: vec3f, dZ: f32, firstTag: vec4u, secondTag: vec4u", "PAIR_SIZE PAIR_TAGS=firstTag"),
        new("bake/scene/scene.wgsl", "TraceScene.InstanceRecord",
            "frameX: vec4f, frameY: vec4f, frameZ: vec4f, rootNode: u32, firstPair: u32, flags: u32, volumeScale: f32, "
                + "materials: u32, vertices: u32, lightmapUvsFromTriangle: u32, stride: u32, "
                + "frontFirst: u32, backFirst: u32, pageWidth: u32, width: u32, tintAndEmissionScale: vec4f, "
                + "backdropFirst: u32, backdropPageWidth: u32, left: u32, width: u32",
            "INSTANCE_SIZE INSTANCE_TREE=rootNode INSTANCE_SURFACE=materials INSTANCE_RECTANGLE=frontFirst INSTANCE_OVERRIDE=tintAndEmissionScale "
                + "INSTANCE_WINDOW=backdropFirst"),
        new("bake/scene/material.wgsl", "TraceMesh.VertexRecord", "uv: vec2f, secondUv: u32, color: u32"),
        new("bake/scene/material.wgsl", "TraceMaterials.TextureRecord",
            "imageFromUv: mat3x2f, padding: vec2f, start: u32, width: u32, height: u32, flags: u32"),
        new("bake/scene/material.wgsl", "TraceMaterials.MaterialRecord",
            "baseColor: vec4f, emissionNits: vec3f, flagsAndCutoff: u32, transmission: f32, metallic: f32, padding: vec2f, "
                + "base: mat2x4f, baseStart: vec4u, emission: mat2x4f, emissionStart: vec4u, "
                + "transmissionMap: mat2x4f, transmissionMapStart: vec4u, metallicMap: mat2x4f, metallicMapStart: vec4u",
            "MATERIAL_SIZE MATERIAL_GLASS_FACTORS=transmission MATERIAL_TEXTURES=base"),
        new("bake/lights/lamp.wgsl", "LightRecord", "position: Light", "LIGHT_SIZE"),
        new("bake/lights/sky.wgsl", "TraceSky.Highlight", "share: f32, pixel: u32, redGreen: u32, blue: u32"),
        new("bake/lights/tree.wgsl", "LightTree.Node",
            "center: vec3f, radius: f32, axis: u32, spreadCosine: f32, candela: f32, link: u32", "LIGHT_NODE_SIZE"),
    ];
}
