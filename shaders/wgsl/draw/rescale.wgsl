// Stretches the finished picture over a target of another size.
#include "draw/output.wgsl"
#include "draw/screen.wgsl"

override IS_PICTURE_LINEAR: bool;

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var linear: sampler;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> ScreenPoint {
    return screenCorner(index);
}

@fragment
fn fragment(in: ScreenPoint) -> @location(0) vec4f {
    let color = textureSampleLevel(picture, linear, in.uv, 0.0).rgb;
    return select(storedAs(color), displayOutput(color, in.pixel.xy), IS_PICTURE_LINEAR);
}
