// The coarse layer has one value of bounce light for each patch: a run of linked texels within a tile. See `spaces/cut.wgsl`.
#include "bake/texels/bitboard.wgsl"
#include "bake/texels/tile.wgsl"

// Each field but the last three is a colour in lux and one more number, as four halves.
struct Patch {
    // The mean of what its links bring; and the root mean square of that.
    received: vec2u,
    // The mean of what they brought when it last took samples; and the root mean square of the change that no scale explains.
    sampled: vec2u,
    // `received`, smoothed over the neighbouring patches; and its novelty, the share of its light that now comes another way.
    coarse: vec2u,
    // `coarse` as it was when the patch last took samples.
    anchor: vec2u,
    // The mean of its texels' direct light; and how much the variance of a sample matters here. See `measure.wgsl`.
    direct: vec2u,
    // The mean of its texels' samples of bounce light; and the light below which its noise is forgiven.
    indirect: vec2u,
    // All its light when the scheduler last heard of it.
    announced: u32,
    // A byte for each of +X, +Y, -X and -Y: 0, or one more than the slot of the patch that it runs on into.
    neighbors: u32,
    // The mean throughput of its links: the share of the light around it that comes back.
    reflectance: f32,
}

fn patchIndex(tile: u32, slot: u32) -> u32 {
    return tile * PATCH_SLOTS + slot;
}

// The patch on one side, or NONE.
fn neighborPatch(own: u32, neighbors: u32, side: u32) -> u32 {
    let slot = (neighbors >> (8u * side)) & 0xffu;
    let offset = neighborOffset(2u * side);
    let tile = i32(own / PATCH_SLOTS) + offset.y * i32(sheet.size.x / 8u) + offset.x;
    return select(patchIndex(u32(tile), slot - 1u), NONE, slot == 0u);
}
