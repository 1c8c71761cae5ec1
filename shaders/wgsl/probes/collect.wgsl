// Copies the probes of one page, whatever texture is in its slots, into the buffer that blends read.
#include "common/lightmap.wgsl"
#include "draw/color.wgsl"
#include "probes/records.wgsl"

const SLOT_SIDE = 4u;

struct Source {
    size: vec2u,
    firstSlot: u32,
    encoding: u32,
    scale: f32,
    isSrgb: u32,
}

@group(0) @binding(0) var<uniform> source: Source;
@group(0) @binding(1) var color: texture_2d<f32>;
@group(0) @binding(2) var shadowmask: texture_2d<f32>;
@group(0) @binding(3) var<storage, read_write> probes: array<ProbeTexel>;

// A game's texture may have another size than the page's layout.
fn load(page: texture_2d<f32>, texel: vec2u) -> vec4f {
    return textureLoad(page, (2u * texel + 1u) * textureDimensions(page) / (2u * source.size), 0);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let cell = thread.xy / SLOT_SIDE;
    let normal = (thread.y % SLOT_SIDE) * SLOT_SIDE + thread.x % SLOT_SIDE;
    if normal >= PROBE_TEXELS {
        return;
    }

    let texel = load(color, thread.xy);
    let stored = select(texel.rgb, srgbFromLinear(texel.rgb), source.isSrgb != 0u);
    let slot = source.firstSlot + cell.y * (source.size.x / SLOT_SIDE) + cell.x;
    probes[slot * PROBE_TEXELS + normal] = ProbeTexel(
        source.scale * lightmapDecode(vec4f(stored, texel.a), source.encoding), pack4x8unorm(load(shadowmask, thread.xy)));
}
