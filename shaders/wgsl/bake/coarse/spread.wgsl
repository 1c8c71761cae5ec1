// The second half of a sweep: each patch smooths what it has received with its neighbours, and offers its new light.
// A sweep carries a change one bounce further. It reports whether the tile's light has moved, and how far to trust that.
#include "bake/coarse/correction.wgsl"
#include "bake/coarse/offer.wgsl"

@group(1) @binding(0) var<storage, read> patchShapes: array<Bitboard>;
@group(1) @binding(1) var<storage, read_write> patches: array<Patch>;
@group(1) @binding(2) var<storage, read_write> coarseLight: array<u32>;

fn findNeighbors(corner: vec2u, shape: Bitboard) -> u32 {
    const SIDES = array(vec2u(0x80808080u), vec2u(0u, 0xff000000u), vec2u(0x01010101u), vec2u(0xffu, 0u));
    var neighbors = 0u;
    for (var side = 0u; side < 4u; side++) {
        for (var rest = shape & SIDES[side]; !isEmpty(rest); rest = withoutFirst(rest)) {
            let index = texelIndex(corner + texelOfPlace(firstPlace(rest)));
            if hasBit(linksOf(index), 2u * side) {
                neighbors |= (unpackSpace(placements[neighborIndex(index, 2u * side, 1u)].space).patchSlot + 1u) << (8u * side);
                break;
            }
        }
    }
    return neighbors;
}

// Means over the links of a patch and of those beside it.
struct Pool {
    links: f32,
    received: vec3f,
    meanSquare: f32,
    unexplainedSquare: f32,
}

fn poolAround(own: u32, neighbors: u32) -> Pool {
    var sum = Pool();
    for (var side = 0u; side <= 4u; side++) {
        let other = select(neighborPatch(own, neighbors, side & 3u), own, side == 4u);
        if other != NONE {
            let links = f32(boardCount(patchShapes[other])) * select(NEIGHBOR_PATCH_WEIGHT, 1.0, side == 4u);
            let received = unpackLux(patches[other].received);
            let unexplained = unpackLux(patches[other].sampled).w;
            sum = Pool(
                sum.links + links,
                sum.received + links * received.rgb,
                sum.meanSquare + links * received.w * received.w,
                sum.unexplainedSquare + links * unexplained * unexplained);
        }
    }
    return Pool(sum.links, sum.received / sum.links, sum.meanSquare / sum.links, sum.unexplainedSquare / sum.links);
}

fn relativeChange(before: vec3f, after: vec3f) -> f32 {
    return greatest(abs(after - before)) / (greatest(max(before, after)) + sheet.faintLux + 1e-12);
}

// The variance that the correction adds, counted as if one sample of each texel had it. One part is the noise of the pooled
// links. The other is how far the smoothed change is from the patch's own, which shows detail that is finer than the pool.
fn correctionVariance(own: Patch, links: f32, pool: Pool, isChangeWide: bool) -> f32 {
    let correction = correctionBetween(unpackLux(own.anchor).rgb, pool.received, 0.0);
    let miss = correction.scale * unpackLux(own.sampled).rgb + correction.added - unpackLux(own.received).rgb;

    // Where a very few links bring all the light, one scale fits them whatever has changed. The change itself is then in doubt.
    let meanLux = luminance(pool.received);
    let effectiveLinks = max(pool.links * meanLux * meanLux / max(pool.meanSquare, 1e-30), 1.0);
    let change = relativeChange(unpackLux(own.anchor).rgb, pool.received);
    let unproven = change / effectiveLinks;

    // The samples may have found light that every link misses, such as a far window. Nothing says how that has changed,
    // unless all the links have changed alike, as under a dimmer.
    let unevenChange = min(change, sqrt(pool.unexplainedSquare / max(pool.meanSquare, 1e-30)));
    let doubt = select(0.0, saturate(unevenChange / DOUBTFUL_CHANGE), isChangeWide);
    let unseen = doubt * max(luminance(unpackLux(own.indirect).rgb - unpackLux(own.anchor).rgb), 0.0);
    return pool.unexplainedSquare * links / pool.links + links * (DETAIL_WEIGHT * luminance(miss * miss) + unseen * unseen)
        + unproven * unproven * pool.meanSquare;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) job: vec3u) {
    if !isJob(job.x) {
        return;
    }
    let corner = cornerOf(job.x);
    let isNew = hasFlag(job.x, JOB_IS_NEW);
    var texels = 0.0;
    var drift = 0.0;
    var squaredError = 0.0;
    var lux = vec2f();
    var moved = 0.0;
    for (var slot = 0u; slot < PATCH_SLOTS && !isEmpty(patchShapes[patchIndex(tileIndex(corner), slot)]); slot++) {
        let index = patchIndex(tileIndex(corner), slot);
        let shape = patchShapes[index];
        let links = f32(boardCount(shape));
        var own = patches[index];
        let before = patchIrradiance(own);
        let oldCoarse = own.coarse;
        if hasFlag(job.x, JOB_IS_NEW | JOB_FOLLOWS) {
            own.neighbors = findNeighbors(corner, shape);
        }
        let pool = poolAround(index, own.neighbors);
        let variance = select(correctionVariance(own, links, pool, hasFlag(job.x, JOB_FOLLOWS_WIDE_CHANGE)), 0.0, isNew);

        // However exact the pooled mean, light that mostly comes by new ways has new detail.
        let newShare = select(pool.unexplainedSquare / max(pool.meanSquare, 1e-30), 0.0, isNew);
        let novelty = max(variance / max(pool.meanSquare, 1e-30), newShare * max(newShare, DETAIL_WEIGHT));
        own.coarse = packLux(vec4f(pool.received, LUX_PER_UNIT * saturate(novelty)));
        patches[index].coarse = own.coarse;
        patches[index].neighbors = own.neighbors;
        if isNew {
            continue;
        }

        // A compiler may skip the rounding in a value that is packed and at once unpacked, which would look like endless drift.
        let isSame = all(((own.coarse ^ oldCoarse) & vec2u(NONE, 0xffffu)) == vec2u());
        let after = select(patchIrradiance(own), before, isSame);
        if packShortLux(after) != packShortLux(before) {
            offer(corner, shape, after);
        }
        let unannounced = relativeChange(unpackShortLux(own.announced), after);
        if unannounced > NOTED_CHANGE {
            patches[index].announced = packShortLux(after);
            moved += links * unannounced;
        }

        let direct = unpackLux(own.direct);
        let scaleLux = luminance(after) + max(unpackLux(own.indirect).w, sheet.faintLux) + 1e-12;
        texels += links;
        drift += links * relativeChange(before, after);
        squaredError += links * (direct.w / LUX_PER_UNIT) * variance / (scaleLux * scaleLux);
        lux += links * vec2f(luminance(direct.rgb), max(luminance(after - direct.rgb), 0.0));
    }

    texels = max(texels, 1.0);
    atomicStore(&jobs[job.x].change, u32(ceil(CHANGE_SCALE * moved)));
    jobs[job.x].drift = drift / texels;
    jobs[job.x].correctionError = sqrt(squaredError / texels);
    jobs[job.x].directLux = lux.x / texels;
    jobs[job.x].bounceLux = lux.y / texels;
}
