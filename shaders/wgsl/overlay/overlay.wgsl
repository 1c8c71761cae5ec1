// Textured 2D triangles over a finished picture. Colours are mixed as sRGB values, as user interface libraries expect.

// Whether the target encodes sRGB itself, or holds linear floats.
override target_is_linear = false;

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var image_sampler: sampler;

// The values of OverlayRenderer.TexelKind.
const DISPLAY = 0u;
const LIGHT = 2u;

struct Vertex {
    @location(0) position: vec2f,
    @location(1) uv: vec2f,
    @location(2) color: vec4f,
    // One value for each batch.
    @location(3) clip_from_position: vec2f,
    @location(4) brightness: f32,
    @location(5) kind: u32,
}

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) color: vec4f,
    @location(2) @interpolate(flat) brightness: f32,
    @location(3) @interpolate(flat) kind: u32,
}

fn srgb_from_linear(color: vec3f) -> vec3f {
    return select(1.055 * pow(color, vec3f(1 / 2.4)) - 0.055, 12.92 * color, color <= vec3f(0.0031308));
}

fn linear_from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    return Fragment(vec4f(in.position * in.clip_from_position + vec2f(-1, 1), 0, 1), in.uv, in.color, in.brightness, in.kind);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let texel = textureSampleLevel(image, image_sampler, in.uv, 0);
    var color = saturate(texel.rgb * in.brightness);
    if in.kind != DISPLAY {
        color = srgb_from_linear(color);
    }
    color *= in.color.rgb;
    if target_is_linear {
        color = linear_from_srgb(color);
    }
    return vec4f(color, in.color.a * select(texel.a, 1, in.kind == LIGHT));
}
