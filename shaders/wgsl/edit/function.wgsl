// Calls a game's own function. Its text follows this file, and declares Parameters and edit.
#include "edit/canvas.wgsl"

struct Texel {
    position: vec3f,
    normal: vec3f,
    // Irradiance in lux.
    color: vec3f,
}

struct KilnParameters {
    @size(256) value: Parameters,
}

@group(2) @binding(0) var<storage, read> kilnParameters: array<KilnParameters>;

fn kilnNormal(packed: u32) -> vec3f {
    let flat = unpack2x16snorm(packed);
    let z = 1.0 - abs(flat.x) - abs(flat.y);
    return normalize(vec3f(flat + max(-z, 0.0) * select(vec2f(1.0), vec2f(-1.0), flat >= vec2f()), z));
}

// A compiler may assume that no float is NaN, so this looks at the bits.
fn kilnIsNan(value: vec3f) -> vec3<bool> {
    return (bitcast<vec3u>(value) & vec3u(0x7fffffffu)) > vec3u(0x7f800000u);
}

@compute @workgroup_size(8, 8)
fn kilnMain(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    if place.isSurface {
        var texel = Texel(place.position, kilnNormal(kilnSurfaces[place.pageIndex].normal), kilnCanvas[place.index].lux);
        for (var next = place.job.first; next < place.job.end; next++) {
            let weight = kilnWeight(kilnEdits[kilnListed[next]], place.position);
            if weight > 0.0 {
                let edited: vec3f = edit(texel, kilnParameters[kilnListed[next]].value);
                texel.color = kilnBlend(texel.color, select(edited, texel.color, kilnIsNan(edited)), weight);
            }
        }
        kilnCanvas[place.index].lux = texel.color;
    }
}
