// One path of bounce light, from a receiver to a texel whose light is known.
//
// A ray that lands on a texel reads the light already there, and so brings back every bounce at once. Where that texel has
// only its direct light so far, the path takes that and goes on. Where there is no texel to trust, the path samples a lamp
// itself (next-event estimation) and goes on. So no estimate is ever short of a bounce. The including kernel binds `cache`.
#include "bake/scene/trace.wgsl"
#include "bake/coarse/link.wgsl"
#include "bake/texels/receiver.wgsl"
#include "bake/texels/records.wgsl"

struct Path {
    origin: vec3f,
    direction: vec3f,
    // Between the direction and the normal that it left.
    cosine: f32,
    // Turns the irradiance at the origin into irradiance at the receiver.
    throughput: vec3f,
    irradiance: vec3f,
    bounces: u32,
    isAlive: bool,
    // A shadow ray to trace from the origin first, if it has any irradiance.
    lamp: LightSample,
    random: u32,
}

// The part of the normal's hemisphere that lies behind the face is folded to the front, except on a foliage card.
fn beginPath(receiver: Receiver, point: vec2f, seed: u32) -> Path {
    var direction = sampleCosine(receiver.normal, point);
    let behind = min(dot(direction, receiver.face), 0.0);
    direction -= select(0.0, 2.0 * behind, all(receiver.throughFace == vec3f())) * receiver.face;
    let origin = receiver.origin + select(vec3f(), receiver.throughFace, behind < 0.0);
    return Path(origin, direction, dot(direction, receiver.normal), vec3f(1.0), vec3f(), 0u, true, noLight(), seed);
}

fn hasShadowRay(path: Path) -> bool {
    return any(path.lamp.irradiance != vec3f());
}

// Resamples one source by the light that it would bring, so that one shadow ray serves for all.
fn chooseLamp(path: ptr<function, Path>, normal: vec3f, ignoredInstance: u32) -> LightSample {
    var random = (*path).random;
    let point = vec2f(nextRandom(&random), nextRandom(&random));
    var sources = sheetSources();
    sources.strata = min(sources.strata, 1u);
    var chosen = noLight();
    var total = 0.0;
    for (var source = 0u; source < sourceCount(sources); source++) {
        var light = sampleSource(sources, source, (*path).origin, normal, ignoredInstance, point);
        let weight = luminance(light.irradiance);
        let received = weight * max(dot(normal, light.direction), 0.0);
        total += received;
        if nextRandom(&random) * total < received {
            light.irradiance /= weight;
            chosen = light;
        }
    }
    chosen.irradiance *= total;
    return chosen;
}

// An emitter that the light tree samples is weighted by multiple importance sampling (MIS).
fn emissionSeen(path: Path, hit: Hit, emission: vec3f) -> vec3f {
    let isSampled = (heapWords(instanceRecord(hit.instance) + INSTANCE_TREE).z & INSTANCE_IN_LIGHT_TREE) != 0u;
    let projectedArea = abs(dot(triangleAreaNormal(hit.instance, hit.triangle), path.direction));
    return emission * select(1.0, 1.0 - sampledShare(hitDistance(hit), projectedArea, path.cosine), isSampled);
}

// A texel, counted over all pages, and its entry in the cache. They are NONE and zeros where there is no texel to trust.
struct Landing {
    texel: u32,
    cached: vec2u,
}

// The texel under a point, unless a wall may stand between the two.
fn trustedLandingAt(point: AtlasPoint) -> Landing {
    let cell = vec2u(vec2i(4.0 * point.offset));
    let texel = select(point.first + cell.y / 4u * point.pageWidth + cell.x / 4u, 0u, point.first == NONE);
    let cached = cache[texel];
    let isTrusted = (point.first != NONE) & hasBit(tagOf(cached), 4u * (cell.y % 4u) + cell.x % 4u);
    return Landing(select(NONE, texel, isTrusted), select(vec2u(), cached, isTrusted));
}

// In a level that is baked in regions, the backdrop stands in for a texel that is another region's or has no bounce light yet.
// From very near it is too coarse, and the path goes on.
fn trustedLanding(hit: Hit, receiver: Receiver) -> Landing {
    let point = atlasPointAt(hit.instance, hit.triangle, hit.weights, hit.isBack);
    var landing = trustedLandingAt(point);
    let isFarEnough = hitDistance(hit) >= windowPair(point.backdrop).y * texelSize(receiver.steps);
    if (point.backdrop != 0u) & isFarEnough & !unpackCached(landing.cached).isComplete {
        let coarse = trustedLandingAt(backdropPointOf(point, hit.instance, hit.isBack));
        if coarse.texel != NONE {
            landing = coarse;
        }
    }
    return landing;
}

fn bounce(path: ptr<function, Path>, hit: Hit, needsLamp: bool, ignoredInstance: u32) {
    let front = normalize(triangleAreaNormal(hit.instance, hit.triangle));
    let normal = select(front, -front, hit.isBack);

    // Backing up along the ray keeps a point in a corner on this side of the other wall too.
    let margin = roundingMargin((*path).origin) + 4e-6 * hitDistance(hit) + 1e-6;
    (*path).origin += (*path).direction * max(hitDistance(hit) - margin, 0.0) + normal * margin;
    if needsLamp {
        (*path).lamp = chooseLamp(path, normal, ignoredInstance);
        (*path).lamp.irradiance *= (*path).throughput;
    }

    // Russian roulette. Its numbers do not depend on how many lamps there are, so a link keeps its way when one is added.
    var random = hash((*path).random);
    let survival = min(greatest((*path).throughput), MOST_SURVIVAL);
    (*path).bounces++;
    (*path).isAlive = nextRandom(&random) < survival && (*path).bounces < MOST_BOUNCES;
    (*path).throughput /= max(survival, 1e-6);
    (*path).direction = sampleCosine(normal, vec2f(nextRandom(&random), nextRandom(&random)));
    (*path).cosine = dot(normal, (*path).direction);
    (*path).random = random;
}

// Adds the light of the sky or of an emitter, and reflects the path's throughput. Returns whether there is a surface to leave.
fn land(path: ptr<function, Path>, hit: Hit) -> bool {
    (*path).isAlive = false;
    (*path).throughput *= hit.transmittance;
    if hit.instance == NONE {
        (*path).irradiance += (*path).throughput * dimSkyRadiance((*path).direction) * select(0.0, PI, sheet.isBaseLayer != 0u);
        return false;
    }

    let surface = surfaceAt(hit.instance, hit.triangle, hit.weights);
    if hit.isBack && (!surface.isTwoSided || (heapWords(instanceRecord(hit.instance) + INSTANCE_TREE).z & INSTANCE_IS_SOLID) != 0u) {
        return false;
    }
    if sheet.isBaseLayer != 0u && any(surface.emission != vec3f()) {
        (*path).irradiance += (*path).throughput * PI * emissionSeen(*path, hit, surface.emission);
    }
    (*path).throughput *= surface.albedo;
    return true;
}

// Adds the light of the texel that the path has landed on, and goes on for whatever that lacks.
fn leave(path: ptr<function, Path>, hit: Hit, landing: Landing, ignoredInstance: u32) {
    let cached = unpackCached(landing.cached);
    (*path).irradiance += (*path).throughput * cached.irradiance;
    if !cached.isComplete {
        bounce(path, hit, landing.texel == NONE, ignoredInstance);
    }
}
