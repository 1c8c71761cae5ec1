// Seals walls and fills gutters, leaving each chart right by itself.
#include "bake/texels/walls.wgsl"

@group(1) @binding(0) var<storage, read> light: array<Filtered>;
// Over all pages, and tagged with the normal, so that seams can be stitched between any two charts.
@group(1) @binding(1) var<storage, read_write> resolved: array<vec2u>;
@group(1) @binding(2) var shadowmask: texture_storage_2d<rgba8unorm, write>;

// At a chart's edge a texel is lit in the middle of its covered part, but read as if at the middle of its square. On a part that is
// round and only two or three texels wide, that would flatten the shading. So the slope from the next texel inward is carried on.
fn carriedToEdge(index: u32, own: vec3f) -> vec3f {
    let surface = surfaces[index];
    let outward = surfaceCenter(surface.details);
    let inward = u32(i32(round(atan2(-outward.y, -outward.x - 1e-9) * (4.0 / PI))) & 7);
    if all(outward == vec2f()) || !hasBit(linksOf(index), inward) {
        return own;
    }

    // Where the two face the same way, a step between them is a shadow's edge and no slope.
    let inner = neighborIndex(index, inward, 1u);
    let turn = saturate(distance(surfaceNormal(surface), surfaceNormal(surfaces[inner])) / ROUND_TURN);
    let apart = length(texelsFromWorld(surfaceSteps(surface), surface.position - surfaces[inner].position));
    let step = (own - shadeOf(inner).irradiance) * (turn * length(outward) / max(apart, 0.5));
    return own + clamp(step, -MOST_EDGE_STEP * own, MOST_EDGE_STEP * own);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let texel = cornerOf(job.x) + thread.xy;
    let index = texelIndex(texel);
    let details = surfaces[index].details;
    var shade = shadeOf(index);
    if (tagOf(light[index].irradiance) & FILTERED_LOADED) == 0u {
        // The ninth bit stands for the texel itself. A gutter prefers the neighbours beside it to those at its corners.
        let beside = surfaceNeighbors(details) & 0x55u;
        let sources = select(select(beside, surfaceNeighbors(details), beside == 0u), 0x100u, isLit(index));
        let share = 1.0 / max(f32(countOneBits(sources)), 1.0);
        shade = Shade();
        for (var rest = sources; rest != 0u; rest &= rest - 1u) {
            let source = sealedShade(select(neighborIndex(index, firstTrailingBit(rest) & 7u, 1u), index, rest == 0x100u));
            shade = Shade(shade.irradiance + share * source.irradiance, shade.shadowmask + share * source.shadowmask);
        }
        if (placements[index].joins & JOINED_NEAR_WALL) == 0u {
            shade.irradiance = carriedToEdge(index, shade.irradiance);
        }
    }

    let normal = pack4x8snorm(vec4f(unpack2x16snorm(surfaces[index].normal), 0.0, 0.0));

    // Only an empty texel has no bit set. The sign of the blue tells a black one from that.
    let bits = packTaggedLux(shade.irradiance, normal);
    resolved[sheet.firstTexel + index] = select(bits, vec2u(0u, 0x8000u), all(bits == vec2u()) && surfaceKind(details) != TEXEL_EMPTY);
    textureStore(shadowmask, texel, shade.shadowmask);
}
