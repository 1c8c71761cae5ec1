// Offers a tile's light to gather rays. Only linear steps touch it, since any bias here would feed on itself.
#include "bake/coarse/correction.wgsl"

@group(1) @binding(0) var<storage, read> directs: array<Direct>;
@group(1) @binding(1) var<storage, read> indirects: array<Indirect>;
@group(1) @binding(2) var<storage, read_write> cache: array<vec2u>;
@group(1) @binding(3) var<storage, read> patches: array<Patch>;

// Other tiles may be at another stage, so the blur stays within this one.
fn blurredIndirect(index: u32, links: u32, thread: vec2u) -> vec3f {
    let own = indirects[index].irradiance;
    var sum = own;
    for (var direction = 0u; direction < 8u; direction += 2u) {
        if hasBit(links, direction) && all(vec2u(vec2i(thread) + neighborOffset(direction)) < vec2u(8u)) {
            sum += 0.2 * (indirects[neighborIndex(index, direction, 1u)].irradiance - own);
        }
    }
    return sum;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let texel = cornerOf(job.x) + thread.xy;
    let index = texelIndex(texel);
    var cached = Cached();
    if isLit(index) {
        // The open part of a covered texel is far brighter than its origin.
        let placement = placements[index];
        let isHalfCovered = (placement.bits & PLACED_COVERED) != 0u && (placement.joins & JOINED_AT_COVER_EDGE) != 0u;
        let cells = select(placement.cellsAndPush & 0xffffu, 0u, isHalfCovered);
        let flags = jobs[job.x].flags;
        cached = Cached(directIrradiance(directs[index]), (flags & JOB_HAS_BOUNCE) != 0u, cells);
        if cached.isComplete {
            var anchor = NONE;
            if (flags & JOB_IS_REBASED) == 0u {
                anchor = indirects[index].anchor;
            }
            let correction = correctionAt(texel, anchor);
            cached.irradiance += correction.scale * blurredIndirect(index, placement.joins & 0xffu, thread.xy) + correction.added;
        }
    }
    cache[sheet.firstTexel + index] = packCached(cached);
}
