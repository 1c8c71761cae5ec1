// Rays against the two-level hierarchy. MeshTree.cs and SceneTree.cs do the same on the CPU.
// Each call is inlined whole, so a kernel should trace from one place, in a loop.
#include "bake/scene/walk.wgsl"
#include "bake/scene/material.wgsl"
#include "bake/sampling.wgsl"

// A ray with this seed takes no chances: it stops at whatever is more than half opaque.
const STOPS_AT_MOSTLY_OPAQUE = NONE;

struct Ray {
    origin: vec3f,
    direction: vec3f,
    maxDistance: f32,
    ignoredInstance: u32,
    // A shadow ray ends at any opaque hit, and is dimmed by clear surfaces. Other rays stop at those by chance.
    isShadow: bool,
    seed: u32,
}

struct Hit {
    // NONE for a miss.
    instance: u32,
    triangle: u32,
    // Slightly too great for a back face, so that a front face in the same plane wins.
    biasedDistance: f32,
    weights: vec2f,
    isBack: bool,
    // Multiplies the light that comes back along the ray. For a shadow ray it is all that clear surfaces let through, and 0 after a hit.
    // For any other it is the tint of the glass that it has gone through, since its chance of stopping stands for the opacity.
    transmittance: vec3f,
}

// What a ray has gone through so far. Triangles are met in no strict order, so some may turn out to lie beyond its hit.
struct Passage {
    transmittance: vec3f,
    // The biased distance of the farthest surface that has tinted it.
    farthestTint: f32,
}

var<private> raysTraced = 0u;

fn hitDistance(hit: Hit) -> f32 {
    return hit.biasedDistance / select(1.0, BACK_FACE_HANDICAP, hit.isBack);
}

// A ray through an edge meets both triangles, and must be dimmed by only one.
fn isSameCrossing(hit: Meeting, lastDistance: f32) -> bool {
    let isOnEdge = min(min(hit.weights.x, hit.weights.y), 1.0 - hit.weights.x - hit.weights.y) < 1e-5;
    return isOnEdge && abs(hit.biasedDistance - lastDistance) <= 1e-5 * hit.biasedDistance;
}

// Returns whether the ray stops at a triangle of a mesh that has clear parts. If it does not, the triangle joins its passage.
fn stopsAt(instance: u32, found: Meeting, ray: Ray, passage: ptr<function, Passage>) -> bool {
    let surface = surfaceAt(instance, found.triangle, found.weights);
    let chance = select(unitFromBits(mixSeed(ray.seed + instance, found.triangle)), 0.5, ray.seed == STOPS_AT_MOSTLY_OPAQUE);
    if surface.opacity > select(chance, 0.9999, ray.isShadow) {
        return true;
    }
    (*passage).transmittance *= surface.tint * select(1.0, 1.0 - surface.opacity, ray.isShadow);
    (*passage).farthestTint = max((*passage).farthestTint, select(0.0, found.biasedDistance, any(surface.tint != vec3f(1.0))));
    return false;
}

fn traceInstance(instance: u32, ray: Ray, stackDepth: u32, hit: ptr<function, Hit>, passage: ptr<function, Passage>) {
    let record = instanceRecord(instance);
    let tree = heapWords(record + INSTANCE_TREE).xyz;
    let local = localRay(record, ray.origin, ray.direction);
    var walk = beginWalk(tree.x, tree.z & INSTANCE_NAME_BITS, local.origin, local.direction, stackDepth, ray.isShadow);
    var lastClearDistance = -1.0;
    loop {
        if isNodeNext(&walk, (*hit).biasedDistance) {
            visitNextNode(&walk, (*hit).biasedDistance);
        }
        if isLeafNext(&walk, (*hit).biasedDistance) {
            let both = meetPair(tree.y + PAIR_SIZE * takeLeaf(&walk), local);
            var found = both[0];
            var other = both[1];
            if both[1].biasedDistance < both[0].biasedDistance {
                found = both[1];
                other = both[0];
            }
            if ((tree.z & INSTANCE_HAS_HOLES) != 0u) & (found.biasedDistance < (*hit).biasedDistance) {
                while found.biasedDistance < (*hit).biasedDistance
                    && (isSameCrossing(found, lastClearDistance) || !stopsAt(instance, found, ray, passage)) {
                    lastClearDistance = found.biasedDistance;
                    found = other;
                    other.biasedDistance = FAR;
                }
            }
            if found.biasedDistance < (*hit).biasedDistance {
                *hit = Hit(instance, found.triangle, found.biasedDistance, found.weights, found.isBack, vec3f());
            }
        }
        continuing {
            break if !goesOn(&walk, (*hit).biasedDistance) | (ray.isShadow & ((*hit).instance != NONE));
        }
    }
}

// Replaces the hit with any nearer one.
fn traceScene(ray: Ray, hit: ptr<function, Hit>) -> Passage {
    var passage = Passage(vec3f(1.0), 0.0);
    var walk = beginSceneWalk(ray.origin, ray.direction, ray.isShadow);
    loop {
        let instance = nextInstance(&walk, (*hit).biasedDistance);
        if instance == NONE {
            break;
        }
        if instance != ray.ignoredInstance {
            traceInstance(instance, ray, walk.depth, hit, &passage);
        }
        if ray.isShadow && (*hit).instance != NONE {
            break;
        }
    }
    return passage;
}

fn trace(ray: Ray) -> Hit {
    raysTraced++;
    var hit = Hit(NONE, 0u, ray.maxDistance, vec2f(), false, vec3f());
    var passage: Passage;
    for (var isRepeat = false; ; isRepeat = true) {
        passage = traceScene(ray, &hit);

        // If glass beyond the hit has tinted the ray, it is traced once more, only as far as the hit. It makes the same choices again.
        if isRepeat || ray.isShadow || passage.farthestTint <= hit.biasedDistance {
            break;
        }
    }
    hit.transmittance = select(passage.transmittance, vec3f(), ray.isShadow && hit.instance != NONE);
    return hit;
}
