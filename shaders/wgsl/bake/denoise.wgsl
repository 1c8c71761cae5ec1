// An à-trous filter of three passes, with strides of 1, 2 and 4, between a pass that loads and one that stores.
//
// Light moves only along links, so never through a wall, and only between texels that agree to within their noise, so a
// clean shadow edge is left alone. Two texels trade equal amounts, so the filter neither makes nor loses light.
// The filter is that of Dammertz, Sewtz, Hanika and Lensch, "Edge-Avoiding À-Trous Wavelet Transform for fast Global Illumination
// Filtering" (2010). Carrying the variance through its passes is from Schied and others, "Spatiotemporal Variance-Guided Filtering" (2017).
#include "bake/coarse/correction.wgsl"

struct Signal {
    // Each is a colour and its standard error.
    direct: vec2u,
    indirect: vec2u,
    // The indirect luminance times its direction, tagged with the links and, above them, the stride that they span.
    moment: vec2u,
    normal: u32,
}

@group(1) @binding(0) var<storage, read> directs: array<Direct>;
@group(1) @binding(1) var<storage, read> indirects: array<Indirect>;
@group(1) @binding(2) var<storage, read_write> source: array<Signal>;
@group(1) @binding(3) var<storage, read_write> destination: array<Signal>;
// `load` and `store` each use a binding of their own here, which keeps both within eight storage buffers.
@group(1) @binding(4) var<storage, read_write> patches: array<Patch>;
@group(1) @binding(4) var<storage, read_write> filtered: array<Filtered>;

@compute @workgroup_size(8, 8)
fn load(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let texel = cornerOf(job.x) + thread.xy;
    let index = texelIndex(texel);
    let surface = surfaces[index];
    if surfaceKind(surface.details) < TEXEL_SURFACE {
        destination[index] = Signal();
        return;
    }
    let normal = surfaceNormal(surface);
    let sampled = indirects[index];
    let indirect = corrected(sampled, correctionAt(texel, sampled.anchor), normal);
    let moment = unpack4x8snorm(indirect.direction).xyz * luminance(indirect.irradiance);
    destination[index] = Signal(
        packLux(vec4f(directs[index].baked, max(unpackLux(directs[index].mixedAndError).w, 0.0))),
        packLux(vec4f(indirect.irradiance, sqrt(indirectVariance(indirect)))),
        packTaggedLux(moment, select(0u, linksOf(index), indirect.sampleCount > 0.0) | 0x100u),
        pack4x8snorm(vec4f(normal, 0.0)));
}

fn agreement(own: vec4f, other: vec4f, tolerance: f32) -> f32 {
    let difference = luminance(abs(other.rgb - own.rgb));
    return exp(-difference * difference / (2.0 * tolerance * tolerance * (own.w * own.w + other.w * other.w) + 1e-20));
}

// What has flowed in from the neighbours so far.
struct Inflow {
    color: vec3f,
    weight: f32,
    variance: f32,
}

fn addInflow(inflow: ptr<function, Inflow>, own: vec4f, other: vec4f, weight: f32) {
    (*inflow).color += weight * (other.rgb - own.rgb);
    (*inflow).weight += weight;
    (*inflow).variance += weight * weight * other.w * other.w;
}

fn afterInflow(own: vec4f, inflow: Inflow) -> vec2u {
    let kept = (1.0 - inflow.weight) * own.w;
    return packLux(vec4f(own.rgb + inflow.color, sqrt(kept * kept + inflow.variance)));
}

@compute @workgroup_size(8, 8)
fn blur(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(cornerOf(job.x) + thread.xy);
    let own = source[index];
    let links = tagOf(own.moment) & 0xffu;
    let stride = tagOf(own.moment) >> 8u;
    if links == 0u {
        destination[index] = own;
        return;
    }

    let direct = unpackLux(own.direct);
    let indirect = unpackLux(own.indirect);
    let moment = unpackLux(own.moment).xyz;
    let normal = unpack4x8snorm(own.normal).xyz;

    // The kernel is 4 for the texel, 2 beside it and 1 at its corners, shared among those that are linked.
    let unit = 1.0 / f32(4u + countOneBits(links) + countOneBits(links & 0x55u));
    let tolerance = vec3f(BOUNCE_BLUR_ERRORS_NEAR, BOUNCE_BLUR_ERRORS_MIDDLE, BOUNCE_BLUR_ERRORS_FAR)[stride >> 1u];
    var directInflow = Inflow();
    var indirectInflow = Inflow();
    var momentInflow = vec3f();
    var longerLinks = 0u;
    for (var direction = 0u; direction < 8u; direction++) {
        if !hasBit(links, direction) {
            continue;
        }
        let other = source[neighborIndex(index, direction, stride)];
        if !hasBit(tagOf(other.moment), direction ^ 4u) {
            continue;
        }
        let turn = unpack4x8snorm(other.normal).xyz - normal;
        let kernel = select(2.0 * unit, unit, hasBit(direction, 0u)) * exp(-6.0 * dot(turn, turn));
        let otherDirect = unpackLux(other.direct);
        let otherIndirect = unpackLux(other.indirect);
        let weight = kernel * agreement(indirect, otherIndirect, tolerance);
        addInflow(&directInflow, direct, otherDirect, kernel * agreement(direct, otherDirect, DIRECT_BLUR_ERRORS));
        addInflow(&indirectInflow, indirect, otherIndirect, weight);
        momentInflow += weight * (unpackLux(other.moment).xyz - moment);
        longerLinks |= tagOf(other.moment) & (1u << direction);
    }
    destination[index] = Signal(
        afterInflow(direct, directInflow),
        afterInflow(indirect, indirectInflow),
        packTaggedLux(moment + momentInflow, longerLinks | (stride << 9u)),
        own.normal);
}

@compute @workgroup_size(8, 8)
fn store(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(cornerOf(job.x) + thread.xy);
    let signal = source[index];
    let direct = unpackLux(signal.direct).rgb;
    let irradiance = direct + unpackLux(signal.indirect).rgb;
    let moment = unpack4x8snorm(directs[index].direction).xyz * luminance(direct) + unpackLux(signal.moment).xyz;
    filtered[index] = Filtered(
        packTaggedLux(irradiance, select(0u, FILTERED_SEES_LAMP, directLuminance(directs[index]) > sheet.faintLux)),
        pack4x8snorm(vec4f(moment / max(luminance(irradiance), 1e-20), 0.0)),
        directs[index].shadowmask);
}
