// A short queue of keys, least first. It lives in registers and is kept in order by Batcher's bitonic networks, which have no branch
// and no indexing. A software adapter writes an array with a branch for every thread, and mispredicts half of them.
#include "bake/math.wgsl"

// Empty places hold NONE.
struct Queue {
    front: vec4u,
    middle: vec4u,
    back: vec4u,
}

struct Eight {
    low: vec4u,
    high: vec4u,
}

fn queueOf(key: u32) -> Queue {
    return Queue(vec4u(key, vec3u(NONE)), vec4u(NONE), vec4u(NONE));
}

fn firstKey(queue: Queue) -> u32 {
    return queue.front.x;
}

fn withoutFirstKey(queue: Queue) -> Queue {
    return Queue(vec4u(queue.front.yzw, queue.middle.x), vec4u(queue.middle.yzw, queue.back.x), vec4u(queue.back.yzw, NONE));
}

fn emptiedIf(empties: bool, queue: Queue) -> Queue {
    let filler = vec4u(select(0u, NONE, empties));
    return Queue(queue.front | filler, queue.middle | filler, queue.back | filler);
}

fn sortFour(keys: vec4u) -> vec4u {
    let lesser = min(keys.xz, keys.yw);
    let greater = max(keys.xz, keys.yw);
    let inner = vec2u(max(lesser.x, lesser.y), min(greater.x, greater.y));
    return vec4u(min(lesser.x, lesser.y), min(inner.x, inner.y), max(inner.x, inner.y), max(greater.x, greater.y));
}

// Keys are bitonic if they rise and then fall, or would after turning them round in a ring.
fn sortBitonicFour(keys: vec4u) -> vec4u {
    let halves = vec4u(min(keys.xy, keys.zw), max(keys.xy, keys.zw));
    return vec4u(min(halves.xz, halves.yw), max(halves.xz, halves.yw)).xzyw;
}

fn sortBitonicEight(first: vec4u, second: vec4u) -> Eight {
    return Eight(sortBitonicFour(min(first, second)), sortBitonicFour(max(first, second)));
}

fn sortEight(first: vec4u, second: vec4u) -> Eight {
    return sortBitonicEight(sortFour(first), sortFour(second).wzyx);
}

// The least twelve of both.
fn merged(queue: Queue, keys: Eight) -> Queue {
    let middle = min(queue.middle, keys.high.wzyx);
    let back = min(queue.back, keys.low.wzyx);
    let rest = sortBitonicEight(max(queue.front, back), middle);
    return Queue(sortBitonicFour(min(queue.front, back)), rest.low, rest.high);
}

// The least key for which `merged` has no room.
fn firstKeyLeftOver(queue: Queue, keys: Eight) -> u32 {
    let leftOver = min(max(queue.middle, keys.high.wzyx), max(queue.back, keys.low.wzyx));
    return min(min(leftOver.x, leftOver.y), min(leftOver.z, leftOver.w));
}
