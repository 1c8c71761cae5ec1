// Finds the walls around a texel, with a ring of eight rays along its surface.
#include "bake/scene/trace.wgsl"
#include "bake/texels/tile.wgsl"

// A texel, and the point from which it looks around.
struct Site {
    index: u32,
    surface: Surface,
    steps: mat2x3f,
    face: vec3f,
    // From the texel's position to the origin, in texels.
    push: vec2f,
    origin: vec3f,
}

fn siteAt(index: u32, push: vec2f) -> Site {
    let surface = surfaces[index];
    let steps = surfaceSteps(surface);
    let face = faceNormal(surface, steps);
    let stored = unpack4x8snorm(pack4x8snorm(vec4f(push, 0.0, 0.0))).xy;
    return Site(index, surface, steps, face, stored, originOf(surface, steps, face, stored));
}

// A hit's distance is then a share of the reach. Texels beside one veil must agree on whether it is a wall, so chance has no part.
fn shortRay(origin: vec3f, reach: vec3f) -> Hit {
    return trace(Ray(origin, reach, 1.0, NONE, false, STOPS_AT_MOSTLY_OPAQUE));
}

// From the origin to the neighbour in a direction, in texels. At a chart's edge, positions are not on the grid.
fn toNeighbor(site: Site, direction: u32) -> vec2f {
    var offset = vec2f(neighborOffset(direction));
    if hasBit(surfaceNeighbors(site.surface.details), direction) {
        offset = texelsFromWorld(site.steps, surfaces[neighborIndex(site.index, direction, 1u)].position - site.surface.position);
    }
    return clamp(offset, vec2f(-2.0), vec2f(2.0)) - site.push + vec2f(1e-4, 0.0);
}

// The ring looks half a step past each neighbour, to see the corners that lie between them.
const RING_STEPS = 1.5;

struct Ring {
    // A bit for each direction in which the neighbour is in sight.
    open: u32,
    // A bit for each direction in which the way there leaves through a back face.
    exits: u32,
    // For those, the share of the way at which it does.
    exitShares: array<f32, 8>,
    // See `Placement`.
    clearance: f32,
    cells: u32,
    cornerBits: u32,
}

fn openRing() -> Ring {
    return Ring(0xffu, 0u, array<f32, 8>(), 1.0, 0xffffu, 0u);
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

fn lookAround(site: Site) -> Ring {
    var ring = openRing();
    var walls = array<vec3f, 8>();
    for (var direction = 0u; direction < 8u; direction++) {
        let offset = toNeighbor(site, direction);
        let hit = shortRay(site.origin, site.steps * offset * RING_STEPS);
        if hit.instance == NONE {
            continue;
        }
        let share = hitDistance(hit) * RING_STEPS;

        // The next facet of a bowl is in the way too, but it is no wall. The back of another surface is, at any slope: it is the
        // way out of a solid, such as a rounded cushion that is sunk into a seat.
        let normal = normalize(triangleAreaNormal(hit.instance, hit.triangle)) * select(1.0, -1.0, hit.isBack);
        if dot(normal, site.face) > BOWL_COSINE && (!hit.isBack || isOwnSurface(site, hit)) {
            ring.clearance = min(ring.clearance, 1.9 * share * max(abs(offset.x), abs(offset.y)));
            continue;
        }
        let facing = normalize(normal * site.steps - 1e-9 * offset);
        walls[direction] = vec3f(facing, -dot(facing, offset) * share);
        ring.cells &= cellsBefore(site, walls[direction]);
        ring.open &= ~select(0u, 1u << direction, share < 1.0);
        ring.exits |= select(0u, 1u << direction, share < 1.0 && hit.isBack);
        ring.exitShares[direction] = share;
    }
    for (var direction = 0u; direction < 8u; direction++) {
        ring.cornerBits = max(ring.cornerBits, cornerBitsOf(site, walls[direction], walls[(direction + 1u) & 7u], direction));
    }
    return ring;
}

// Whether a ray has come down on the texel's own surface, and not on another in the same plane. A lit vertex has no chart to check.
fn isOwnSurface(site: Site, hit: Hit) -> bool {
    if hit.instance == NONE {
        return false;
    }
    let point = atlasPointAt(hit.instance, hit.triangle, hit.weights, hit.isBack);
    let apart = i32(point.first + u32(point.offset.y) * point.pageWidth + u32(point.offset.x)) - i32(sheet.firstTexel + site.index);
    let rows = round(f32(apart) / f32(sheet.size.x));
    let isBeside = abs(rows) <= 1.0 && abs(f32(apart) - rows * f32(sheet.size.x)) <= 1.0;
    return select(isBeside, surfaceNeighbors(site.surface.details) == 0u, point.first == NONE);
}

// A texel under a solid takes its light from a neighbour in the open. But a strip of open surface can be too narrow to hold
// any neighbour, as where a board shows from under a moulding. Returns the push into the nearest such strip, or zero.
fn findSliver(site: Site, ring: Ring) -> vec2f {
    var nearest = vec2f(FAR, 0.0);
    var found = vec2f();

    // Each way out takes two rays: one on to the neighbour, and one down, to check that the surface goes on there.
    for (var turn = 0u; turn < 16u; turn++) {
        let direction = turn / 2u;
        let isOnward = turn % 2u == 0u;
        if !hasBit(ring.exits, direction) {
            continue;
        }
        let offset = toNeighbor(site, direction);
        let past = normalize(offset) * (SLIVER_TEXELS + 4.0 * roundingMargin(site.origin) / texelSize(site.steps));
        found = offset * ring.exitShares[direction] + past;
        let reach = select(-2.0 * liftOf(site.surface, site.steps) * site.face, site.steps * (offset + past - found), isOnward);
        let hit = shortRay(site.origin + site.steps * found, reach);
        if !isOnward {
            nearest = select(nearest, found, isOwnSurface(site, hit) && length(found) < min(abs(nearest.x) + abs(nearest.y), 1.0));
        } else if hit.instance == NONE && hasBit(surfaceNeighbors(site.surface.details), direction) {
            return vec2f();
        } else if hit.instance != NONE && hit.isBack {
            // It has only left one solid for another.
            turn++;
        }
    }
    return select(nearest, vec2f(), nearest.x == FAR);
}
