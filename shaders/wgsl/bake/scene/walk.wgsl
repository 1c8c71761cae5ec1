// Steps through one eight-wide tree (see WideNode.cs), always to the nearest box that the ray has met and not yet entered.
// A walk therefore ends as soon as that box lies beyond the hit, and opens hardly any that it did not have to.
#include "bake/scene/scene.wgsl"
#include "bake/scene/queue.wgsl"

// Queues that were full, for two trees of WideTree.MaxDepth. A mesh's lie on top of the scene's. A full queue is set aside whole, and
// the walk goes on with one node's children alone. So there is at most one for each level below the root.
var<private> setAside: array<Queue, 22>;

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

// A key is the float at which the ray enters a box, with its lowest bits given over to the box's name. Leaves count up from 0 and nodes
// down from the top. So where boxes tie, as all do around the origin, the deepest comes first and the queue stays short.
struct Walk {
    origin: vec3f,
    inverseDirection: vec3f,
    root: u32,
    // See WideTree.NameBits.
    nameBits: u32,
    // The rest of a key, or none of it for a ray that any hit will do for. That goes straight down to a leaf.
    distanceBits: u32,
    // Where its part of `setAside` begins and ends.
    bottom: u32,
    depth: u32,
    queue: Queue,
}

fn beginWalk(root: u32, nameBits: u32, origin: vec3f, direction: vec3f, depth: u32, takesAnyHit: bool) -> Walk {
    let inverseDirection = select(vec3f(1.0), vec3f(-1.0), direction < vec3f()) / max(abs(direction), vec3f(1e-18));
    return Walk(origin, inverseDirection, root, nameBits, select(~nameBits, 0u, takesAnyHit), depth, depth, queueOf(nameBits));
}

// The distances to four planes, whose places on the grid are the bytes of a word. They are returned as bits, which
// sort as the floats do wherever it matters, and whose minimum is one instruction on any adapter.
fn planeDistances(word: u32, scale: f32, offset: f32) -> vec4i {
    let places = vec4i((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u));
    return bitcast<vec4i>(vec4f(places) * scale + offset);
}

struct Entries {
    distances: vec4i,
    areHit: vec4<bool>,
}

// Where the ray enters four boxes, given the planes through which it comes and goes.
fn enterBoxes(entry: vec3u, exit: vec3u, scale: vec3f, offset: vec3f, maxDistance: f32) -> Entries {
    let near = max(
        max(planeDistances(entry.x, scale.x, offset.x), planeDistances(entry.y, scale.y, offset.y)),
        max(planeDistances(entry.z, scale.z, offset.z), vec4i()));
    let far = min(
        min(planeDistances(exit.x, scale.x, offset.x), planeDistances(exit.y, scale.y, offset.y)),
        min(planeDistances(exit.z, scale.z, offset.z), vec4i(bitcast<i32>(maxDistance))));
    return Entries(near, near <= far + ROUNDING_STEPS);
}

fn keysOf(walk: ptr<function, Walk>, node: Node, slots: vec4i, entries: Entries) -> vec4u {
    let childCount = i32(node.links.z & 0xffffu);
    let names = select(i32(node.links.y) - childCount + slots, i32((*walk).nameBits - node.links.x) - slots, slots < vec4i(childCount));
    let keys = (vec4u(entries.distances) & vec4u((*walk).distanceBits)) | vec4u(names);
    return select(vec4u(NONE), keys, entries.areHit & (slots < vec4i(i32(node.links.z >> 16u))));
}

// No box with a greater key than this can hold a nearer hit.
fn lastKeyWithin(walk: ptr<function, Walk>, maxDistance: f32) -> u32 {
    return (bitcast<u32>(maxDistance) + ROUNDING_STEPS) | (*walk).nameBits;
}

