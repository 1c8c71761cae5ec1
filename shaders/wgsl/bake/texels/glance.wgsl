// The few rays that every texel needs: along its diagonals, up from it, and over its chart's edge.
#include "bake/texels/site.wgsl"

struct Glance {
    // A bit for each ray that it has still to trace.
    turns: u32,
    // Whether anything stands between it and its neighbours.
    isCrowded: bool,
    isCovered: bool,
    // The share of the bulge that is free.
    headroom: f32,
    seam: vec2u,
}

const TURN_DIAGONAL = 0u;
const TURN_OTHER_DIAGONAL = 1u;
const TURN_HEADROOM = 2u;
const TURN_WAY_TO_SEAM = 3u;
const TURN_SEAM = 4u;

fn beginGlance(site: Site) -> Glance {
    let details = site.surface.details;
    let isAtEdge = any(site.steps * surfaceBeyond(details) != vec3f());
    let turns = select(0u, 7u, surfaceKind(details) == TEXEL_SURFACE) | select(0u, 3u << TURN_WAY_TO_SEAM, isAtEdge);
    return Glance(turns, false, false, 1.0, vec2u(NONE));
}

fn overheadTexels(site: Site) -> f32 {
    return max(surfaceBulge(site.surface.details), COVER_TEXELS);
}

fn aimGlance(site: Site, glance: Glance) -> ShortRay {
    let turn = firstTrailingBit(glance.turns);
    if turn <= TURN_OTHER_DIAGONAL {
        // Any wall that crosses the square of neighbours crosses one of its diagonals.
        let corner = site.steps * vec2f(1.0, select(1.0, -1.0, turn == TURN_OTHER_DIAGONAL));
        return ShortRay(site.origin - corner, 2.0 * corner, vec2f());
    }
    if turn == TURN_HEADROOM {
        return ShortRay(site.origin, site.face * (texelSize(site.steps) * overheadTexels(site)), vec2f());
    }

    let beyond = site.steps * surfaceBeyond(site.surface.details);
    let rise = site.face * 0.7 * length(beyond);
    if turn == TURN_WAY_TO_SEAM {
        return ShortRay(site.origin, beyond + rise, vec2f());
    }
    return ShortRay(site.origin + beyond + rise, -2.0 * (rise + site.face * liftOf(site.surface, site.steps)), vec2f());
}

fn seamAt(point: AtlasPoint) -> vec2u {
    let corner = floor(point.offset - 0.5);
    let blend = pack4x8unorm(vec4f(point.offset - 0.5 - corner, 0.0, 0.0));
    let index = u32(i32(point.first) + i32(corner.y) * i32(point.pageWidth) + i32(corner.x));
    return vec2u(select(index, NONE, point.first == NONE), point.pageWidth | (blend << 16u));
}

fn noteGlance(site: Site, glance: ptr<function, Glance>, sight: Sight) {
    let turn = firstTrailingBit((*glance).turns);
    (*glance).turns &= (*glance).turns - 1u;
    if !sight.isHit {
        return;
    }
    if turn <= TURN_OTHER_DIAGONAL {
        (*glance).isCrowded = true;
        (*glance).turns &= ~(1u << TURN_OTHER_DIAGONAL);
    } else if turn == TURN_HEADROOM {
        let freeTexels = sight.share * overheadTexels(site);
        let bulgeTexels = surfaceBulge(site.surface.details);
        (*glance).headroom = select(1.0, 0.5 * freeTexels / bulgeTexels, freeTexels < bulgeTexels);
        (*glance).isCovered = freeTexels < COVER_TEXELS;
    } else if turn == TURN_WAY_TO_SEAM {
        (*glance).turns = 0u;
    } else {
        (*glance).seam = seamAt(sight.point);
    }
}
