// Paint, darkness, tint and scale: each multiplies the light and adds to it.
#include "edit/canvas.wgsl"

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    if place.isSurface {
        var lux = kilnCanvas[place.index].lux;
        for (var next = place.job.first; next < place.job.end; next++) {
            let record = kilnEdits[kilnListed[next]];
            lux = kilnBlend(lux, lux * record.factor + record.addedLux, kilnWeight(record, place.position));
        }
        kilnCanvas[place.index].lux = lux;
    }
}
