// What every kernel starts from. A workgroup does one job: a tile of 8 by 8 texels on one sheet, which is one page as
// lit by one light group.
#include "bake/texels/surface.wgsl"

// See SheetUniform in Sheet.cs.
struct Sheet {
    size: vec2u,
    // Where the page starts in buffers that span all pages.
    firstTexel: u32,
    // Only the base layer has the sky and the emitters.
    isBaseLayer: u32,
    lamps: u32,
    lampCount: u32,
    lightTree: u32,
    lightTreeStrata: u32,
    tint: vec3f,
    // Light below this is too faint, beside the level's usual light, to be worth any rays.
    faintLux: f32,
    // Noise in light below this is forgiven. See Sheet.cs.
    spillLux: f32,
}

// See JobOptions in TileJob.cs.
const JOB_CHECKPOINT = 1u;
const JOB_AUDIT = 2u;
const JOB_HAS_DIRECT = 4u;
const JOB_HAS_INDIRECT = 8u;
const JOB_TAKE_WITNESS = 16u;
const JOB_CHANGES_ARE_LOCAL = 32u;
const JOB_JOINS_SHIFT = 8u;

// See TileJob.DriftScale.
const DRIFT_SCALE = 4096.0;

// See TileJob.cs.
struct Job {
    corner: vec2u,
    firstSample: u32,
    sampleCount: u32,
    flags: u32,
    // The tile's indirect light as last measured.
    indirectLux: f32,
    rays: atomic<u32>,
    // What an audit found: the greatest relative change of any texel, as the bits of a positive float, which sort as
    // it does; and the sum of the texels' signed relative changes.
    greatestChange: atomic<u32>,
    drift: atomic<i32>,
    // The share of gather rays that met a back face.
    backShare: f32,
    // For the direct and the indirect light: the mean luminance in lux, and the relative error.
    means: vec2f,
    errors: vec2f,
    // The relative standard error of the tile's mean light.
    meanError: f32,
    // How many of its texels look into open space.
    roomTexels: f32,
}

// Where a texel's rays start, and what stands around it. The place kernel writes it.
struct Placement {
    origin: array<f32, 3>,
    bits: u32,
    // The texel of another chart where this surface goes on, or NONE; then that page's width and two bilinear weights.
    seam: vec2u,
}

// The low byte has the directions that are open from the origin, and the next those that were before any push.
const PLACED = 0x10000u;
const PLACED_PUSHED = 0x20000u;
const PLACED_STRADDLES = 0x40000u;
// What lies over it is too low to stand under; to look under; to see any gap at all. See `coverOf`.
const PLACED_LOW = 0x80000u;
const PLACED_COVERED = 0x10000000u;
const PLACED_IN_SLIT = 0x40000000u;
// It is behind a single-sided face, or in a crevice.
const PLACED_BURIED = 0x20000000u;

@group(0) @binding(0) var<uniform> sheet: Sheet;
@group(0) @binding(1) var<storage, read_write> jobs: array<Job>;
@group(0) @binding(2) var<storage, read> surfaces: array<Surface>;
@group(0) @binding(3) var<storage, read_write> placements: array<Placement>;

fn texelIndex(texel: vec2u) -> u32 {
    return texel.y * sheet.size.x + texel.x;
}

fn neighborIndex(index: u32, direction: u32, stride: u32) -> u32 {
    let offset = neighborOffset(direction) * i32(stride);
    return u32(i32(index) + offset.y * i32(sheet.size.x) + offset.x);
}

fn isLit(index: u32) -> bool {
    return surfaceKind(surfaces[index].details) >= TEXEL_SURFACE;
}

fn placedOrigin(index: u32) -> vec3f {
    let origin = placements[index].origin;
    return vec3f(origin[0], origin[1], origin[2]);
}

// The share of the texel's square that is free of walls.
fn placedClearance(bits: u32) -> f32 {
    return f32((bits >> 20u) & 15u) / 15.0;
}

// The share of the bulge that is free.
fn placedHeadroom(bits: u32) -> f32 {
    return f32((bits >> 24u) & 15u) / 15.0;
}

// The neighbours on the same surface with no wall between.
fn linksOf(index: u32) -> u32 {
    return placements[index].bits & surfaceNeighbors(surfaces[index].details);
}
