// Finds the walls around a texel, with a ring of eight rays along its surface.
#include "bake/texels/site.wgsl"

// The ring looks half a step past each neighbour, to see the corners that lie between them.
const RING_STEPS = 1.5;

struct Ring {
    // A bit for each direction that it has still to look in.
    turns: u32,
    // A bit for each direction in which the neighbour is in sight.
    open: u32,
    // A bit for each direction in which the way there leaves through a back face.
    exits: u32,
    // For those, the share of the way at which it does.
    exitShares: mat2x4f,
    // The walls in the first direction and in the latest, or zeros.
    firstWall: vec3f,
    lastWall: vec3f,
    // See `Placement`.
    clearance: f32,
    cells: u32,
    cornerBits: u32,
}

fn openRing() -> Ring {
    return Ring(0u, 0xffu, 0u, mat2x4f(), vec3f(), vec3f(), 1.0, 0xffffu, 0u);
}

// Eight numbers, of which only a direction's is not zero.
fn onlyIn(direction: u32, value: f32) -> mat2x4f {
    let directions = vec4u(direction);
    return mat2x4f(select(vec4f(), vec4f(value), directions == vec4u(0, 1, 2, 3)), select(vec4f(), vec4f(value), directions == vec4u(4, 5, 6, 7)));
}

fn exitShare(ring: Ring, direction: u32) -> f32 {
    let chosen = onlyIn(direction, 1.0);
    return dot(ring.exitShares[0], chosen[0]) + dot(ring.exitShares[1], chosen[1]);
}

// A wall is a line in texels from the origin: a point is on the origin's side if dot(wall.xy, point) + wall.z is positive.
fn cellsBefore(site: Site, wall: vec3f) -> u32 {
    // A wall along the chart's own edge cuts nothing off.
    let outward = u32(i32(round(atan2(-wall.y, -wall.x) * (4.0 / PI))) & 7);
    let beyond = surfaceBeyond(site.surface.details);
    let edge = beyond * saturate(1.0 - 2.0 * PAST_THE_EDGE_TEXELS / max(length(beyond), 1e-6)) - site.push;
    if !hasBit(surfaceNeighbors(site.surface.details), outward) && dot(wall.xy, beyond) < 0.0 && dot(wall.xy, edge) + wall.z > 0.0 {
        return 0xffffu;
    }

    let margin = wall.z + dot(wall.xy, surfaceCenter(site.surface.details) - site.push) - 0.125 * (abs(wall.x) + abs(wall.y));
    let columns = margin + wall.x * vec4f(-0.375, -0.125, 0.125, 0.375);
    var cells = 0u;
    for (var row = 0u; row < 4u; row++) {
        let isBefore = columns + wall.y * (0.25 * f32(row) - 0.375) > vec4f();
        cells |= dot(select(vec4u(), vec4u(1u, 2u, 4u, 8u), isBefore), vec4u(1u)) << (4u * row);
    }
    return cells;
}

// The corner of a room can reach in between two rows of texels without holding the centre of any. Reads there blend texels
// that are not this one's neighbours, so `walls` has to be told. Returns the PLACED_ bits for the corner of two walls.
fn cornerBitsOf(site: Site, first: vec3f, second: vec3f, direction: u32) -> u32 {
    let crossing = cross(first, second);
    let corner = crossing.xy / crossing.z;
    let before = vec2f(neighborOffset(direction));
    let after = vec2f(neighborOffset((direction + 1u) & 7u));
    let isBetweenRays = before.x * corner.y >= before.y * corner.x && corner.x * after.y >= corner.y * after.x;
    let fromCenter = corner + site.push - surfaceCenter(site.surface.details);
    let reach = max(abs(fromCenter.x), abs(fromCenter.y));
    let cell = vec2u(vec2i(floor(fromCenter)) + 2) & vec2u(3u);
    let isCorner = abs(crossing.z) > 0.3 && isBetweenRays && reach > 1.0 && reach < 2.0;
    return select(0u, PLACED_HAS_CORNER | ((cell.x | (cell.y << 2u)) << PLACED_CORNER_SHIFT), isCorner);
}

fn aimRing(site: Site, ring: Ring) -> ShortRay {
    let offset = toNeighbor(site, firstTrailingBit(ring.turns));
    return ShortRay(site.origin, site.steps * offset * RING_STEPS, offset);
}

// Returns the wall that a ray has met, or zeros if what it met is none.
fn noteHit(site: Site, ring: ptr<function, Ring>, direction: u32, offset: vec2f, sight: Sight) -> vec3f {
    let share = sight.share * RING_STEPS;

    // The next facet of a bowl is in the way too, but it is no wall. The back of another surface is, at any slope: it is the
    // way out of a solid, such as a rounded cushion that is sunk into a seat.
    let normal = normalize(triangleAreaNormal(sight.hit.instance, sight.hit.triangle)) * select(1.0, -1.0, sight.hit.isBack);
    if dot(normal, site.face) > BOWL_COSINE && (!sight.hit.isBack || isOwnSurface(site, sight)) {
        (*ring).clearance = min((*ring).clearance, 1.9 * share * max(abs(offset.x), abs(offset.y)));
        return vec3f();
    }
    let facing = normalize(normal * site.steps - 1e-9 * offset);
    let wall = vec3f(facing, -dot(facing, offset) * share);
    (*ring).cells &= cellsBefore(site, wall);
    (*ring).open &= ~select(0u, 1u << direction, share < 1.0);
    (*ring).exits |= select(0u, 1u << direction, share < 1.0 && sight.hit.isBack);
    (*ring).exitShares += onlyIn(direction, share);
    return wall;
}

fn noteRing(site: Site, ring: ptr<function, Ring>, ray: ShortRay, sight: Sight) {
    let direction = firstTrailingBit((*ring).turns);
    (*ring).turns &= (*ring).turns - 1u;
    var wall = vec3f();
    if sight.isHit {
        wall = noteHit(site, ring, direction, ray.offset, sight);
        let withNext = select(0u, cornerBitsOf(site, wall, (*ring).firstWall, 7u), direction == 7u);
        (*ring).cornerBits = max((*ring).cornerBits, max(cornerBitsOf(site, (*ring).lastWall, wall, (direction + 7u) & 7u), withNext));
    }
    (*ring).firstWall = select((*ring).firstWall, wall, direction == 0u);
    (*ring).lastWall = wall;
}
