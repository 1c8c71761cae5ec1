// What a surface's two stages share. Each override is a flag of SurfaceFeatures.cs: a pipeline holds only the code that it needs.
#include "draw/frame.wgsl"

const LIGHTING_NONE = 0u;
const LIGHTING_PIXEL = 1u;
const LIGHTING_VERTEX = 2u;
const LIGHTING_PROBE = 3u;

const VIEW_LIT = 0u;
const VIEW_IRRADIANCE = 1u;
const VIEW_ALBEDO = 2u;
const VIEW_POLICY = 3u;
const VIEW_TEXEL_DENSITY = 4u;
const VIEW_REFINEMENT = 5u;

override LIGHTING: u32;
override ENCODING: u32;
override VIEW: u32;
override BASE_COLOR_MAP: bool;
override METALLIC_ROUGHNESS_MAP: bool;
override NORMAL_MAP: bool;
override OCCLUSION_MAP: bool;
override EMISSION_MAP: bool;
override TRANSMISSION_MAP: bool;
override TANGENTS: bool;
override MASKED: bool;
override BLENDED: bool;
override GLASS: bool;
override TWO_SIDED: bool;
override DIRECTIONAL: bool;
override BICUBIC: bool;
override SRGB_PAGE: bool;
override FADING: bool;
override CLIPPED: bool;
override MULTISAMPLED: bool;
override GLOSSY: bool;
override LAMPS: bool;
override SHADOWMASK: bool;
override SHADOW_MAPS: bool;
override REFLECTIONS: bool;
override SKY_REFLECTION: bool;
override SOFT_SHADOWS: bool;
override AIMED_SHADOWS: bool;

// InstanceRecord.cs writes it.
struct InstanceRecord {
    // The first three columns of the row-vector matrix, so each w is a coordinate of the translation.
    worldFromLocal: mat3x4f,
    // Per pixel, the scale and the offset. Otherwise the rectangle's left, top and width, and for a probe the sides of its radiance transfer.
    placement: vec4f,
    tint: vec3f,
    emissionScale: f32,
    // It is (-1, -1) for a solid, whose inside has no light.
    backOffset: vec2f,
    firstLightmapUv: u32,
    // -1 if the transform mirrors.
    handedness: f32,
}

@group(0) @binding(1) var<storage, read> instances: array<InstanceRecord>;
// A probe-lit instance has its radiance transfer here in place of UVs.
@group(0) @binding(2) var<storage, read> lightmapUvs: array<vec2f>;

// The light that falls on one side of a surface, whichever way it was stored.
struct BakedLight {
    lux: vec3f,
    // As on a direction page.
    direction: vec4f,
    // The visibility of the mixed lamp in each channel.
    shadowmask: vec4f,
}

struct Varyings {
    // Invariant, because an occluder is drawn by two pipelines.
    @builtin(position) @invariant pixel: vec4f,
    @location(0) relative: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) uvs: vec4f,
    @location(4) color: vec4f,
    @location(5) pageCoordinate: vec2f,
    @location(6) frontLux: vec3f,
    @location(7) frontDirection: vec4f,
    @location(8) backLux: vec3f,
    @location(9) backDirection: vec4f,
    @location(10) @interpolate(flat) backOffset: vec2f,
    @location(11) @interpolate(flat) emissionScale: f32,
    // Negative if its dither is reversed.
    @location(12) @interpolate(flat) opacity: f32,
    // For both sides, since a lamp shines on one at most.
    @location(13) shadowmask: vec4f,
}
