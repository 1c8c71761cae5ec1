// A texel that looks around itself, and the short rays with which it does.
#include "bake/scene/trace.wgsl"
#include "bake/texels/tile.wgsl"

struct Site {
    index: u32,
    surface: Surface,
    steps: mat2x3f,
    face: vec3f,
    // From the texel's position to the origin, in texels.
    push: vec2f,
    origin: vec3f,
}

fn siteAt(index: u32, surface: Surface, push: vec2f) -> Site {
    let steps = surfaceSteps(surface);
    let face = faceNormal(surface, steps);
    let stored = unpack4x8snorm(pack4x8snorm(vec4f(push, 0.0, 0.0))).xy;
    return Site(index, surface, steps, face, stored, originOf(surface, steps, face, stored));
}

struct ShortRay {
    origin: vec3f,
    // From the origin to its end.
    reach: vec3f,
    // For a ray along the surface: the point that it is about, in texels from the site's origin.
    offset: vec2f,
}

// What a short ray has met.
struct Sight {
    hit: Hit,
    isHit: bool,
    // The share of the reach that is free.
    share: f32,
    point: AtlasPoint,
}

// Texels beside one veil must agree on whether it is a wall, so chance has no part.
fn look(ray: ShortRay) -> Sight {
    raysTraced++;
    var hit = Hit(NONE, 0u, 1.0, vec2f(), false, vec3f());
    traceScene(Ray(ray.origin, ray.reach, 1.0, NONE, false, STOPS_AT_MOSTLY_OPAQUE), &hit);
    var point = AtlasPoint();
    if hit.instance != NONE {
        point = atlasPointAt(hit.instance, hit.triangle, hit.weights, hit.isBack);
    }
    return Sight(hit, hit.instance != NONE, hitDistance(hit), point);
}

// From the origin to the neighbour in a direction, in texels. At a chart's edge, positions are not on the grid.
fn toNeighbor(site: Site, direction: u32) -> vec2f {
    var offset = vec2f(neighborOffset(direction));
    if hasBit(surfaceNeighbors(site.surface.details), direction) {
        offset = texelsFromWorld(site.steps, surfaces[neighborIndex(site.index, direction, 1u)].position - site.surface.position);
    }
    return clamp(offset, vec2f(-2.0), vec2f(2.0)) - site.push + vec2f(1e-4, 0.0);
}

// Whether a ray has come down on the texel's own surface, and not on another in the same plane. A lit vertex has no chart to check.
fn isOwnSurface(site: Site, sight: Sight) -> bool {
    let point = sight.point;
    let apart = i32(point.first + u32(point.offset.y) * point.pageWidth + u32(point.offset.x)) - i32(sheet.firstTexel + site.index);
    let rows = round(f32(apart) / f32(sheet.size.x));
    let isBeside = abs(rows) <= 1.0 && abs(f32(apart) - rows * f32(sheet.size.x)) <= 1.0;
    return sight.isHit && select(isBeside, surfaceNeighbors(site.surface.details) == 0u, point.first == NONE);
}
