// Offers a tile's light to gather rays. Only linear steps touch it, since any bias here would feed on itself.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"

@group(1) @binding(0) var<storage, read> directs: array<Direct>;
@group(1) @binding(1) var<storage, read> indirects: array<Indirect>;
@group(1) @binding(2) var<storage, read_write> cache: array<vec2u>;

// Other tiles may be at another stage, so the blur stays within this one.
fn blurredIndirect(index: u32, thread: vec2u) -> vec3f {
    let own = indirects[index].irradiance;
    let links = linksOf(index);
    var sum = own;
    for (var direction = 0u; direction < 8u; direction += 2u) {
        if hasBit(links, direction) && all(vec2u(vec2i(thread) + neighborOffset(direction)) < vec2u(8u)) {
            // A neighbour that was pushed through a sheet has the light of its other side.
            let other = neighborIndex(index, direction, 1u);
            sum += select(0.2, 0.0, (placements[other].bits & PLACED_PUSHED) != 0u) * (indirects[other].irradiance - own);
        }
    }
    return sum;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(jobs[job.x].corner + thread.xy);
    let flags = jobs[job.x].flags;
    var cached = packTaggedLux(vec3f(), CACHE_UNUSABLE);
    if (flags & JOB_HAS_DIRECT) != 0u && isLit(index) {
        let straddles = (placements[index].bits & PLACED_STRADDLES) != 0u;
        let direct = directs[index].baked + unpackLux(directs[index].mixedAndError).rgb;
        if (flags & JOB_HAS_INDIRECT) != 0u {
            cached = packTaggedLux(direct + blurredIndirect(index, thread.xy), select(CACHE_COMPLETE, CACHE_ONE_SIDE, straddles));
        } else if !straddles {
            cached = packTaggedLux(direct, CACHE_DIRECT);
        }
    }
    cache[sheet.firstTexel + index] = cached;
}
