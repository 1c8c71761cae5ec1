// Carries a texel's samples over to the level as it now is, by how the coarse layer has changed since they were taken.
//
// The samples are a control variate: new = scale * samples + (coarse now - scale * coarse then). Any scale gives the right
// mean. The ratio of the two coarse values is best if the light has only dimmed or brightened, as it keeps all the detail.
// Light that arrives by a new way has detail of its own, and is added instead. The including kernel binds `patches`.
#include "bake/coarse/patch.wgsl"
#include "bake/texels/records.wgsl"

struct Correction {
    scale: vec3f,
    added: vec3f,
}

fn correctionBetween(before: vec3f, now: vec3f, novelty: f32) -> Correction {
    let ratio = select(now / max(before, vec3f(1e-20)), vec3f(1.0), before == vec3f());

    // For brighter light the scale goes from the ratio with no novelty to 1 with much, and is never more than 1 over the doubt.
    let doubt = saturate(novelty / ADDED_NOVELTY);
    let scale = ratio / (1.0 + doubt * max(ratio - 1.0, vec3f()));
    return Correction(scale, max(now - scale * before, vec3f()));
}

// All of a patch's light, as links read it. Here more light is always added: scaled, a patch whose samples are far brighter
// than its links would give back more than it gets, and the sweeps would run away.
fn patchIrradiance(own: Patch) -> vec3f {
    let correction = correctionBetween(unpackLux(own.anchor).rgb, unpackLux(own.coarse).rgb, 1.0);
    return unpackLux(own.direct).rgb + correction.scale * unpackLux(own.indirect).rgb + correction.added;
}

fn noveltyOf(coarse: vec4f) -> f32 {
    return coarse.w / LUX_PER_UNIT;
}

// The coarse light and novelty at a texel, bilinear between the middles of the tiles, and never across a wall.
fn coarseAt(texel: vec2u) -> vec4f {
    let own = patchIndex(tileIndex(texel), unpackSpace(placements[texelIndex(texel)].space).patchSlot);
    let fromMiddle = (vec2f(texel & vec2u(7u)) - 3.5) / 8.0;
    let sides = select(vec2u(2u, 3u), vec2u(0u, 1u), fromMiddle > vec2f());
    let neighbors = patches[own].neighbors;
    let beside = neighborPatch(own, neighbors, sides.x);
    let row = select(beside, own, beside == NONE);
    let below = neighborPatch(own, neighbors, sides.y);
    let across = neighborPatch(row, patches[row].neighbors, sides.y);
    let blend = abs(fromMiddle);
    return mix(
        mix(unpackLux(patches[own].coarse), unpackLux(patches[select(below, own, below == NONE)].coarse), blend.y),
        mix(unpackLux(patches[row].coarse), unpackLux(patches[select(across, row, across == NONE)].coarse), blend.y),
        blend.x);
}

// The coarse light is rounded as the anchor was, so that no change means no correction.
fn correctionSince(anchor: u32, coarse: vec4f) -> Correction {
    let isAnchored = anchor != NONE;
    let before = select(vec3f(), unpackShortLux(anchor), isAnchored);
    return correctionBetween(before, select(vec3f(), unpackShortLux(packShortLux(coarse.rgb)), isAnchored), noveltyOf(coarse));
}

fn correctionAt(texel: vec2u, anchor: u32) -> Correction {
    if anchor == NONE {
        return Correction(vec3f(1.0), vec3f());
    }
    return correctionSince(anchor, coarseAt(texel));
}

fn corrected(old: Indirect, correction: Correction, normal: vec3f) -> Indirect {
    var indirect = old;
    indirect.irradiance = correction.scale * old.irradiance + correction.added;

    // The samples' spread about their mean scales with them.
    let before = luminance(old.irradiance);
    let after = luminance(indirect.irradiance);
    let scale = luminance(correction.scale * old.irradiance) / max(before, 1e-20);
    indirect.squaredLuminance = scale * scale * max(old.squaredLuminance - before * before, 0.0) + after * after;

    // Added light is taken to come evenly from all around, which has a mean direction of 2/3 the normal.
    let addedShare = luminance(correction.added) / max(after, 1e-20);
    indirect.direction = pack4x8snorm(mix(unpack4x8snorm(old.direction), vec4f(normal * (2.0 / 3.0), 0.0), addedShare));
    return indirect;
}
