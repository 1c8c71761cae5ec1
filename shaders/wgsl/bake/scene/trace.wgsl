// Rays against the two-level hierarchy. MeshTree.cs and SceneTree.cs do the same on the CPU.
// Each call is inlined whole, so a kernel should trace from one place, in a loop.
#include "bake/scene/walk.wgsl"
#include "bake/scene/material.wgsl"
#include "bake/sampling.wgsl"

const BACK_FACE_HANDICAP = 1.0001;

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

// Plücker's test on corners relative to the ray's origin. Two triangles get exactly opposite values on the edge that
// they share, so no ray slips between them. A miss has the distance FAR.
fn intersect(instance: u32, triangle: u32, origin: vec3f, direction: vec3f) -> Hit {
    let a = heapFloats(triangle).xyz - origin;
    let b = heapFloats(triangle + 1u).xyz - origin;
    let c = heapFloats(triangle + 2u).xyz - origin;
    let sides = vec3f(dot(cross(c - b, c + b), direction), dot(cross(a - c, a + c), direction), dot(cross(b - a, b + a), direction));
    let sum = sides.x + sides.y + sides.z;
    let normal = cross(b - a, c - a);
    let facing = dot(normal, direction);
    let distance = dot(normal, a) / facing;

    // The compiler may round the two copies of an edge differently, which this slack covers.
    let shares = sides * (1.0 / sum);
    let meets = all(shares >= vec3f(-1e-6)) & (sum != 0.0) & (facing != 0.0) & (distance >= 0.0);
    let biasedDistance = select(FAR, distance * select(1.0, BACK_FACE_HANDICAP, facing > 0.0), meets);
    return Hit(instance, triangle, biasedDistance, shares.yz, facing > 0.0, vec3f());
}

// A ray through an edge meets both triangles, and must be dimmed by only one.
fn isSameCrossing(hit: Hit, lastDistance: f32) -> bool {
    let isOnEdge = min(min(hit.weights.x, hit.weights.y), 1.0 - hit.weights.x - hit.weights.y) < 1e-5;
    return isOnEdge && abs(hit.biasedDistance - lastDistance) <= 1e-5 * hit.biasedDistance;
}

// Returns whether the ray stops at a triangle of a mesh that has clear parts. If it does not, the triangle joins its passage.
fn stopsAt(found: Hit, ray: Ray, passage: ptr<function, Passage>) -> bool {
    let surface = surfaceAt(found.instance, found.triangle, found.weights);
    let chance = select(unitFromBits(mixSeed(ray.seed + found.instance, found.triangle)), 0.5, ray.seed == STOPS_AT_MOSTLY_OPAQUE);
    if surface.opacity > select(chance, 0.9999, ray.isShadow) {
        return true;
    }
    (*passage).transmittance *= surface.tint * select(1.0, 1.0 - surface.opacity, ray.isShadow);
    (*passage).farthestTint = max((*passage).farthestTint, select(0.0, found.biasedDistance, any(surface.tint != vec3f(1.0))));
    return false;
}

fn traceInstance(instance: u32, ray: Ray, stackDepth: u32, hit: ptr<function, Hit>, passage: ptr<function, Passage>) {
    let record = instanceRecord(instance);
    let frame = instanceFrame(record);
    let tree = heapWords(record + INSTANCE_TREE).xyz;
    let direction = ray.direction * frame.rows;
    var walk = beginWalk(tree.x, (ray.origin - frame.origin) * frame.rows, direction, stackDepth);
    var lastClearDistance = -1.0;
    loop {
        if walk.waitingPrimitives == 0u {
            visitNextNode(&walk, (*hit).biasedDistance);
        }
        if walk.waitingPrimitives != 0u {
            // Triangles are tested in twos, since each test mostly waits on its own reads and arithmetic. A last one is tested twice.
            let firstBit = lowestBit(walk.waitingPrimitives);
            let secondBit = max(lowestBit(walk.waitingPrimitives ^ firstBit), firstBit);
            walk.waitingPrimitives &= ~(firstBit | secondBit);
            var found = intersect(instance, tree.y + TRIANGLE_SIZE * primitiveAt(&walk, firstBit), walk.origin, direction);
            let second = intersect(instance, tree.y + TRIANGLE_SIZE * primitiveAt(&walk, secondBit), walk.origin, direction);
            let isSecondNearer = second.biasedDistance < found.biasedDistance;
            if isSecondNearer {
                found = second;
            }
            var stops = found.biasedDistance < (*hit).biasedDistance;
            if stops && (tree.z & INSTANCE_HAS_HOLES) != 0u {
                stops = !isSameCrossing(found, lastClearDistance) && stopsAt(found, ray, passage);
                lastClearDistance = select(found.biasedDistance, lastClearDistance, stops);

                // If the ray goes through the nearer one, the other waits for another turn.
                walk.waitingPrimitives |= select(select(secondBit & ~firstBit, firstBit, isSecondNearer), 0u, stops);
            }
            if stops {
                *hit = found;
            }
        }
        continuing {
            break if (walk.waitingPrimitives == 0u && !hasNodes(&walk)) || (ray.isShadow && (*hit).instance != NONE);
        }
    }
}

// Replaces the hit with any nearer one.
fn traceScene(ray: Ray, hit: ptr<function, Hit>) -> Passage {
    var passage = Passage(vec3f(1.0), 0.0);
    var walk = beginWalk(scene.rootNode, ray.origin, ray.direction, 0u);
    if scene.rootNode == 0u {
        walk.children = vec2u();
        walk.waitingPrimitives = 1u;
    }
    loop {
        // Every thread finds its next instance first, so that they walk their meshes together.
        while walk.waitingPrimitives == 0u && hasNodes(&walk) {
            visitNextNode(&walk, (*hit).biasedDistance);
        }
        if walk.waitingPrimitives == 0u {
            break;
        }
        let instance = heapWord(scene.instanceOrder, takePrimitive(&walk));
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
