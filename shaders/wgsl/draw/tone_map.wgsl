// Resolves the samples, exposes, tone maps and encodes, in one pass.
#include "draw/exposure.wgsl"
#include "draw/output.wgsl"
#include "draw/screen.wgsl"

override COMPRESSES: bool;

@group(1) @binding(1) var<uniform> exposure: Exposure;

const KNEE = 0.5;

fn peakOf(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

// Colours are untouched up to the knee. Above it the brightest channel bends toward 1, with the hue kept, and the colour pales to white.
fn toneMap(color: vec3f) -> vec3f {
    let peak = max(peakOf(color), KNEE);
    let compressed = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(compressed), color * (compressed / peak), 1.0 / (1.0 + 0.15 * (peak - compressed)));
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> ScreenPoint {
    return screenCorner(index);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    // A bright sample counts for less. In a plain average it would fill the pixel, and a lamp's edge would be jagged again.
    var sum = vec4f();
    for (var i = 0; i < SAMPLES; i++) {
        let color = textureLoad(hdr, vec2u(pixel.xy), i).rgb * exposure.scale;
        sum += vec4f(color, 1.0) / (1.0 + peakOf(color));
    }

    let color = sum.rgb / sum.a;
    return displayOutput(select(color, toneMap(color), COMPRESSES), pixel.xy);
}
