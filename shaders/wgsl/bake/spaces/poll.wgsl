// Three kernels judge the air in front of each patch, once for all its texels. `cut` finds the patches and opens a poll for each.
// Then `sound` casts votes and `count` closes the polls whose result is clear, in turns. `walls` decides from the verdicts whose
// light a shared texel shows.
//
// They are three so that the one which traces needs no barrier, which would treble the time that a software adapter takes to compile it.
#include "bake/texels/bitboard.wgsl"
#include "bake/texels/tile.wgsl"

// It lies in the denoiser's scratch buffer, at the patch's first texel. A job's `awake` has those texels for the polls that are open.
struct Poll {
    // A `Bitboard` of the patch's texels.
    shape: vec2u,
    // The patch's slot in its tile, and POLL_ bits.
    slotAndBits: u32,
    // Of the soundings that `count` has seen.
    soundings: u32,
    // The level's diagonal, which no depth exceeds.
    levelMeters: f32,
    // Sums over soundings. Atomics are whole numbers, so the first counts in DEPTH_PARTS of the diagonal, and the second in VOTE_PARTS.
    depth: atomic<u32>,
    nesting: atomic<u32>,
    // The soundings that met nothing: in the low half those that fell out of the bottom of the level, and in the high half the others.
    escapes: atomic<u32>,
}

@group(1) @binding(0) var<storage, read_write> polls: array<Poll>;

const POLL_IS_NEAR_WALL = 0x100u;
const POLL_IS_PROBE = 0x200u;

const DEPTH_PARTS = 16777216.0;
const VOTE_PARTS = 1000.0;

const_assert f32(MOST_SOUNDINGS) * DEPTH_PARTS < 4294967296.0;

fn firstTexelOf(corner: vec2u, texels: Bitboard) -> u32 {
    return texelIndex(corner + texelOfPlace(firstPlace(texels)));
}
