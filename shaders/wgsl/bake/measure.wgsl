// Gives the coarse layer each patch's mean light, and reports the error that will be left after denoising.
// From that the CPU decides which tiles go on.
#include "bake/coarse/correction.wgsl"
#include "bake/coarse/offer.wgsl"

@group(1) @binding(0) var<storage, read> patchShapes: array<Bitboard>;
@group(1) @binding(1) var<storage, read_write> patches: array<Patch>;
@group(1) @binding(2) var<storage, read_write> coarseLight: array<u32>;
@group(1) @binding(3) var<storage, read> directs: array<Direct>;
@group(1) @binding(4) var<storage, read> indirects: array<Indirect>;

// What is known of where a texel lies. It is read once, since each read of a buffer costs a software adapter a loop.
struct Situation {
    details: u32,
    links: u32,
    space: Space,
    texelMeters: f32,
    // How deep a room is, for the purpose of telling a nook from one.
    roomMeters: f32,
    seemsHidden: bool,
    // From 0 to 1: how much room there is to see it from. What seems to be a solid is a room only if it is as large as one.
    exposure: f32,
}

fn situationOf(index: u32) -> Situation {
    let surface = surfaces[index];
    let placement = placements[index];
    let space = unpackSpace(placement.space);
    let texelMeters = texelSize(surfaceSteps(surface));
    let roomMeters = max(min(sheet.usualDepthMeters, USUAL_DEPTH_TEXELS * texelMeters), 1e-20);
    let seemsHidden = ((placement.bits & PLACED_COVERED) != 0u) | (space.nesting > 0u);
    let exposure = saturate(space.depthMeters / (roomMeters * select(NOOK_DEPTH_SHARE, SOLID_DEPTH_SHARE, seemsHidden)));
    let isProbe = surfaceKind(surface.details) == TEXEL_PROBE;
    return Situation(surface.details, placement.joins & 0xffu, space, texelMeters, roomMeters, seemsHidden, select(exposure, 1.0, isProbe));
}

// How much a texel's variance matters. The denoiser divides it by the texels that it averages. And the eye forgives it
// where there is hardly any surface to show it on, or hardly any room to see it from.
fn varianceWeight(texel: Situation) -> f32 {
    let seen = select(max(texel.exposure * texel.exposure, NOOK_WEIGHT), max(pow(texel.exposure + 1e-6, 8.0), HIDDEN_WEIGHT), texel.seemsHidden);

    // The more texels share one view of a room, the more their stratified samples help each other.
    let depthMeters = max(texel.space.depthMeters, texel.roomMeters);
    let coarseness = clamp(VIEWS_ACROSS_ROOM * texel.texelMeters / depthMeters, LEAST_COARSENESS, MOST_COARSENESS);
    let weight = select(EDGE_TEXEL_WEIGHT, 1.0, texel.links == 0xffu) * seen * coarseness / (8.0 + surfaceRoom(texel.details));

    // A vertex or a probe is shown as it is, and over a wide area. Only its stratified samples make it better than its variance says.
    return select(weight, LONE_TEXEL_WEIGHT * seen, (surfaceNeighbors(texel.details) == 0u) & (surfaceCoverage(texel.details) > 0.99));
}

// The same for the error that all texels of a room share. The mean over the room has the variance of one texel's light divided by
// their number, which in a cube is 13.5 times the square of its depth. Bounces then multiply that error by 1 / (1 - reflectance).
// Rays read the light as it was one doubling ago, which has twice the variance.
fn sharedWeight(texel: Situation, reflectance: f32) -> f32 {
    let depthTexels = max(texel.space.depthMeters, texel.roomMeters) / texel.texelMeters;
    let gain = 1.0 / (1.0 - min(reflectance, MOST_REFLECTANCE));
    return select(2.0 * gain * gain / max(13.5 * depthTexels * depthTexels, 64.0), 0.0, surfaceNeighbors(texel.details) == 0u);
}

fn isInSolid(texel: Situation) -> bool {
    return texel.seemsHidden & (texel.exposure < 1.0);
}

// Light below this is forgiven its noise. What seeps into a solid is very faint and very noisy, and nobody sees it.
fn floorLux(texel: Situation) -> f32 {
    return sheet.faintLux * select(1.0, DARK_NOOK_SHARE / FAINT_SHARE, isInSolid(texel)) + sheet.spillLux + 1e-12;
}

struct Summary {
    // Of the direct and the bounce light.
    meanLux: vec2f,
    resting: Bitboard,
}

// The texels of a patch that are inside a solid and that no lamp reaches, and sums over them.
struct Hidden {
    texels: Bitboard,
    // How far their light is below what is forgiven. A space that has more is lit, and may be a room whatever its winding.
    darknessLux: f32,
    squaredError: f32,
    samples: f32,
}

