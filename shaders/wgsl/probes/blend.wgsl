// Writes each object's own probe: the weighted sum of those that it was assigned. ProbeBlender.cs has the same layout.
#include "probes/records.wgsl"

const SHARES = 12u;
const OBJECTS_PER_ROW = 256u;

struct Work {
    count: u32,
    // Otherwise only the objects in the list.
    blendsAll: u32,
}

struct Share {
    probe: u32,
    weight: f32,
}

@group(0) @binding(0) var<uniform> work: Work;
@group(0) @binding(1) var<storage, read> listed: array<u32>;
@group(0) @binding(2) var<storage, read> shares: array<Share>;
@group(0) @binding(3) var<storage, read> probes: array<ProbeTexel>;
@group(0) @binding(4) var color: texture_storage_2d<rgba16float, write>;
@group(0) @binding(5) var shadowmask: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= work.count {
        return;
    }

    var slot = thread.x;
    if work.blendsAll == 0u {
        slot = listed[thread.x];
    }

    let corner = vec2u(slot % OBJECTS_PER_ROW, slot / OBJECTS_PER_ROW) * vec2u(4u, 3u);
    for (var normal = 0u; normal < PROBE_TEXELS; normal++) {
        var irradiance = vec3f();
        var visibility = vec4f();
        for (var index = 0u; index < SHARES; index++) {
            let share = shares[slot * SHARES + index];
            if share.weight > 0.0 {
                let texel = probes[share.probe * PROBE_TEXELS + normal];
                irradiance += share.weight * texel.irradiance;
                visibility += share.weight * unpack4x8unorm(texel.shadowmask);
            }
        }

        let place = corner + vec2u(normal % 4u, normal / 4u);
        textureStore(color, place, vec4f(min(irradiance, vec3f(65504.0)), 0.0));
        textureStore(shadowmask, place, visibility);
    }
}
