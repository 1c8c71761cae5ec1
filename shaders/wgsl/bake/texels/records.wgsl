// What a sheet keeps for each texel. No record passes 32 bytes, so a page of 2048 squared fits a default binding.
// A saved bake holds these as they are, so a change here needs a new version in BakeState.cs.
#include "bake/math.wgsl"

// Running means over the direct samples.
struct Direct {
    baked: vec3f,
    // The mean luminance at the last checkpoint, as the low half.
    snapshot: u32,
    // The light of mixed lamps, which bounces but stays out of the lightmap; then the estimated error, negative if it is not to be blurred.
    mixedAndError: vec2u,
    // The mean direction, weighted by luminance, as three signed bytes.
    direction: u32,
    shadowmask: u32,
}

// Running means over the gather rays.
struct Indirect {
    irradiance: vec3f,
    squaredLuminance: f32,
    // The mean direction, weighted by luminance, as three signed bytes.
    direction: u32,
    // The coarse layer's light here when these means were true, or NONE. See `coarse/correction.wgsl`.
    anchor: u32,
    // As many samples of equal weight would have the same noise.
    sampleCount: f32,
    // The sum of the samples' weights.
    weight: f32,
}

// Denoised light, before walls and gutters are seen to.
struct Filtered {
    // Tagged with FILTERED_ bits.
    irradiance: vec2u,
    direction: u32,
    shadowmask: u32,
}

const FILTERED_SEES_LAMP = 1u;
// It came from a saved bake, and so is final, gutters included.
const FILTERED_LOADED = 2u;
const FILTERED_LOADED_BICUBIC = 4u;

// The light that a texel offers to gather rays.
struct Cached {
    irradiance: vec3f,
    // Whether that includes bounce light, so that a path can end here.
    isComplete: bool,
    // The cells of the texel's square for which it holds. See `Placement`.
    cells: u32,
}

// Light is never negative, so the sign of the red is free to say whether it is complete.
fn packCached(cached: Cached) -> vec2u {
    return packTaggedLux(abs(cached.irradiance), cached.cells) | vec2u(select(0u, 0x8000u, cached.isComplete), 0u);
}

fn unpackCached(bits: vec2u) -> Cached {
    return Cached(abs(unpackLux(bits).rgb), (bits.x & 0x8000u) != 0u, tagOf(bits));
}

fn directIrradiance(direct: Direct) -> vec3f {
    return direct.baked + unpackLux(direct.mixedAndError).rgb;
}

fn directLuminance(direct: Direct) -> f32 {
    return luminance(directIrradiance(direct));
}

// The variance of the mean, as if the samples were independent. Being stratified, they do better.
fn indirectVariance(indirect: Indirect) -> f32 {
    let mean = luminance(indirect.irradiance);
    return select(max(indirect.squaredLuminance - mean * mean, 0.0) / (indirect.sampleCount - 1.0), mean * mean, indirect.sampleCount < 2.0);
}
