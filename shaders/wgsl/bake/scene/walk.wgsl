// Steps through one eight-wide tree (see WideNode.cs), nearest child first.
// A stack entry stands for all of a node's waiting children. The newest four slide through two vectors, and only older ones
// go to memory: a software adapter writes an array with a branch for every thread, and mispredicts half of them.
#include "bake/scene/scene.wgsl"

// Two trees of WideTree.MaxDepth, less the recent entries of each. A mesh's entries lie on top of the scene's.
var<private> stack: array<vec2u, 24>;

const NODE_SIZE = 5u;

// A box counts as hit if it is missed by this many units in the last place.
const ROUNDING_STEPS = 16;

struct Node {
    originAndStep: vec4u,
    links: vec4u,
    grid: array<vec4u, 3>,
}

fn loadNode(place: u32) -> Node {
    return Node(heapWords(place), heapWords(place + 1u), array(heapWords(place + 2u), heapWords(place + 3u), heapWords(place + 4u)));
}

struct Walk {
    origin: vec3f,
    inverseDirection: vec3f,
    octant: u32,
    root: u32,
    bottom: u32,
    depth: u32,
    // The first child; then eight bits for those that wait, by rank, under eight for the slots that hold nodes.
    children: vec2u,
    // The two words of the recent entries, newest first, and then zeros.
    recentFirsts: vec4u,
    recentBits: vec4u,
    firstPrimitive: u32,
    contents: u32,
    waitingPrimitives: u32,
}

fn beginWalk(root: u32, origin: vec3f, direction: vec3f, depth: u32) -> Walk {
    let negative = direction < vec3f();
    let inverseDirection = select(vec3f(1.0), vec3f(-1.0), negative) / max(abs(direction), vec3f(1e-18));
    let octant = dot(select(vec3u(), vec3u(1u, 2u, 4u), negative), vec3u(1u));
    let onlyRoot = vec2u(root, 0x100u | (1u << octant));
    return Walk(origin, inverseDirection, octant, root, depth, depth, onlyRoot, vec4u(), vec4u(), 0u, 0u, 0u);
}

// The distances to four planes, whose places on the grid are the bytes of a word. They are returned as bits, which
// sort as the floats do wherever it matters, and whose minimum is one instruction on any adapter.
fn planeDistances(word: u32, scale: f32, offset: f32) -> vec4i {
    let places = vec4i((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u));
    return bitcast<vec4i>(vec4f(places) * scale + offset);
}

// Tests four slots, and returns their bits of a node's contents.
fn slotsHit(entry: vec3u, exit: vec3u, scale: vec3f, offset: vec3f, maxDistance: f32, bits: vec4u) -> u32 {
    let near = max(
        max(planeDistances(entry.x, scale.x, offset.x), planeDistances(entry.y, scale.y, offset.y)),
        max(planeDistances(entry.z, scale.z, offset.z), vec4i()));
    let far = min(
        min(planeDistances(exit.x, scale.x, offset.x), planeDistances(exit.y, scale.y, offset.y)),
        min(planeDistances(exit.z, scale.z, offset.z), vec4i(bitcast<i32>(maxDistance))));
    let hit = select(bits, vec4u(), near > far + ROUNDING_STEPS);
    return hit.x | hit.y | hit.z | hit.w;
}

// Moves each slot's bit to its rank along the ray, which is the slot's number XOR the ray's octant.
fn ranksFromSlots(slots: u32, octant: u32) -> u32 {
    var bits = select(slots, ((slots & 0x55u) << 1u) | ((slots >> 1u) & 0x55u), (octant & 1u) != 0u);
    bits = select(bits, ((bits & 0x33u) << 2u) | ((bits >> 2u) & 0x33u), (octant & 2u) != 0u);
    return select(bits, ((bits & 0x0fu) << 4u) | (bits >> 4u), (octant & 4u) != 0u);
}

fn hasNodes(walk: ptr<function, Walk>) -> bool {
    return (((*walk).children.y | (*walk).recentBits.x) & 0xffu) != 0u;
}

