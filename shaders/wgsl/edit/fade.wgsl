// Cross-fades to a snapshot, which has one value for each texel of the page.
#include "draw/color.wgsl"
#include "edit/canvas.wgsl"

@group(2) @binding(0) var<storage, read> snapshot: array<KilnLight>;

// Each direction counts by the light that it brings.
fn fade(own: KilnLight, other: KilnLight, weight: f32) -> KilnLight {
    let lux = kilnBlend(own.lux, other.lux, weight);
    let share = saturate(weight * luminanceOf(other.lux) / max(luminanceOf(lux), 1e-20));
    let direction = pack4x8unorm(mix(unpack4x8unorm(own.direction), unpack4x8unorm(other.direction), share));
    return KilnLight(lux, select(direction, own.direction, other.direction == 0u));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    let other = snapshot[place.pageIndex];
    if place.isSurface && other.lux.r >= 0.0 {
        var light = kilnCanvas[place.index];
        for (var next = place.job.first; next < place.job.end; next++) {
            light = fade(light, other, kilnWeight(kilnEdits[kilnListed[next]], place.position));
        }
        kilnCanvas[place.index] = light;
    }
}
