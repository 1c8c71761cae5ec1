// Looks around each texel with short rays along its surface. A texel inside a solid is pushed out of it. What stands
// between it and its neighbours tells the later kernels where not to blur, and a ray past the chart's edge finds the
// chart to stitch it to, on any mesh.
#include "bake/scene/trace.wgsl"
#include "bake/texels/tile.wgsl"

// What a walk around the texel found. Distances are in steps to the neighbour in each direction.
struct Ring {
    open: u32,
    // The directions with a wall inside the texel's own square.
    close: u32,
    clearance: f32,
    // To just past the nearest back face, or zero if there is none.
    escape: vec3f,
    // Whether it lies between two walls that nearly touch, such as the bevels of two stacked boxes.
    isInCrevice: bool,
}

const CREVICE_METERS = 0.04;

fn shortRay(origin: vec3f, reach: vec3f) -> Hit {
    return trace(Ray(origin, reach, 1.0, NONE, false, bitcast<u32>(origin.x + origin.y + origin.z)));
}

fn lookAround(origin: vec3f, steps: mat2x3f, face: vec3f) -> Ring {
    var ring = Ring(0xffu, 0u, 1.0, vec3f(), false);
    var nearestEscape = FAR;

    // The way that each of the first four walls faces along the surface, and its distance.
    var walls = array<vec4f, 4>();
    for (var direction = 0u; direction < 8u; direction++) {
        let reach = steps * vec2f(neighborOffset(direction));
        let hit = shortRay(origin, reach);
        if hit.instance == NONE {
            continue;
        }
        ring.clearance = min(ring.clearance, 1.9 * hit.rank);

        // The next facet of a bowl is in the way too, but it is no wall.
        let wall = normalize(triangleAreaNormal(hit.instance, hit.triangle)) * select(1.0, -1.0, hit.isBack);
        let surface = surfaceAt(hit.instance, hit.triangle, hit.weights);
        if dot(wall, face) > 0.7 && (surface.isTwoSided || !hit.isBack) {
            continue;
        }
        ring.open &= ~(1u << direction);
        ring.close |= select(0u, 1u << direction, hit.rank < 0.55);
        let distance = hit.rank * length(reach);
        let facing = normalize(wall - face * dot(face, wall) - 1e-6 * reach);
        let opposite = walls[direction & 3u];
        ring.isInCrevice |= dot(opposite.xyz, facing) < -0.9 && opposite.w + distance < CREVICE_METERS;
        walls[direction & 3u] = vec4f(facing, distance);
        if hit.isBack && !surface.isTwoSided && distance < nearestEscape {
            nearestEscape = distance;
            ring.escape = reach * hit.rank + normalize(reach) * (0.05 * texelSize(steps) + 4.0 * roundingMargin(origin));
        }
    }
    return ring;
}

fn seamAt(hit: Hit) -> vec2u {
    let point = atlasPointAt(hit.instance, hit.triangle, hit.weights, hit.isBack);
    let corner = floor(point.offset - 0.5);
    let blend = pack4x8unorm(vec4f(point.offset - 0.5 - corner, 0.0, 0.0));
    let index = u32(i32(point.first) + i32(corner.y) * i32(point.pageWidth) + i32(corner.x));
    return vec2u(select(index, NONE, point.first == NONE), point.pageWidth | (blend << 16u));
}

// The greatest depths of a chimney breast, of the gap behind a picture or a cornice, and of that under a rug.
const SOLID_METERS = 0.75;
const COVER_METERS = 0.15;
const SLIT_METERS = 0.02;

fn coverOf(hit: Hit, meters: f32) -> u32 {
    let isBehind = hit.isBack && !surfaceAt(hit.instance, hit.triangle, hit.weights).isTwoSided;
    return select(0u, PLACED_LOW | select(0u, PLACED_BURIED, isBehind), meters < SOLID_METERS)
        | select(0u, PLACED_COVERED, meters < COVER_METERS)
        | select(0u, PLACED_IN_SLIT, meters < SLIT_METERS);
}

