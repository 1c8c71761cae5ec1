// Takes a round of soundings for each open poll of a tile, one in each thread.
//
// A sounding is a ray from the patch out into the air, and a second one from halfway along it. The two give how deep the
// space is. The second also tells whether it is the inside of a solid: from mid-air, a room shows mostly front faces even if
// the patch lies against the back of a thin partition.
#include "bake/scene/nesting.wgsl"
#include "bake/spaces/poll.wgsl"

struct Sounding {
    depthMeters: f32,
    nesting: f32,
    // See `Poll`.
    escapes: u32,
}

// Open air is as deep as the level is large.
fn metersInLevel(origin: vec3f, direction: vec3f, distance: f32) -> f32 {
    let exits = (select(scene.least, scene.most, direction >= vec3f()) - origin) / select(direction, vec3f(1e-18), direction == vec3f());
    return clamp(-greatest(-exits), 0.0, distance);
}

// Where no wall is near, nothing hangs on the verdict but how much noise is forgiven, and the first ray will do.
fn sound(index: u32, sample: u32, seed: u32, isNearWall: bool) -> Sounding {
    let surface = surfaces[index];
    let steps = surfaceSteps(surface);
    let face = faceNormal(surface, steps);
    var origin = originOf(surface, steps, face, placedPush(placements[index]));
    var direction = sampleCosine(face, sobol(sample, seed));
    var sounding = Sounding();
    for (var isSecond = false; ; isSecond = true) {
        let crossings = findCrossings(origin, direction, !isSecond);
        let nearest = min(crossings.fronts.x, crossings.backs.x);
        let meters = metersInLevel(origin, direction, nearest);
        let nesting = select(f32(crossings.backs.x < crossings.fronts.x), nestingOf(crossings), isSecond);
        sounding = Sounding(max(sounding.depthMeters, meters), nesting, select(0u, select(0x10000u, 1u, direction.y < 0.0), nearest == FAR));
        if isSecond || !isNearWall {
            break;
        }
        origin += direction * (0.5 * meters);
        direction = sampleCone(face, 1.0, sobol(sample, mixSeed(seed, 1u)));
    }
    return sounding;
}

@compute @workgroup_size(SOUNDINGS_PER_ROUND)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) thread: u32) {
    if !hasScene() || isEmpty(jobs[job.x].awake) {
        return;
    }
    let corner = cornerOf(job.x);
    let levelMeters = max(distance(scene.least, scene.most), 1e-20);
    for (var rest = jobs[job.x].awake; !isEmpty(rest); rest = withoutFirst(rest)) {
        let poll = &polls[firstTexelOf(corner, rest)];
        let shape = (*poll).shape;
        let bits = (*poll).slotAndBits;
        if (bits & POLL_IS_PROBE) != 0u {
            continue;
        }

        let place = nthPlace(shape, (2u * thread + 1u) * boardCount(shape) / (2u * SOUNDINGS_PER_ROUND));
        let seed = hash(sheet.firstTexel + texelIndex(corner) + firstPlace(shape));
        let sounding = sound(texelIndex(corner + texelOfPlace(place)), (*poll).soundings + thread, seed, (bits & POLL_IS_NEAR_WALL) != 0u);
        atomicAdd(&(*poll).depth, u32(DEPTH_PARTS * saturate(sounding.depthMeters / levelMeters) + 0.5));
        atomicAdd(&(*poll).nesting, u32(VOTE_PARTS * sounding.nesting + 0.5));
        atomicAdd(&(*poll).escapes, sounding.escapes);
        if thread == 0u {
            (*poll).levelMeters = levelMeters;
        }
    }
    atomicAdd(&jobs[job.x].rays, raysTraced);
}
