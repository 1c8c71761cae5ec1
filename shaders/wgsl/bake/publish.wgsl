// Stitches seams, and writes the textures that the renderer reads.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"

@group(1) @binding(0) var<storage, read> light: array<Filtered>;
@group(1) @binding(1) var<storage, read> resolved: array<vec2u>;
@group(1) @binding(2) var color: texture_storage_2d<rgba16float, write>;
@group(1) @binding(3) var direction: texture_storage_2d<rgba8unorm, write>;

// How a texel's light differs from that of the chart that goes on past its edge.
struct SeamStep {
    // Already multiplied by the weight.
    lux: vec3f,
    // From 0 to 1: how far the two are one surface.
    weight: vec3f,
}

fn seamStep(index: u32) -> SeamStep {
    let seam = placements[index].seam;
    if seam.x == NONE || !isPlaced(index) {
        return SeamStep();
    }

    let own = unpackLux(resolved[sheet.firstTexel + index]).rgb;
    let normal = surfaceNormal(surfaces[index]);
    let blend = unpack4x8unorm(seam.y).zw;
    var other = vec4f();
    for (var corner = 0u; corner < 4u; corner++) {
        let offset = vec2u(corner & 1u, corner >> 1u);
        let texel = resolved[seam.x + offset.y * (seam.y & 0xffffu) + offset.x];
        let weights = select(1.0 - blend, blend, offset == vec2u(1u));
        let otherNormal = unitFromOctahedral(unpack4x8snorm(texel.y).zw);

        // At the edge of a region, the other chart may be held only in part. An empty texel then counts as the sharpest of creases.
        other += weights.x * weights.y * vec4f(unpackLux(texel).rgb, select(dot(otherNormal, normal), -10.0, all(texel == vec2u())));
    }

    // A crease is a real edge in the light. So is a great difference, which a wall along the seam would make.
    let ratio = min(own, other.rgb) / max(max(own, other.rgb), vec3f(1e-20));
    let weight = smoothstep(0.96, 0.985, other.w) * smoothstep(vec3f(0.1), vec3f(0.3), ratio);
    return SeamStep(weight * (other.rgb - own), weight);
}

// The part of a texel that its chart leaves uncovered takes the light of the chart that goes on there, as if the two
// were one surface. Both sides of the seam then read the same blend.
//
// A corner takes the mean of the charts that meet there. Its own seam leads to the one across from it, and its two
// neighbours know the steps to the ones beside it.
fn stitched(index: u32, own: vec3f) -> vec3f {
    let details = surfaces[index].details;
    let isCorner = countOneBits(surfaceNeighbors(details)) == 3u && surfaceKind(details) == TEXEL_SURFACE;

    // The ninth bit stands for the texel itself.
    var sum = SeamStep();
    for (var rest = 0x100u | select(0u, linksOf(index) & 0x55u, isCorner); rest != 0u; rest &= rest - 1u) {
        let found = seamStep(select(neighborIndex(index, firstTrailingBit(rest) & 7u, 1u), index, rest == 0x100u));
        sum = SeamStep(sum.lux + found.lux, sum.weight + found.weight);
    }

    // A neighbour's step can be too great for a corner that lies in a shadow.
    let cornerStep = clamp(sum.lux / (1.0 + sum.weight), -0.5 * own, own);
    return own + select(sum.lux * (1.0 - surfaceCoverage(details)), cornerStep, isCorner);
}

fn isInTheOpen(index: u32) -> bool {
    return linksOf(index) == 0xffu;
}

// A bicubic read reaches twice as far as a bilinear one, so it is allowed only that far from any wall or chart edge.
fn allowsBicubic(index: u32) -> bool {
    var allows = isInTheOpen(index);
    for (var diagonal = 1u; diagonal < 8u && allows; diagonal += 2u) {
        allows = isInTheOpen(neighborIndex(index, diagonal, 1u));
    }
    return allows;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let texel = cornerOf(job.x) + thread.xy;
    let index = texelIndex(texel);
    let normal = surfaceNormal(surfaces[index]);
    let tag = tagOf(light[index].irradiance);
    var irradiance = abs(unpackLux(resolved[sheet.firstTexel + index]).rgb);
    var isBicubic = (tag & FILTERED_LOADED_BICUBIC) != 0u;
    var source = index;
    if (tag & FILTERED_LOADED) == 0u {
        irradiance = stitched(index, irradiance);
        isBicubic = allowsBicubic(index);
        if surfaceKind(surfaces[index].details) == TEXEL_GUTTER {
            source = neighborIndex(index, firstTrailingBit(surfaceNeighbors(surfaces[index].details)) & 7u, 1u);
        }
    }
    textureStore(color, texel, vec4f(irradiance / LUX_PER_UNIT, f32(isBicubic)));

    // Unity's encoding: the last channel is the half-Lambert term at the baked normal, which a read divides by.
    let encoded = round(127.5 + 127.5 * unpack4x8snorm(light[source].direction).xyz) / 255.0;
    textureStore(direction, texel, vec4f(encoded, max(dot(normal, encoded - 0.5) + 0.5, 0.25)));
}
