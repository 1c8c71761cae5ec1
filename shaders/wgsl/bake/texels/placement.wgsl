// What stands around a texel, whatever lights it. `place`, `join` and `spaces/count` each write their part. It needs no bindings.
#include "bake/texels/surface.wgsl"

struct Placement {
    // The low byte has the directions in which the next texel is in sight. Then come the PLACED_ bits.
    bits: u32,
    // Sixteen bits for the 4 by 4 cells of the texel's square that no wall cuts off from its origin. Then two signed bytes:
    // how far the origin was pushed, in texels.
    cellsAndPush: u32,
    // The texel of another chart where this surface goes on, or NONE; then that page's width and two bilinear weights.
    seam: vec2u,
    // The low byte has the neighbours that share its air. Then come the JOINED_ bits.
    joins: u32,
    // See `Space`.
    space: u32,
}

const PLACED = 0x100u;
const PLACED_PUSHED = 0x200u;
// Something lies flat on it, as a rug does on a floor. No ray along the surface meets that.
const PLACED_COVERED = 0x400u;
// Its air ends in a corner that lies past its eight neighbours. See `placedCornerCell`.
const PLACED_HAS_CORNER = 0x800u;
const PLACED_CORNER_SHIFT = 12u;
const PLACED_CLEARANCE_SHIFT = 16u;
const PLACED_HEADROOM_SHIFT = 20u;

// A wall crosses the chart within two texels.
const JOINED_NEAR_WALL = 0x100u;
// The edge of something that covers the surface may cross its square.
const JOINED_AT_COVER_EDGE = 0x200u;

// The share of the texel's square that lies flat. In a bowl the rest is under the next facet.
fn placedClearance(bits: u32) -> f32 {
    return f32((bits >> PLACED_CLEARANCE_SHIFT) & 15u) / 15.0;
}

// The share of the bulge that is free.
fn placedHeadroom(bits: u32) -> f32 {
    return f32((bits >> PLACED_HEADROOM_SHIFT) & 15u) / 15.0;
}

// The offset of the first of the four texels that a bilinear read in that corner blends.
fn placedCornerCell(bits: u32) -> vec2i {
    return vec2i((vec2u(bits >> PLACED_CORNER_SHIFT) >> vec2u(0u, 2u)) & vec2u(3u)) - 2;
}

fn placedPush(placement: Placement) -> vec2f {
    return unpack4x8snorm(placement.cellsAndPush).zw;
}

// Where a texel's rays start: a little above its surface, and a little to one side, as walls often run exactly through its centre.
fn originOf(surface: Surface, steps: mat2x3f, face: vec3f, push: vec2f) -> vec3f {
    let aside = vec2f(0.011, 0.007) * step(0.2, surfaceCoverage(surface.details));
    return surface.position + steps * (aside + push) + face * liftOf(surface, steps);
}

fn liftOf(surface: Surface, steps: mat2x3f) -> f32 {
    return roundingMargin(surface.position) + 0.002 * texelSize(steps);
}

// The air in front of a texel, as its soundings found it.
struct Space {
    // About how far one can see in it.
    depthMeters: f32,
    // Inside how many solids it is, by the winding of their faces.
    nesting: u32,
    // Nothing lies under it, as with the void below the ground.
    isBottomless: bool,
    // Which of its tile's patches the texel belongs to.
    patchSlot: u32,
}

fn packSpace(space: Space) -> u32 {
    return pack2x16float(vec2f(min(space.depthMeters, 65504.0), 0.0))
        | (space.nesting << 16u) | (u32(space.isBottomless) << 19u) | (space.patchSlot << 20u);
}

fn unpackSpace(bits: u32) -> Space {
    return Space(unpack2x16float(bits).x, (bits >> 16u) & 7u, hasBit(bits, 19u), bits >> 20u);
}
