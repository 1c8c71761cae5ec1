// Picks one of many lights by what it may bring to a receiver (Conty and Kulla). LightTree.cs builds the nodes.
#include "bake/scene/scene.wgsl"

const LIGHT_NODE_SIZE = 2u;
const LINK_IS_LAMP = 0x80000000u;
const LINK_IS_EMITTER = 0x40000000u;
const LINK_PLACE = 0x3fffffffu;

// cos(max(a - b, 0)), from the two cosines.
fn cosineOfExcess(a: f32, b: f32) -> f32 {
    return select(a * b + sqrt(saturate(1.0 - a * a) * saturate(1.0 - b * b)), 1.0, a >= b);
}

struct Branch {
    importance: f32,
    link: u32,
}

fn weighBranch(node: u32, position: vec3f, normal: vec3f) -> Branch {
    let sphere = heapFloats(node);
    let rest = heapWords(node + 1u);
    let toCenter = sphere.xyz - position;
    let distanceSquared = max(dot(toCenter, toCenter), 1e-8);
    let direction = toCenter * inverseSqrt(distanceSquared);
    let radiusSquared = sphere.w * sphere.w;
    let sphereCosine = select(sqrt(saturate(1.0 - radiusSquared / distanceSquared)), -1.0, distanceSquared < radiusSquared);

    let axis = unitFromOctahedral(unpack2x16snorm(rest.x));
    let emitted = cosineOfExcess(cosineOfExcess(-dot(axis, direction), bitcast<f32>(rest.y)), sphereCosine);
    let received = cosineOfExcess(dot(normal, direction), sphereCosine);
    return Branch(bitcast<f32>(rest.z) * max(emitted, 0.0) * max(received, 0.0) / max(distanceSquared, 0.25 * radiusSquared), rest.w);
}

struct Pick {
    link: u32,
    // 0 if no light can reach the receiver.
    inverseProbability: f32,
    // What is left of the random number, which is still uniform and stratified.
    rest: f32,
}

fn pickLight(rootLink: u32, position: vec3f, normal: vec3f, random: f32) -> Pick {
    var pick = Pick(rootLink, 1.0, random);
    while pick.link <= LINK_PLACE && pick.inverseProbability > 0.0 {
        let left = weighBranch(pick.link, position, normal);
        let right = weighBranch(pick.link + LIGHT_NODE_SIZE, position, normal);
        let total = left.importance + right.importance;
        let leftShare = left.importance / max(total, 1e-30);
        let goesLeft = pick.rest < leftShare;
        let share = select(1.0 - leftShare, leftShare, goesLeft);
        pick = Pick(
            select(right.link, left.link, goesLeft),
            select(0.0, pick.inverseProbability / share, total > 0.0),
            min(select(pick.rest - leftShare, pick.rest, goesLeft) / share, 0.9999999));
    }
    return pick;
}
