// Reads one page for the light queries: each tap that names the page becomes the irradiance there.
#include "edit/source.wgsl"

struct Tap {
    uv: vec2f,
    page: u32,
}

@group(0) @binding(0) var<uniform> tapCount: u32;
@group(0) @binding(1) var<storage, read> taps: array<Tap>;
@group(0) @binding(2) var<storage, read_write> results: array<vec4f>;
@group(1) @binding(0) var<uniform> source: Source;
@group(1) @binding(1) var color: texture_2d<f32>;
@group(1) @binding(3) var linear: sampler;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let index = thread.y * groups.x * 64u + thread.x;
    if index < tapCount && taps[index].page == source.page {
        results[index] = vec4f(sourceLux(source, textureSampleLevel(color, linear, taps[index].uv, 0.0)), 0.0);
    }
}
