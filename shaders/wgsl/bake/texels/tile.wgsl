// What every kernel starts from. A job is a tile of 8 by 8 texels on one sheet, which is one page as lit by one light group.
// Most kernels give each job a workgroup, with a thread for each texel. Those that sum over a tile give it one thread.
#include "bake/constants.wgsl"
#include "bake/texels/bitboard.wgsl"
#include "bake/texels/placement.wgsl"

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
    // How far a typical surface of the level can see. It is the scale against which a nook counts as small.
    usualDepthMeters: f32,
    // The lamps that the current round follows, each as it was and as it is.
    changedLamps: u32,
    changedLampCount: u32,
    // The relative error below which texels inside a solid rest.
    restingError: f32,
}

// See JobOptions in TileJob.cs.
const JOB_CHECKPOINT = 1u;
const JOB_HAS_BOUNCE = 2u;
const JOB_IS_NEW = 4u;
const JOB_RELINK = 8u;
const JOB_RELINK_ALL = 16u;
const JOB_RESTART = 32u;
const JOB_FOLLOWS_WIDE_CHANGE = 64u;
const JOB_FOLLOWS = 128u;
const JOB_IS_REBASED = 256u;
const JOB_JOINS_SHIFT = 12u;
const JOB_COUNT_SHIFT = 16u;

// See TileJob.ChangeScale.
const CHANGE_SCALE = 65536.0;

// See TileJob.cs, which says what each field holds.
struct Job {
    awake: vec2u,
    resting: vec2u,
    corner: u32,
    firstSample: u32,
    sampleCount: u32,
    flags: u32,
    seed: u32,
    rays: atomic<u32>,
    change: atomic<u32>,
    drift: f32,
    directLux: f32,
    bounceLux: f32,
    directError: f32,
    bounceError: f32,
    correctionError: f32,
    effectiveSamples: f32,
    depthMeters: f32,
    exposure: f32,
}

@group(0) @binding(0) var<uniform> sheet: Sheet;
@group(0) @binding(1) var<storage, read_write> jobs: array<Job>;
@group(0) @binding(2) var<storage, read> surfaces: array<Surface>;
@group(0) @binding(3) var<storage, read_write> placements: array<Placement>;

fn cornerOf(job: u32) -> vec2u {
    let corner = jobs[job].corner;
    return vec2u(corner & 0xffffu, corner >> 16u);
}

fn hasFlag(job: u32, flag: u32) -> bool {
    return (jobs[job].flags & flag) != 0u;
}

// Kernels that trace deal the texels that are awake to the first threads. Threads run in groups, and a group with no texel costs nothing.
// This returns NONE for a thread that gets none.
fn awakeTexel(job: u32, thread: u32) -> vec2u {
    let awake = jobs[job].awake;
    return select(vec2u(NONE), cornerOf(job) + texelOfPlace(nthPlace(awake, thread)), thread < boardCount(awake));
}

// A dispatch with one thread a job is rounded up to whole workgroups. Its first job says how many threads have work.
fn isJob(job: u32) -> bool {
    return job < (jobs[0].flags >> JOB_COUNT_SHIFT);
}

fn texelIndex(texel: vec2u) -> u32 {
    return texel.y * sheet.size.x + texel.x;
}

fn tileIndex(texel: vec2u) -> u32 {
    return (texel.y / 8u) * (sheet.size.x / 8u) + texel.x / 8u;
}

fn offsetIndex(index: u32, offset: vec2i) -> u32 {
    return u32(i32(index) + offset.y * i32(sheet.size.x) + offset.x);
}

fn neighborIndex(index: u32, direction: u32, stride: u32) -> u32 {
    return offsetIndex(index, neighborOffset(direction) * i32(stride));
}

fn isLit(index: u32) -> bool {
    return surfaceKind(surfaces[index].details) >= TEXEL_SURFACE;
}

fn isPlaced(index: u32) -> bool {
    return (placements[index].bits & PLACED) != 0u;
}

// A bit for each neighbour on the same chart that lies in the same air.
fn linksOf(index: u32) -> u32 {
    return placements[index].joins & 0xffu;
}
