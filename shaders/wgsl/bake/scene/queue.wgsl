// A queue of eight keys, least first. It lives in registers and is kept in order by Batcher's bitonic networks, which have no branch
// and no indexing. A software adapter writes an array with a branch for every thread, and mispredicts half of them.
#include "bake/math.wgsl"

// Empty places hold NONE.
struct Queue {
    front: vec4u,
    back: vec4u,
}

fn queueOf(key: u32) -> Queue {
    return Queue(vec4u(key, vec3u(NONE)), vec4u(NONE));
}

fn firstKey(queue: Queue) -> u32 {
    return queue.front.x;
}

fn withoutFirstKey(queue: Queue) -> Queue {
    return Queue(vec4u(queue.front.yzw, queue.back.x), vec4u(queue.back.yzw, NONE));
}

fn emptiedIf(empties: bool, queue: Queue) -> Queue {
    let filler = vec4u(select(0u, NONE, empties));
    return Queue(queue.front | filler, queue.back | filler);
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

fn sortBitonicEight(first: vec4u, second: vec4u) -> Queue {
    return Queue(sortBitonicFour(min(first, second)), sortBitonicFour(max(first, second)));
}

fn sortEight(first: vec4u, second: vec4u) -> Queue {
    return sortBitonicEight(sortFour(first), sortFour(second).wzyx);
}

// The least eight of both.
fn merged(one: Queue, other: Queue) -> Queue {
    return sortBitonicEight(min(one.front, other.back.wzyx), min(one.back, other.front.wzyx));
}

// The least key for which `merged` has no room.
fn firstKeyLeftOver(one: Queue, other: Queue) -> u32 {
    let leftOver = min(max(one.front, other.back.wzyx), max(one.back, other.front.wzyx));
    return min(min(leftOver.x, leftOver.y), min(leftOver.z, leftOver.w));
}