// Updates a patch's means, and finds which of its texels may rest.
fn summarize(corner: vec2u, index: u32, job: u32) -> Summary {
    let shape = patchShapes[index];
    var direct = vec4f();
    var indirect = vec4f();
    var hidden = Hidden();
    for (var rest = shape; !isEmpty(rest); rest = withoutFirst(rest)) {
        let texel = texelIndex(corner + texelOfPlace(firstPlace(rest)));
        let situation = situationOf(texel);
        let fromLamps = directIrradiance(directs[texel]);
        let bounced = indirects[texel];
        let weight = varianceWeight(situation);
        let forgivenLux = floorLux(situation);
        direct += vec4f(fromLamps, LUX_PER_UNIT * weight);
        indirect += vec4f(bounced.irradiance, forgivenLux);

        let lux = forgivenLux + luminance(bounced.irradiance);
        if isInSolid(situation) && luminance(fromLamps) <= sheet.faintLux {
            hidden.texels |= boardOf(firstPlace(rest));
            hidden.darknessLux += forgivenLux - luminance(bounced.irradiance);
            hidden.squaredError += weight * indirectVariance(bounced) / (lux * lux);
            hidden.samples += bounced.sampleCount;
        }
    }

    var own = patches[index];
    let count = f32(boardCount(shape));
    own.direct = packLux(direct / count);
    own.indirect = packLux(indirect / count);
    own.anchor = select(own.anchor, own.coarse, hasFlag(job, JOB_IS_NEW));

    // A tile that has gathered has been rebased, which has used up its novelty.
    own.coarse.y &= select(0xffffffffu, 0xffffu, hasFlag(job, JOB_HAS_BOUNCE));
    let irradiance = patchIrradiance(own);
    own.announced = packShortLux(irradiance);
    patches[index] = own;
    offer(corner, shape, irradiance);
    let hiddenCount = boardCount(hidden.texels);
    let rests = hidden.darknessLux > 0.0 && hidden.samples >= min(f32(LEAST_RAYS_IN_SOLID), LEAST_SAMPLES_IN_SOLID * f32(hiddenCount))
        && hidden.squaredError < f32(hiddenCount) * sheet.restingError * sheet.restingError;
    return Summary(
        vec2f(luminance(direct.rgb / count), max(luminance(irradiance - direct.rgb / count), 0.0)), select(Bitboard(), hidden.texels, rests));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) job: vec3u) {
    if !isJob(job.x) {
        return;
    }
    let corner = cornerOf(job.x);
    let first = patchIndex(tileIndex(corner), 0u);
    var lit = Bitboard();
    var resting = Bitboard();
    var meanLux = vec2f();
    for (var index = first; index < first + PATCH_SLOTS && !isEmpty(patchShapes[index]); index++) {
        let summary = summarize(corner, index, job.x);
        lit |= patchShapes[index];
        resting |= summary.resting;
        meanLux += f32(boardCount(patchShapes[index])) * summary.meanLux;
    }
    let count = max(f32(boardCount(lit)), 1.0);
    meanLux /= count;

    var squaredErrors = vec2f();
    var samples = 0.0;
    var exposure = 0.0;
    var depthMeters = 0.0;
    for (var rest = lit; !isEmpty(rest); rest = withoutFirst(rest)) {
        let index = texelIndex(corner + texelOfPlace(firstPlace(rest)));
        let indirect = indirects[index];
        let situation = situationOf(index);
        let direct = directs[index];
        let forgivenLux = floorLux(situation);
        let directLux = directLuminance(direct);
        let directError = unpackLux(direct.mixedAndError).w / (forgivenLux + meanLux.y + max(meanLux.x, directLux));

        // A tile can reach from a room out into the sun. Its mean is the steadier measure, but would hide the room's noise.
        let isInRoom = situation.exposure == 1.0 && !situation.space.isBottomless;
        let own = patches[first + situation.space.patchSlot];
        let patchLux = luminance(unpackLux(own.indirect).rgb);
        let lux = forgivenLux + directLux + select(meanLux.y, min(meanLux.y, 2.0 * patchLux), isInRoom);
        let weight = varianceWeight(situation) + select(0.0, sharedWeight(situation, own.reflectance), isInRoom);
        squaredErrors += vec2f(directError * directError, weight * indirectVariance(indirect) / (lux * lux));
        samples += select(0.0, indirect.sampleCount, isEmpty(resting & boardOf(firstPlace(rest))));
        exposure += f32(isInRoom);
        depthMeters += select(0.0, situation.space.depthMeters, surfaceKind(situation.details) == TEXEL_SURFACE);
    }

    jobs[job.x].resting = resting;
    jobs[job.x].directLux = meanLux.x;
    jobs[job.x].bounceLux = meanLux.y;
    jobs[job.x].directError = sqrt(squaredErrors.x / count);
    jobs[job.x].bounceError = sqrt(squaredErrors.y / count);
    jobs[job.x].effectiveSamples = samples / max(f32(boardCount(lit & ~resting)), 1.0);
    jobs[job.x].exposure = exposure / count;
    jobs[job.x].depthMeters = depthMeters / count;
}
