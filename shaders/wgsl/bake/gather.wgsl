// Adds samples of the light that has bounced, and of the dim part of the sky.
// A new tile's first path is also kept as each texel's link. A relink job traces that path alone, where it may have changed.
#include "bake/changes.wgsl"
#include "bake/path.wgsl"
#include "bake/texels/guide.wgsl"

@group(1) @binding(0) var<storage, read_write> indirects: array<Indirect>;
@group(1) @binding(1) var<storage, read> cache: array<vec2u>;
@group(1) @binding(2) var<storage, read> directs: array<Direct>;
@group(1) @binding(3) var<storage, read_write> guides: array<Guide>;
@group(1) @binding(4) var<storage, read_write> links: array<Link>;

struct Request {
    texel: vec2u,
    first: u32,
    count: u32,
    seed: u32,
    // Whether the first path is the link, and whether it ends there. Rays are then not guided.
    makesLink: bool,
    endsAtLink: bool,
    // About the receiver's own light, against which the guide counts what rays bring.
    guideLux: f32,
}

struct Sums {
    irradiance: vec3f,
    squaredLuminance: f32,
    moment: vec3f,
}

fn startingPoint(request: Request, sample: u32) -> GuidedPoint {
    let point = stratifiedAmongNeighbors(request.texel, sample, sheet.firstTexel + request.seed);
    if request.makesLink {
        return GuidedPoint(point, 1.0);
    }
    return guidePoint(tileIndex(request.texel), point);
}

// One ray a turn, whatever its kind. A thread whose path ends starts its next at once, and so never waits for the others.
fn gather(receiver: Receiver, request: Request) -> Sums {
    let index = texelIndex(request.texel);
    let seed = hash(sheet.firstTexel + index) + request.seed;
    var sums = Sums();
    var sample = request.first;
    var path = Path();
    var firstDirection = vec3f();
    var start = GuidedPoint();
    var needsLink = request.makesLink;
    var linkMeters = 0.0;
    while sample < request.first + request.count {
        let isShadow = hasShadowRay(path);
        if !path.isAlive && !isShadow {
            start = startingPoint(request, sample);
            path = beginPath(receiver, start.point, mixSeed(seed, sample));
            firstDirection = path.direction;
        }

        let direction = select(path.direction, path.lamp.direction, isShadow);
        let reach = select(FAR, 0.9995 * path.lamp.distance, isShadow);
        let hit = trace(Ray(path.origin, direction, reach, receiver.ignoredInstance, isShadow, path.random));
        if isShadow {
            path.irradiance += path.lamp.irradiance * hit.transmittance;
            path.lamp.irradiance = vec3f();
        } else {
            linkMeters = hitDistance(hit);
            if land(&path, hit) {
                let landing = trustedLanding(hit, receiver);
                if needsLink && landing.texel != NONE {
                    storeLink(index, landing.texel, path.throughput, path.irradiance, linkMeters, path.bounces);
                    needsLink = false;
                }
                if needsLink || !request.endsAtLink {
                    leave(&path, hit, landing, receiver.ignoredInstance);
                }
            }
        }

        if !path.isAlive && !hasShadowRay(path) {
            if needsLink {
                storeLink(index, 0u, vec3f(), path.irradiance, linkMeters, path.bounces);
                needsLink = false;
            }
            let brightness = start.weight * luminance(path.irradiance);
            if !request.makesLink {
                teachGuide(tileIndex(request.texel), start.point, brightness / request.guideLux);
            }
            sums.irradiance += start.weight * path.irradiance;
            sums.squaredLuminance += brightness * brightness;
            sums.moment += brightness * firstDirection;
            sample++;
        }
    }
    return sums;
}

fn storeLink(index: u32, texel: u32, throughput: vec3f, irradiance: vec3f, meters: f32, bounces: u32) {
    links[index].texelAndLength = texel | (linkLengthCode(meters, bounces) << 24u);
    links[index].throughput = packColor(throughput);
    links[index].onTheWay = packShortLux(irradiance);
}

fn isLinkStale(receiver: Receiver, request: Request) -> bool {
    let link = links[texelIndex(request.texel)];
    let path = beginPath(receiver, startingPoint(request, 0u).point, 0u);
    return hasBounced(link) || crossesChange(path.origin, path.direction, 0.0, linkLength(link));
}

// The weight of the first so many samples together. Past the first few, each doubling counts twice as much a sample as
// the one before: later samples have a better guide, and read a cache with less noise in it.
fn weightOfSamples(count: u32) -> f32 {
    let round = f32(1u << firstLeadingBit(count | 1u));
    return select(8.0 + (round * round - 64.0) / 12.0 + (f32(count) - round) * round / 4.0, f32(count), count <= 8u);
}

fn accumulate(old: Indirect, sums: Sums, count: f32, weight: f32) -> Indirect {
    let keep = old.weight / (old.weight + weight);
    let add = (1.0 - keep) / count;
    let irradiance = old.irradiance * keep + sums.irradiance * add;
    let moment = unpack4x8snorm(old.direction).xyz * luminance(old.irradiance) * keep + sums.moment * add;
    return Indirect(
        irradiance,
        old.squaredLuminance * keep + sums.squaredLuminance * add,
        pack4x8snorm(vec4f(moment / max(luminance(irradiance), 1e-20), 0.0)),
        old.anchor,
        1.0 / (keep * keep / max(old.sampleCount, 1e-6) + add * add * count),
        old.weight + weight);
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) thread: u32) {
    let flags = jobs[job.x].flags;
    let isNew = (flags & JOB_IS_NEW) != 0u;
    let isRelink = (flags & JOB_RELINK) != 0u;
    if isNew {
        let guide = tileIndex(cornerOf(job.x));
        atomicStore(&guides[guide].light[thread], 0u);
        if thread < 9u {
            guides[guide].starts[thread] = vec2u();
        }
    }
    let texel = awakeTexel(job.x, thread);
    if !hasScene() || texel.x == NONE {
        return;
    }

    let index = texelIndex(texel);
    var old = Indirect(vec3f(), 0.0, 0u, NONE, 0.0, 0.0);
    if !isNew {
        old = indirects[index];
    }
    let guideLux = directLuminance(directs[index]) + 0.5 * (luminance(old.irradiance) + jobs[job.x].bounceLux) + sheet.faintLux + 1e-12;
    let request = Request(texel, jobs[job.x].firstSample, jobs[job.x].sampleCount, jobs[job.x].seed, isNew || isRelink, isRelink, guideLux);
    let receiver = gatheringReceiverAt(index);
    if isRelink && (flags & JOB_RELINK_ALL) == 0u && !isLinkStale(receiver, request) {
        return;
    }

    let sums = gather(receiver, request);
    atomicAdd(&jobs[job.x].rays, raysTraced);
    if !isRelink {
        let weight = weightOfSamples(request.first + request.count) - weightOfSamples(request.first);
        indirects[index] = accumulate(old, sums, f32(request.count), select(weight, COLD_SAMPLE_WEIGHT, isNew && request.count == 1u));
    }
}