// The rays that most texels need. They share one loop so that the tracer is compiled once for them.
const CHECK_DIAGONAL = 0u;
const CHECK_OTHER_DIAGONAL = 1u;
const CHECK_HEADROOM = 2u;
const CHECK_WAY_TO_SEAM = 3u;
const CHECK_SEAM = 4u;

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(jobs[job.x].corner + thread.xy);
    let surface = surfaces[index];
    let kind = surfaceKind(surface.details);
    if kind == TEXEL_EMPTY || kind == TEXEL_PROBE {
        placements[index] = Placement(array(surface.position.x, surface.position.y, surface.position.z), PLACED, vec2u(NONE));
        return;
    }

    let steps = surfaceSteps(surface);
    let face = faceNormal(steps, surfaceNormal(surface));
    let size = texelSize(steps);

    // Walls often run exactly through texel centres, so stand a little to one side.
    let aside = steps * vec2f(0.011, 0.007) * step(0.2, surfaceCoverage(surface.details));
    var origin = surface.position + aside + face * (roundingMargin(surface.position) + 0.002 * size);
    let beyond = steps * surfaceBeyond(surface.details);
    let bulge = face * size * surfaceBulge(surface.details);
    let overhead = max(length(bulge), SOLID_METERS);

    var checks = select(0u, 7u, kind == TEXEL_SURFACE) | select(0u, 3u << CHECK_WAY_TO_SEAM, any(beyond != vec3f()));
    var cover = 0u;
    var isCrowded = false;
    var headroom = 1.0;
    var seam = vec2u(NONE);
    while checks != 0u {
        let check = firstTrailingBit(checks);
        checks &= checks - 1u;

        // Any wall that crosses the square of neighbours crosses one of its diagonals.
        let corner = steps * vec2f(1.0, select(1.0, -1.0, check == CHECK_OTHER_DIAGONAL));
        var start = select(origin, origin - corner, check <= CHECK_OTHER_DIAGONAL);
        var reach = select(select(beyond, face * overhead, check == CHECK_HEADROOM), 2.0 * corner, check <= CHECK_OTHER_DIAGONAL);
        if check >= CHECK_WAY_TO_SEAM {
            let rise = face * 0.7 * length(beyond);
            start = select(start, origin + beyond + rise, check == CHECK_SEAM);
            reach = select(beyond + rise, -2.0 * rise - face * (2.0 * roundingMargin(origin) + 0.004 * size), check == CHECK_SEAM);
        }

        let hit = shortRay(start, reach);
        if hit.instance == NONE {
            continue;
        }
        if check <= CHECK_OTHER_DIAGONAL {
            isCrowded = true;
            checks &= ~3u;
        } else if check == CHECK_HEADROOM {
            let meters = hit.rank * overhead;
            headroom = select(1.0, 0.5 * meters / length(bulge), meters < length(bulge));
            cover = coverOf(hit, meters);
        } else if check == CHECK_WAY_TO_SEAM {
            checks = 0u;
        } else {
            seam = seamAt(hit);
        }
    }

    var ring = Ring(0xffu, 0u, 1.0, vec3f(), false);
    var bits = PLACED | select(0xff00u, 0u, isCrowded);
    while isCrowded {
        ring = lookAround(origin, steps, face);
        if (bits & PLACED_PUSHED) != 0u {
            // It may have come out of one solid into another.
            cover = select(0u, PLACED_BURIED, any(ring.escape != vec3f()));
            break;
        }
        isCrowded = any(ring.escape != vec3f());
        bits |= (ring.open << 8u) | select(0u, PLACED_PUSHED | PLACED_STRADDLES, isCrowded);
        origin += ring.escape;
    }

    // A wall beside the texel crosses the chart if the chart goes on that way, or, toward a corner, to either side of it.
    let neighbors = surfaceNeighbors(surface.details) * 0x101u;
    let overChart = neighbors | (((neighbors >> 1u) | (neighbors >> 7u)) & 0xaau);
    let isPushed = (bits & PLACED_PUSHED) != 0u;
    bits |= ring.open | select(0u, PLACED_STRADDLES, (ring.close & overChart) != 0u) | cover;
    bits |= select(0u, PLACED_BURIED, ring.isInCrevice);
    bits |= (u32(15.0 * ring.clearance) << 20u) | (u32(select(15.0 * headroom, 0.0, isPushed)) << 24u);
    placements[index] = Placement(array(origin.x, origin.y, origin.z), bits, select(seam, vec2u(NONE), isPushed));
    atomicAdd(&jobs[job.x].rays, raysTraced);
}
