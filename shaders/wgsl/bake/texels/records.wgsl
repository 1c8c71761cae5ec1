// What a sheet keeps for each texel. No record passes 32 bytes, so a page of 2048 squared fits a default binding.
#include "bake/math.wgsl"

// Running means over the direct samples.
struct Direct {
    baked: vec3f,
    // Two halves: the mean luminance at the last checkpoint, and the witness of the first sample, which an audit repeats.
    snapshotAndWitness: u32,
    // The light of mixed lamps, which bounces but stays out of the lightmap; then the estimated error.
    mixedAndError: vec2u,
    // The mean direction, weighted by luminance, as three signed bytes.
    direction: u32,
    shadowmask: u32,
}

// A surface with less room than this in front of it is hard to get a look at.
const VIEWING_METERS = 0.75;

// Running means over the gather rays.
struct Indirect {
    irradiance: vec3f,
    squaredLuminance: f32,
    // The mean direction weighted by luminance. Then the backness: the share of rays that met the back of a single-sided
    // face, less the share that met the back of a two-sided one.
    directionAndBackness: vec2u,
    // As many samples of equal weight would have the same noise.
    sampleCount: f32,
    // Two halves: the share of VIEWING_METERS that rays travel, and the witness of one fixed ray as the last audit found it.
    opennessAndWitness: u32,
}

// Denoised light, before walls and gutters are seen to.
struct Filtered {
    // Tagged with FILTERED_ bits.
    irradiance: vec2u,
    direction: u32,
    shadowmask: u32,
}

// It looks shut in, but so might a real place, such as a room whose two-sided faces point outward.
const FILTERED_ENCLOSED = 1u;
// It came from a saved bake, and so is final, gutters included.
const FILTERED_LOADED = 2u;
const FILTERED_LOADED_BICUBIC = 4u;
// It is inside a solid, or just behind a single-sided sheet.
const FILTERED_BURIED = 8u;
const FILTERED_SEES_LAMP = 16u;
// Some or all of its square lies under a rug or the like, which no ray along the surface meets.
const FILTERED_UNDER_RUG = 32u;

// The tags of the cache, from which gather rays read the light that a texel already has.
const CACHE_UNUSABLE = 0u;
const CACHE_DIRECT = 1u;
const CACHE_COMPLETE = 2u;
// Complete, but a wall crosses the texel, and the light is that of one side only.
const CACHE_ONE_SIDE = 3u;

// Luminance would nearly miss a change in the blue.
fn witnessOf(irradiance: vec3f) -> f32 {
    return dot(irradiance, vec3f(0.3, 0.45, 0.25));
}

fn directLuminance(direct: Direct) -> f32 {
    return luminance(direct.baked + unpackLux(direct.mixedAndError).rgb);
}

// The variance of the mean, as if the samples were independent. Being stratified, they do better.
fn indirectVariance(indirect: Indirect) -> f32 {
    let mean = luminance(indirect.irradiance);
    return select(max(indirect.squaredLuminance - mean * mean, 0.0) / (indirect.sampleCount - 1.0), mean * mean, indirect.sampleCount < 2.0);
}
