// Draws debug lines over the finished picture, where exposure cannot change their colours. It tests the scene's depth itself.
#include "draw/frame.wgsl"
#include "draw/output.wgsl"

@group(1) @binding(0) var depth: DepthTexture;

struct LinePoint {
    @builtin(position) pixel: vec4f,
    @location(0) clip: vec4f,
    @location(1) @interpolate(flat) colorAndIsTested: vec4f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) colorAndIsTested: vec4f) -> LinePoint {
    // A few pixels' worth toward the eye, so that a line on a surface shows.
    let relative = position - frame.eye;
    let metersPerPixel = 2.0 * length(frame.up) * mix(1.0, length(relative), frame.perspective) / f32(textureDimensions(depth).y);
    let lifted = relative + towardEye(relative) * min(3.0 * metersPerPixel, 0.1 * length(relative));
    let clip = frame.clipFromRelative * vec4f(lifted, 1.0);
    return LinePoint(clip, clip, colorAndIsTested);
}

@fragment
fn fragment(in: LinePoint) -> @location(0) vec4f {
    let size = textureDimensions(depth);
    let texel = min(vec2u(saturate(in.clip.xy / in.clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(size)), size - 1u);
    if in.colorAndIsTested.a != 0.0 && in.pixel.z < textureLoad(depth, texel, 0) {
        discard;
    }
    return displayOutput(in.colorAndIsTested.rgb, in.pixel.xy);
}
