// Reads shadow maps. Each is a layer of one texture, and a light's maps are a run of them, given as its first layer and its length.
#include "draw/frame.wgsl"

// ShadowMaps.cs writes it.
struct ShadowView {
    clipFromRelative: mat4x4f,
    eye: vec3f,
    // One metre ahead.
    texelMeters: f32,
}

@group(0) @binding(6) var<uniform> shadowViews: array<ShadowView, 256>;
@group(0) @binding(7) var shadowMaps: texture_depth_2d_array;
@group(0) @binding(8) var shadowSampler: sampler_comparison;

fn shadowClip(layer: u32, relative: vec3f) -> vec4f {
    return shadowViews[layer].clipFromRelative * vec4f(relative + (frame.eye - shadowViews[layer].eye), 1.0);
}

// In the order of DrawView.CubeFace.
fn cubeFaceOf(direction: vec3f) -> u32 {
    let size = abs(direction);
    let yOrZ = select(4u + u32(direction.z > 0.0), 2u + u32(direction.y < 0.0), size.y > size.z);
    return select(yOrZ, u32(direction.x < 0.0), size.x > max(size.y, size.z));
}

// The finest of a run of nested maps that holds a point.
fn cascadeOf(maps: vec2u, relative: vec3f) -> u32 {
    var layer = maps.x;
    while layer + 1u < maps.x + maps.y && any(abs(shadowClip(layer, relative).xy) > vec2f(0.97)) {
        layer++;
    }
    return layer;
}

fn shadowTap(layer: u32, clip: vec4f, offset: vec2f) -> f32 {
    let point = clip.xyz / clip.w;
    return textureSampleCompareLevel(shadowMaps, shadowSampler, point.xy * vec2f(0.5, -0.5) + 0.5 + offset, layer, saturate(point.z));
}

// The share of a light that reaches a surface, filtered over three texels each way.
fn shadowAt(layer: u32, relative: vec3f, normal: vec3f, cosine: f32) -> f32 {
    // The point steps off the surface just far enough that the filter's corners clear it.
    let texelMeters = shadowViews[layer].texelMeters * shadowClip(layer, relative).w;
    let clip = shadowClip(layer, relative + normal * texelMeters * (0.4 + 2.2 * sqrt(saturate(1.0 - cosine * cosine))));
    let half = vec2f(0.5, -0.5) / f32(textureDimensions(shadowMaps).x);
    return 0.25 * (shadowTap(layer, clip, half.xx) + shadowTap(layer, clip, half.xy)
        + shadowTap(layer, clip, half.yx) + shadowTap(layer, clip, half.yy));
}