fn isNodeNext(walk: ptr<function, Walk>, maxDistance: f32) -> bool {
    let key = firstKey((*walk).queue);
    return (key <= lastKeyWithin(walk, maxDistance)) & ((key & (*walk).nameBits) > (*walk).nameBits / 2u);
}

fn isLeafNext(walk: ptr<function, Walk>, maxDistance: f32) -> bool {
    let key = firstKey((*walk).queue);
    return (key <= lastKeyWithin(walk, maxDistance)) & ((key & (*walk).nameBits) <= (*walk).nameBits / 2u);
}

fn visitNextNode(walk: ptr<function, Walk>, maxDistance: f32) {
    let node = loadNode((*walk).root + NODE_SIZE * (~firstKey((*walk).queue) & (*walk).nameBits));
    let steps = bitcast<vec3f>(vec3u(node.originAndStep.w << 16u, node.originAndStep.w & 0xffff0000u, node.links.w));
    let scale = steps * (*walk).inverseDirection;
    let offset = (bitcast<vec3f>(node.originAndStep.xyz) - (*walk).origin) * (*walk).inverseDirection;
    let negative = (*walk).inverseDirection < vec3f();
    let least = array(vec3u(node.grid[0].xz, node.grid[1].x), vec3u(node.grid[0].yw, node.grid[1].y));
    let most = array(vec3u(node.grid[1].z, node.grid[2].xz), vec3u(node.grid[1].w, node.grid[2].yw));
    let low = enterBoxes(select(least[0], most[0], negative), select(most[0], least[0], negative), scale, offset, maxDistance);
    let high = enterBoxes(select(least[1], most[1], negative), select(most[1], least[1], negative), scale, offset, maxDistance);
    let children = sortEight(keysOf(walk, node, vec4i(0, 1, 2, 3), low), keysOf(walk, node, vec4i(4, 5, 6, 7), high));

    let waiting = withoutFirstKey((*walk).queue);
    let overflows = firstKeyLeftOver(waiting, children) <= lastKeyWithin(walk, maxDistance);
    if overflows {
        setAside[(*walk).depth] = waiting;
        (*walk).depth++;
    }
    (*walk).queue = merged(emptiedIf(overflows, waiting), children);
}

// Returns its number.
fn takeLeaf(walk: ptr<function, Walk>) -> u32 {
    let leaf = firstKey((*walk).queue) & (*walk).nameBits;
    (*walk).queue = withoutFirstKey((*walk).queue);
    return leaf;
}

// Returns whether any box is left. If the queue has none, it takes up one that was set aside.
fn goesOn(walk: ptr<function, Walk>, maxDistance: f32) -> bool {
    let lastKey = lastKeyWithin(walk, maxDistance);
    if (firstKey((*walk).queue) > lastKey) & ((*walk).depth > (*walk).bottom) {
        (*walk).depth--;
        (*walk).queue = setAside[(*walk).depth];
    }
    return (firstKey((*walk).queue) <= lastKey) | ((*walk).depth > (*walk).bottom);
}

// A level of one instance has no tree, and starts at its one leaf.
fn beginSceneWalk(origin: vec3f, direction: vec3f, takesAnyHit: bool) -> Walk {
    var walk = beginWalk(scene.rootNode, scene.nameBits, origin, direction, 0u, takesAnyHit);
    walk.queue = queueOf(select(scene.nameBits, 0u, scene.rootNode == 0u));
    return walk;
}

// Returns NONE if the ray meets no more. Every thread finds its next instance before any goes on, so that they walk their meshes together.
fn nextInstance(walk: ptr<function, Walk>, maxDistance: f32) -> u32 {
    while goesOn(walk, maxDistance) & !isLeafNext(walk, maxDistance) {
        if isNodeNext(walk, maxDistance) {
            visitNextNode(walk, maxDistance);
        }
    }
    if !isLeafNext(walk, maxDistance) {
        return NONE;
    }
    return heapWord(scene.instanceOrder, takeLeaf(walk));
}
