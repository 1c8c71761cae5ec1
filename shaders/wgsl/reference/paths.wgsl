// The reference path tracer, which the baker is checked against. It shares the scene and the lights with the baker and nothing
// else: it has no texel, cache, guide, clamp or limit on bounces, so its only error is noise.
//
// A thread makes one estimate of one site's irradiance, from its own scrambled Sobol sequence. It traces a fixed number of rays
// in each dispatch and keeps its place in a buffer, so that no submission is long however many samples are wanted.
#include "bake/scene/trace.wgsl"
#include "reference/lights.wgsl"

const RAYS_PER_DISPATCH = 64u;

// Russian roulette must end paths even between perfectly white walls. Noise stays finite for albedos up to the root of this.
const MOST_SURVIVAL = 0.98;

// See Estimate in ReferenceKernel.cs.
struct Estimate {
    site: Site,
    // The sum over the samples so far.
    irradiance: vec3f,
    samplesLeft: u32,
    seed: u32,
}

const STAGE_BEGIN = 0u;
const STAGE_LIGHT = 1u;
const STAGE_GATHER = 2u;

// ReferenceKernel.PathBytes is its size. All zeros is a path that has yet to begin.
struct Path {
    vertex: Site,
    // Turns the irradiance at the vertex into irradiance at the estimate's site.
    throughput: vec3f,
    bounces: u32,
    // The light of this path alone, which is summed apart so that small terms are not lost beside a large total.
    irradiance: vec3f,
    stage: u32,
}

@group(0) @binding(1) var<storage, read_write> estimates: array<Estimate>;
@group(0) @binding(2) var<storage, read_write> paths: array<Path>;
@group(0) @binding(3) var<storage, read_write> unfinishedCount: atomic<u32>;

// The ray that a path traces next, and what it needs to make sense of the hit.
struct Step {
    ray: Ray,
    // Of a shadow ray: the light that it brings if it is not blocked.
    irradiance: vec3f,
    // Of a gather ray: to the shading normal, for MIS. It is negative if sampling the lights did not cover this ray.
    cosine: f32,
}

fn stepToLight(path: Path, sample: u32, seed: u32) -> Step {
    let light = chooseLight(path.vertex, path.bounces == 0u, sobol(sample, seed), sobol(sample, mixSeed(seed, 3u)).x, mixSeed(seed, sample + 4u));
    let origin = shadowRayOrigin(path.vertex, light.direction);

    // The ray stops just short of the light, so that the ceiling which a lamp is set into does not hide it.
    let reach = 0.9995 * (light.distance - distance(origin, path.vertex.position));
    let isWorthTracing = any(light.irradiance > vec3f());
    return Step(Ray(origin, light.direction, select(0.0, max(reach, 0.0), isWorthTracing), NONE, true, 0u), light.irradiance, 0.0);
}

fn stepToSurface(site: Site, sample: u32, seed: u32) -> Step {
    var direction = sampleCosine(site.normal, sobol(sample, seed));
    var cosine = dot(site.normal, direction);
    if site.seesBehind == 0u && isBelowFace(site, direction) {
        direction = reflect(direction, site.face);
        cosine = -1.0;
    }
    return Step(Ray(rayOrigin(site, direction), direction, FAR, NONE, false, mixSeed(seed, sample + 4u)), vec3f(), cosine);
}

// The MIS weight of an emitter that a gather ray has hit.
fn gatheredShare(step: Step, hit: Hit, areaNormal: vec3f) -> f32 {
    let isSampled = (heapWords(instanceRecord(hit.instance) + INSTANCE_TREE).z & INSTANCE_IN_LIGHT_TREE) != 0u && step.cosine >= 0.0;
    return 1.0 - select(0.0, sampledShare(hitDistance(hit), abs(dot(areaNormal, step.ray.direction)), step.cosine), isSampled);
}

fn vertexAt(ray: Ray, hit: Hit, areaNormal: vec3f) -> Site {
    // The rounding of a hit grows with its coordinates, with the ray's length and with the triangle's size.
    let margin = roundingMargin(ray.origin) + 4e-6 * hitDistance(hit) + 5e-7 * sqrt(length(areaNormal));

    // Backing up along the ray keeps a point in a corner on this side of the other wall too.
    let position = ray.origin + ray.direction * max(hitDistance(hit) - margin, 0.0);
    return flatSite(position, normalize(select(areaNormal, -areaNormal, hit.isBack)), margin);
}

// Adds what a gather ray has found and moves the path there. Returns whether the path goes on.
fn land(path: ptr<function, Path>, step: Step, hit: Hit, random: f32) -> bool {
    (*path).throughput *= hit.transmittance;
    if hit.instance == NONE {
        (*path).irradiance += (*path).throughput * PI * dimSkyRadiance(step.ray.direction);
        return false;
    }

    let surface = surfaceAt(hit.instance, hit.triangle, hit.weights);
    if hit.isBack && !surface.isTwoSided {
        return false;
    }

    let areaNormal = triangleAreaNormal(hit.instance, hit.triangle);
    (*path).irradiance += (*path).throughput * PI * surface.emission * gatheredShare(step, hit, areaNormal);
    (*path).throughput *= surface.albedo;
    (*path).vertex = vertexAt(step.ray, hit, areaNormal);
    (*path).bounces++;

    // The first bounces carry most of the light, so roulette spares a path until its throughput has fallen to a quarter.
    let survival = min(4.0 * greatest((*path).throughput), select(MOST_SURVIVAL, 1.0, (*path).bounces <= 2u));
    (*path).throughput /= max(survival, 1e-20);
    return random < survival;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if !hasScene() || thread.x >= arrayLength(&estimates) {
        return;
    }

    var estimate = estimates[thread.x];
    var path = paths[thread.x];
    for (var turn = 0u; turn < RAYS_PER_DISPATCH && estimate.samplesLeft > 0u; turn++) {
        // Every path takes two rays a vertex, so all threads trace the same kind of ray in the same turn.
        if path.stage == STAGE_BEGIN {
            path = Path(estimate.site, vec3f(1.0), 0u, vec3f(), STAGE_LIGHT);
        }

        let sample = estimate.samplesLeft - 1u;
        let seed = mixSeed(estimate.seed, 2u * path.bounces + path.stage);
        var step = Step();
        if path.stage == STAGE_LIGHT {
            step = stepToLight(path, sample, seed);
        } else {
            step = stepToSurface(path.vertex, sample, seed);
        }

        let hit = trace(step.ray);
        if path.stage == STAGE_LIGHT {
            path.irradiance += path.throughput * step.irradiance * hit.transmittance;
            path.stage = STAGE_GATHER;
        } else if land(&path, step, hit, sobol(sample, mixSeed(seed, 3u)).x) {
            path.stage = STAGE_LIGHT;
        } else {
            estimate.irradiance += path.irradiance;
            estimate.samplesLeft--;
            path.stage = STAGE_BEGIN;
        }
    }

    estimates[thread.x] = estimate;
    paths[thread.x] = path;
    if estimate.samplesLeft > 0u {
        atomicAdd(&unfinishedCount, 1u);
    }
}
