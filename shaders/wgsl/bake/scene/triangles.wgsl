// The leaves of a mesh's tree, and where a ray meets them. A leaf is two triangles that share an edge, so three reads bring both.
#include "bake/scene/scene.wgsl"

const BACK_FACE_HANDICAP = 1.0001;

// See PairRecord. The corners are a, b, c and d, which has the fourth words of the first three elements. The triangles are abc and acd,
// and each has a tag: its three vertices and its mesh part. A triangle is known by twice its pair's place, plus one for the second.
const PAIR_SIZE = 5u;
const PAIR_TAGS = 3u;

fn loadPair(place: u32) -> mat4x3f {
    let a = heapFloats(place);
    let b = heapFloats(place + 1u);
    let c = heapFloats(place + 2u);
    return mat4x3f(a.xyz, b.xyz, c.xyz, vec3f(a.w, b.w, c.w));
}

fn triangleTag(triangle: u32) -> vec4u {
    return heapWords((triangle >> 1u) + PAIR_TAGS + (triangle & 1u));
}

// Points out of the front in the world, under a mirror too. Its length is the triangle's area.
fn triangleAreaNormal(instance: u32, triangle: u32) -> vec3f {
    let record = instanceRecord(instance);
    let corners = loadPair(triangle >> 1u);
    let isSecond = (triangle & 1u) != 0u;
    let local = cross(select(corners[1], corners[2], isSecond) - corners[0], select(corners[2], corners[3], isSecond) - corners[0]);
    return instanceFrame(record).rows * local * (0.5 * bitcast<f32>(heapWords(record + INSTANCE_TREE).w));
}

// A ray in a mesh's own space.
struct LocalRay {
    origin: vec3f,
    direction: vec3f,
    // Two axes at right angles to it.
    across: mat2x3f,
}

fn localRay(record: u32, origin: vec3f, direction: vec3f) -> LocalRay {
    let frame = instanceFrame(record);
    let local = direction * frame.rows;
    let basis = basisAround(normalize(local));
    return LocalRay((origin - frame.origin) * frame.rows, local, mat2x3f(basis[0], basis[1]));
}

struct Meeting {
    triangle: u32,
    // FAR for a miss. It is slightly too great for a back face, so that a front face in the same plane wins.
    biasedDistance: f32,
    // Of the second and third corners.
    weights: vec2f,
    isBack: bool,
}

// On which side of an edge the ray passes, from the edge's ends as seen along it. In this form the two triangles on an edge get exactly
// opposite values, even from fused multiplications, so no ray slips between them.
fn sideOf(start: vec2f, end: vec2f) -> f32 {
    return (end.x - start.x) * (end.y + start.y) - (end.y - start.y) * (end.x + start.x);
}

// The first corner is counted from the ray's origin. `sides` are those of the edges opposite the corners.
fn meetTriangle(triangle: u32, first: vec3f, normal: vec3f, sides: vec3f, direction: vec3f) -> Meeting {
    let sum = sides.x + sides.y + sides.z;
    let facing = dot(normal, direction);
    let distance = dot(normal, first) / facing;

    // The compiler may round the two copies of a corner differently, which this slack covers.
    let shares = sides * (1.0 / sum);
    let meets = all(shares >= vec3f(-1e-6)) & (sum != 0.0) & (facing != 0.0) & (distance >= 0.0);
    return Meeting(triangle, select(FAR, distance * select(1.0, BACK_FACE_HANDICAP, facing > 0.0), meets), shares.yz, facing > 0.0);
}

fn meetPair(place: u32, ray: LocalRay) -> array<Meeting, 2> {
    let corners = loadPair(place);
    let first = corners[0] - ray.origin;
    let a = first * ray.across;
    let b = (corners[1] - ray.origin) * ray.across;
    let c = (corners[2] - ray.origin) * ray.across;
    let d = (corners[3] - ray.origin) * ray.across;
    let diagonal = corners[2] - corners[0];
    let between = sideOf(a, c);
    return array(
        meetTriangle(2u * place, first, cross(corners[1] - corners[0], diagonal), vec3f(sideOf(b, c), -between, sideOf(a, b)), ray.direction),
        meetTriangle(2u * place + 1u, first, cross(diagonal, corners[3] - corners[0]), vec3f(sideOf(c, d), sideOf(d, a), between), ray.direction));
}
