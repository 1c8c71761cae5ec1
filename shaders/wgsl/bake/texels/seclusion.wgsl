// Gathers the evidence from which `walls.wgsl` tells the inside of a solid, whose light nobody sees, from a dark room.
// The including kernel binds `directs` and `indirects`.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"

fn backnessOf(index: u32) -> f32 {
    return unpackHalves(indirects[index].directionAndBackness).w;
}

// The share of its view that suggests the inside of a solid. A room may be made of two-sided faces that point outward.
fn insidenessOf(index: u32) -> f32 {
    return max(backnessOf(index), select(0.0, -backnessOf(index), (placements[index].bits & PLACED_LOW) != 0u));
}

fn opennessOf(index: u32) -> f32 {
    return unpack2x16float(indirects[index].opennessAndWitness).x;
}

// Even from the corner of a room, a quarter of the rays get away.
const CRAMPED_OPENNESS = 0.18;

const CONVINCING_SAMPLES = 12.0;

// Whether it needs more rays before walls can be sealed by what they found. Only the base layer's are asked.
fn isSeclusionInDoubt(index: u32) -> bool {
    let backness = backnessOf(index);
    let isPushedIntoCranny = (placements[index].bits & PLACED_PUSHED) != 0u && opennessOf(index) < CRAMPED_OPENNESS;
    return ((backness > 0.2 && backness < 0.9) || isPushedIntoCranny)
        && indirects[index].sampleCount < CONVINCING_SAMPLES && directLuminance(directs[index]) <= sheet.faintLux && sheet.isBaseLayer != 0u;
}

// Returns FILTERED_ bits.
fn seclusionOf(index: u32) -> u32 {
    let bits = placements[index].bits;
    let isPushed = (bits & PLACED_PUSHED) != 0u;
    let backness = backnessOf(index);
    var nearBits = bits;
    var nearBackness = backness;
    var nearOpenness = opennessOf(index);
    var nearSamples = indirects[index].sampleCount;
    for (var rest = select(linksOf(index), 0u, isPushed); rest != 0u; rest &= rest - 1u) {
        let direction = firstTrailingBit(rest);
        let other = neighborIndex(index, direction, 1u);
        nearBits |= select(placements[other].bits, 0u, hasBit(direction, 0u));
        nearBackness = max(nearBackness, backnessOf(other));
        nearOpenness = max(nearOpenness, opennessOf(other));
        nearSamples += indirects[other].sampleCount;
    }

    // Up to half of what a texel sees can be the back of a lone sheet: less beside a wall, and none once it is pushed
    // through. Within a solid, half can be the front of another that runs through it, but then its neighbours see more.
    let limit = select(select(0.7, 0.5, (bits & 0xffu) != 0xffu), 0.3, isPushed || nearBackness > 0.7 || (nearBits & PLACED_BURIED) != 0u);

    // Where it is too low for a room, less will do: a cupboard's inside sees mostly the fronts of the doors that lie
    // against it, and the inside of a two-sided solid looks like a room whose faces point outward.
    let isInLowSolid = (bits & PLACED_LOW) != 0u && (nearBackness > 0.2 || backness < -0.7);
    let isBuried = backness > limit || isInLowSolid || (bits & PLACED_BURIED) != 0u;
    let isCramped = nearOpenness < CRAMPED_OPENNESS && nearSamples >= CONVINCING_SAMPLES;

    // Beside a rug there is nothing overhead. Beside the foot of a ball there is, and its shadow is real.
    let isUnderRug = (select(nearBits, bits, (bits & PLACED_COVERED) != 0u) & PLACED_IN_SLIT) != 0u;
    return select(0u, FILTERED_BURIED, isBuried || isCramped)
        | select(0u, FILTERED_ENCLOSED, backness < -0.75 || (bits & PLACED_COVERED) != 0u)
        | select(0u, FILTERED_SEES_LAMP, directLuminance(directs[index]) > sheet.faintLux)
        | select(0u, FILTERED_UNDER_RUG, isUnderRug);
}
