// Reports how much of a tile's direct light a change can have altered, without knowing the level as it was.
//
// Only two kinds of shadow ray are traced: those to a lamp that has changed, and those through a changed box. If such a ray
// is blocked outside all the boxes, it was blocked before too. Otherwise its light counts as altered.
#include "bake/changes.wgsl"
#include "bake/scene/trace.wgsl"
#include "bake/texels/receiver.wgsl"
#include "bake/texels/records.wgsl"

@group(1) @binding(0) var<storage, read> directs: array<Direct>;

// The light of one of a texel's direct samples that may have been altered. It gives up once that is `enoughLux`.
fn alteredLux(receiver: Receiver, sample: u32, seed: u32, turns: u32, enoughLux: f32) -> f32 {
    let position = pointOf(receiver, sobol(sample, seed));
    let point = sobol(sample, mixSeed(seed, 3u));
    var altered = 0.0;
    for (var turn = 0u; turn < turns && altered < enoughLux; turn++) {
        let isChangedLamp = turn < sheet.changedLampCount;
        var sources = sheetSources();
        if isChangedLamp {
            sources = Sources(sheet.changedLamps, sheet.changedLampCount, 0u, 0u, false);
        }
        let source = select(turn - sheet.changedLampCount, turn, isChangedLamp);
        let light = sampleSourceAt(receiver, position, sources, source, point);
        let lux = max(greatest(light.irradiance), light.maskLux);
        let ray = shadowRay(receiver, position, light);
        if lux > 0.0 && (isChangedLamp || crossesChange(ray.origin, ray.direction, 0.0, ray.maxDistance)) {
            let hit = trace(ray);
            let isAltered = hit.instance == NONE || crossesChange(ray.origin, ray.direction, 0.999 * hitDistance(hit), 1.001 * hitDistance(hit));
            altered += select(0.0, lux, isAltered);
        }
    }
    return altered;
}

// Of direct light. A texel with no neighbours could be on any edge, so it gets 0.
fn darkestNeighborLux(index: u32) -> f32 {
    var darkest = FAR;
    for (var direction = 0u; direction < 8u; direction += 2u) {
        if hasBit(linksOf(index), direction) {
            darkest = min(darkest, directLuminance(directs[neighborIndex(index, direction, 1u)]));
        }
    }
    return select(darkest, 0.0, darkest == FAR);
}

// The job's first sample is the number that the tile has.
@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(cornerOf(job.x) + thread.xy);
    if !hasScene() || !isLit(index) {
        return;
    }

    let receiver = receiverAt(index);
    let ownLux = directLuminance(directs[index]) + jobs[job.x].bounceLux + sheet.faintLux + 1e-12;
    let turns = sheet.changedLampCount + select(0u, sourceCount(sheetSources()), changes.count > 0u);

    // One sample can miss a sliver of sunlight, which would then stay behind for good. So a texel on a shadow's edge repeats more.
    let isOnEdge = directLuminance(directs[index]) - darkestNeighborLux(index) > SHADOW_EDGE_STEP * ownLux;
    let affordable = clamp(MOST_RAYS_PER_JOB / max(turns, 1u), 1u, MOST_SAMPLES_PER_JOB);
    let samples = select(1u, min(jobs[job.x].firstSample, affordable), isOnEdge);
    let enoughLux = ownLux * f32(samples);
    var altered = 0.0;
    for (var sample = 0u; sample < samples && altered < enoughLux; sample++) {
        altered += alteredLux(receiver, sample, hash(sheet.firstTexel + index), turns, enoughLux);
    }
    atomicAdd(&jobs[job.x].change, u32(ceil(CHANGE_SCALE * min(altered / enoughLux, 1.0))));
    atomicAdd(&jobs[job.x].rays, raysTraced);
}
