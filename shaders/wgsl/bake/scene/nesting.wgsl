// Tells inside how many solids a point is, by the winding of the faces along one ray.
//
// A ray enters a solid through a front face and leaves through a back face. So if it has at some point met more backs than
// fronts, it began inside. That holds for solids that touch or overlap, for two-sided materials, and however the faces are
// shared out among meshes. A lone sheet fools the rays that meet its back, which is why soundings take a vote.
#include "bake/scene/trace.wgsl"

// The distances to the four nearest faces of each kind, nearest first.
struct Crossings {
    fronts: vec4f,
    backs: vec4f,
    // Whether only the nearest face of all is wanted, which is far quicker to find.
    wantsNearest: bool,
}

// No face beyond this matters any more.
fn reachOf(crossings: Crossings) -> f32 {
    let nearer = min(crossings.fronts, crossings.backs);
    return select(nearer.w, nearer.x, crossings.wantsNearest);
}

fn inserted(sorted: vec4f, distance: f32) -> vec4f {
    return min(sorted, max(vec4f(distance), vec4f(0.0, sorted.xyz)));
}

fn addCrossing(crossings: ptr<function, Crossings>, meeting: Meeting, blocks: bool) {
    (*crossings).fronts = inserted((*crossings).fronts, select(FAR, meeting.biasedDistance, blocks & !meeting.isBack));
    (*crossings).backs = inserted((*crossings).backs, select(FAR, meeting.biasedDistance, blocks & meeting.isBack));
}

fn crossInstance(instance: u32, origin: vec3f, direction: vec3f, stackDepth: u32, crossings: ptr<function, Crossings>) {
    let record = instanceRecord(instance);
    let tree = heapWords(record + INSTANCE_TREE).xyz;
    let local = localRay(record, origin, direction);
    var walk = beginWalk(tree.x, tree.z & INSTANCE_NAME_BITS, local.origin, local.direction, stackDepth, false);
    loop {
        if isNodeNext(&walk, reachOf(*crossings)) {
            visitNextNode(&walk, reachOf(*crossings));
        }
        if isLeafNext(&walk, reachOf(*crossings)) {
            let both = meetPair(tree.y + PAIR_SIZE * takeLeaf(&walk), local);
            var meeting = both[0];
            var other = both[1];
            if meeting.biasedDistance == FAR {
                meeting = other;
                other.biasedDistance = FAR;
            }
            while meeting.biasedDistance < FAR {
                let blocks = (tree.z & INSTANCE_HAS_HOLES) == 0u || surfaceAt(instance, meeting.triangle, meeting.weights).opacity > 0.5;
                addCrossing(crossings, meeting, blocks);
                meeting = other;
                other.biasedDistance = FAR;
            }
        }
        continuing {
            break if !goesOn(&walk, reachOf(*crossings));
        }
    }
}

fn findCrossings(origin: vec3f, direction: vec3f, wantsNearest: bool) -> Crossings {
    raysTraced++;
    var crossings = Crossings(vec4f(FAR), vec4f(FAR), wantsNearest);
    var walk = beginSceneWalk(origin, direction, false);
    loop {
        let instance = nextInstance(&walk, reachOf(crossings));
        if instance == NONE {
            break;
        }
        crossInstance(instance, origin, direction, walk.depth, &crossings);
    }
    return crossings;
}

// The most by which the backs have outnumbered the fronts, when each back is taken to be this much nearer than it is ranked.
fn excessOfBacks(crossings: Crossings, nearer: f32) -> f32 {
    var excess = 0.0;
    for (var back = 0; back < 4; back++) {
        let fronts = dot(vec4f(crossings.fronts <= vec4f(crossings.backs[back] / nearer)), vec4f(1.0));
        excess = max(excess, select(f32(back + 1) - fronts, 0.0, crossings.backs[back] == FAR));
    }
    return excess;
}

// Where a front and a back lie in one plane, the answer hangs on which comes first. The ray may be leaving a box that stands against
// a wall, or only passing through a sheet that was modelled once for each side. Such a ray casts a weak vote.
fn nestingOf(crossings: Crossings) -> f32 {
    return mix(excessOfBacks(crossings, 1.0), excessOfBacks(crossings, BACK_FACE_HANDICAP * BACK_FACE_HANDICAP), TIED_VOTE);
}
