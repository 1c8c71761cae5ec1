// What every edit kernel shares. A game's function is compiled beside this, so all names here start with "kiln".
// A workgroup takes one tile of the canvas, which holds a page's light in full precision between kernels.

// EditBatch.cs writes these two.
struct KilnDispatch {
    size: vec2u,
    pageSize: vec2u,
    // Page texels for each of the canvas, which is larger when the texture in the slot is.
    scale: vec2f,
    firstJob: u32,
}

struct KilnJob {
    run: u32,
    corner: u32,
    // The tile's part of kilnListed.
    first: u32,
    end: u32,
}

// EditRecord.cs writes it. The axes take an offset from the centre into a shape whose edge is at 1.
struct KilnEdit {
    axisX: vec3f,
    isBox: u32,
    axisY: vec3f,
    softness: f32,
    axisZ: vec3f,
    strength: f32,
    center: vec3f,
    factor: vec3f,
    addedLux: vec3f,
}

// The baker's Surface, whose own file would take common names from the game.
struct KilnSurface {
    position: vec3f,
    normal: u32,
    steps: vec3u,
    details: u32,
}

struct KilnLight {
    lux: vec3f,
    // A texel of the direction page, or 0 for none.
    direction: u32,
}

@group(0) @binding(0) var<uniform> kilnDispatch: KilnDispatch;
@group(0) @binding(1) var<storage, read> kilnJobs: array<KilnJob>;
@group(0) @binding(2) var<storage, read> kilnListed: array<u32>;
@group(0) @binding(3) var<storage, read> kilnEdits: array<KilnEdit>;
@group(1) @binding(0) var<storage, read> kilnSurfaces: array<KilnSurface>;
@group(1) @binding(1) var<storage, read_write> kilnCanvas: array<KilnLight>;

// One thread's texel.
struct KilnPlace {
    job: KilnJob,
    texel: vec2u,
    index: u32,
    pageIndex: u32,
    isInside: bool,
    isSurface: bool,
    position: vec3f,
}

fn kilnPlace(workgroup: u32, thread: vec2u) -> KilnPlace {
    const PROBE = 3u;
    let job = kilnJobs[kilnDispatch.firstJob + workgroup];
    let texel = vec2u(job.corner & 0xffffu, job.corner >> 16u) + thread;
    let onPage = (vec2f(texel) + 0.5) * kilnDispatch.scale;
    let pageTexel = min(vec2u(onPage), kilnDispatch.pageSize - 1u);
    let pageIndex = pageTexel.y * kilnDispatch.pageSize.x + pageTexel.x;
    let surface = kilnSurfaces[pageIndex];
    let kind = surface.details & 3u;

    let middle = unpack2x16float(surface.steps.y);
    let steps = mat2x3f(vec3f(unpack2x16float(surface.steps.x), middle.x), vec3f(middle.y, unpack2x16float(surface.steps.z)));
    let position = select(surface.position + steps * (fract(onPage) - 0.5), surface.position, kind == PROBE);
    let isInside = all(texel < kilnDispatch.size);
    return KilnPlace(job, texel, texel.y * kilnDispatch.size.x + texel.x, pageIndex, isInside, isInside && kind != 0u, position);
}

// How much of an edit a point gets, from 0 to 1.
fn kilnWeight(record: KilnEdit, position: vec3f) -> f32 {
    let local = abs((position - record.center) * mat3x3f(record.axisX, record.axisY, record.axisZ));
    let ramp = saturate((1.0 - select(vec3f(length(local), 0.0, 0.0), local, record.isBox != 0u)) / max(record.softness, 1e-6));
    let eased = ramp * ramp * (3.0 - 2.0 * ramp);
    return record.strength * eased.x * eased.y * eased.z;
}

// Keeps light within what a page can hold, so that no run of edits overflows.
fn kilnBlend(lux: vec3f, edited: vec3f, weight: f32) -> vec3f {
    return mix(lux, clamp(edited, vec3f(), vec3f(16.0 * 65504.0)), weight);
}