// The children to go on with: those of the last node, or if none of them waits, the newest entry.
fn takeChildren(walk: ptr<function, Walk>) -> vec2u {
    let pops = ((*walk).children.y & 0xffu) == 0u;
    let children = select((*walk).children, vec2u((*walk).recentFirsts.x, (*walk).recentBits.x), pops);
    var older = vec2u();
    if pops & ((*walk).depth > (*walk).bottom) {
        (*walk).depth--;
        older = stack[(*walk).depth];
    }
    (*walk).recentFirsts = select((*walk).recentFirsts, vec4u((*walk).recentFirsts.yzw, older.x), pops);
    (*walk).recentBits = select((*walk).recentBits, vec4u((*walk).recentBits.yzw, older.y), pops);
    return children;
}

fn pushIf(pushes: bool, walk: ptr<function, Walk>, children: vec2u) {
    if pushes & ((*walk).recentBits.w != 0u) {
        stack[(*walk).depth] = vec2u((*walk).recentFirsts.w, (*walk).recentBits.w);
        (*walk).depth++;
    }
    (*walk).recentFirsts = select((*walk).recentFirsts, vec4u(children.x, (*walk).recentFirsts.xyz), pushes);
    (*walk).recentBits = select((*walk).recentBits, vec4u(children.y, (*walk).recentBits.xyz), pushes);
}

fn visitNextNode(walk: ptr<function, Walk>, maxDistance: f32) {
    var children = takeChildren(walk);
    let slot = countOneBits(~children.y & (children.y - 1u)) ^ (*walk).octant;
    let node = loadNode(children.x + NODE_SIZE * countOneBits((children.y >> 8u) & ((1u << slot) - 1u)));
    children.y &= children.y - 1u;

    let steps = bitcast<vec3f>(vec3u(node.originAndStep.w << 16u, node.originAndStep.w & 0xffff0000u, node.links.w));
    let scale = steps * (*walk).inverseDirection;
    let offset = (bitcast<vec3f>(node.originAndStep.xyz) - (*walk).origin) * (*walk).inverseDirection;
    let negative = (*walk).inverseDirection < vec3f();
    let least = array(vec3u(node.grid[0].xz, node.grid[1].x), vec3u(node.grid[0].yw, node.grid[1].y));
    let most = array(vec3u(node.grid[1].z, node.grid[2].xz), vec3u(node.grid[1].w, node.grid[2].yw));
    let hit = node.links.z & (
        slotsHit(select(least[0], most[0], negative), select(most[0], least[0], negative), scale, offset, maxDistance,
            vec4u(0x01000007u, 0x02000038u, 0x040001c0u, 0x08000e00u))
        | slotsHit(select(least[1], most[1], negative), select(most[1], least[1], negative), scale, offset, maxDistance,
            vec4u(0x10007000u, 0x20038000u, 0x401c0000u, 0x80e00000u)));

    let descends = hit >> 24u != 0u;
    pushIf(descends & ((children.y & 0xffu) != 0u), walk, children);
    let below = vec2u((*walk).root + NODE_SIZE * node.links.x, ranksFromSlots(hit >> 24u, (*walk).octant) | ((node.links.z >> 24u) << 8u));
    (*walk).children = select(children, below, descends);
    (*walk).firstPrimitive = node.links.y;
    (*walk).contents = node.links.z;
    (*walk).waitingPrimitives = hit & 0xffffffu;
}

fn lowestBit(bits: u32) -> u32 {
    return bits & (0u - bits);
}

// The place in the tree's order of the primitive that has a bit of the last node's contents.
fn primitiveAt(walk: ptr<function, Walk>, bit: u32) -> u32 {
    return (*walk).firstPrimitive + countOneBits((*walk).contents & (bit - 1u));
}

fn takePrimitive(walk: ptr<function, Walk>) -> u32 {
    let bit = lowestBit((*walk).waitingPrimitives);
    (*walk).waitingPrimitives ^= bit;
    return primitiveAt(walk, bit);
}
