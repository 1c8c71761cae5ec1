// A texel under a solid takes its light from a neighbour in the open. But a strip of open surface can be too narrow to hold
// any neighbour, as where a board shows from under a moulding. This finds the push into the nearest such strip.
#include "bake/texels/ring.wgsl"

struct Sliver {
    // Each way out takes two rays: one on to the neighbour, and one down, to check that the surface goes on there.
    // The first has bit 2d for direction d, and the second the bit after.
    turns: u32,
    // FAR while there is none.
    nearest: vec2f,
}

fn sliverTurns(exits: u32) -> u32 {
    var spread = (exits | (exits << 4u)) & 0x0f0fu;
    spread = (spread | (spread << 2u)) & 0x3333u;
    return 3u * ((spread | (spread << 1u)) & 0x5555u);
}

fn aimSliver(site: Site, ring: Ring, sliver: Sliver) -> ShortRay {
    let turn = firstTrailingBit(sliver.turns);
    let offset = toNeighbor(site, turn / 2u);
    let past = normalize(offset) * (SLIVER_TEXELS + 4.0 * roundingMargin(site.origin) / texelSize(site.steps));
    let outside = offset * exitShare(ring, turn / 2u) + past;
    let reach = select(-2.0 * liftOf(site.surface, site.steps) * site.face, site.steps * (offset + past - outside), turn % 2u == 0u);
    return ShortRay(site.origin + site.steps * outside, reach, outside);
}

fn noteSliver(site: Site, sliver: ptr<function, Sliver>, ray: ShortRay, sight: Sight) {
    let turn = firstTrailingBit((*sliver).turns);
    (*sliver).turns &= (*sliver).turns - 1u;
    if turn % 2u == 1u {
        let isNearest = length(ray.offset) < min(abs((*sliver).nearest.x) + abs((*sliver).nearest.y), 1.0);
        (*sliver).nearest = select((*sliver).nearest, ray.offset, isOwnSurface(site, sight) && isNearest);
    } else if !sight.isHit && hasBit(surfaceNeighbors(site.surface.details), turn / 2u) {
        // That neighbour is in the open, and will do.
        *sliver = Sliver(0u, vec2f(FAR, 0.0));
    } else if sight.isHit && sight.hit.isBack {
        // It has only left one solid for another.
        (*sliver).turns &= (*sliver).turns - 1u;
    }
}
