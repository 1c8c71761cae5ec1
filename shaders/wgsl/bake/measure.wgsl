// Reports a tile's mean light and the error that will be left after denoising, from which the CPU decides what goes on.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"
#include "bake/texels/seclusion.wgsl"

@group(1) @binding(0) var<storage, read> directs: array<Direct>;
@group(1) @binding(1) var<storage, read> indirects: array<Indirect>;

var<workgroup> rows: array<vec4f, 8>;

fn sumOfRows(row: u32, value: vec4f) -> vec4f {
    workgroupBarrier();
    rows[row] = value;
    workgroupBarrier();
    return rows[0] + rows[1] + rows[2] + rows[3] + rows[4] + rows[5] + rows[6] + rows[7];
}

// Texels this far apart have different views of a room.
const INDEPENDENT_METERS = 0.15;

// How much a texel's variance matters. The denoiser divides it by the texels that it averages. And the eye forgives it
// where there is hardly any surface to show it on, or hardly any room to see it from.
fn varianceWeight(index: u32, openness: f32) -> f32 {
    let details = surfaces[index].details;
    let isHidden = (placements[index].bits & PLACED_COVERED) != 0u || insidenessOf(index) > 0.6;
    let exposure = max(openness * openness, 0.1);

    // A vertex or a probe is shown as it is, and over a wide area. Only its stratified samples make it better than its variance says.
    if surfaceNeighbors(details) == 0u && surfaceCoverage(details) > 0.99 {
        return 0.25 * exposure;
    }

    // Small texels see much the same, so the samples that are stratified among them do better than their variance says.
    let independence = clamp(texelSize(surfaceSteps(surfaces[index])) / INDEPENDENT_METERS, 0.4, 1.0);
    return select(0.25, 1.0, linksOf(index) == 0xffu) * select(exposure, 0.01, isHidden) * independence / (8.0 + surfaceRoom(details));
}

// One texel's terms of the sums that a tile reports.
struct Noise {
    // The squared relative errors of the direct and of the denoised indirect light.
    squares: vec2f,
    // 1 and the raw relative variance, if it looks into open space.
    room: vec2f,
    doubt: f32,
}

fn noiseOf(index: u32, meanLux: vec2f) -> Noise {
    let indirect = indirects[index];
    let directLux = directLuminance(directs[index]);
    let openness = opennessOf(index);
    let floorLux = sheet.faintLux + sheet.spillLux + 1e-12;
    let directError = unpackLux(directs[index].mixedAndError).w / (floorLux + meanLux.y + max(meanLux.x, directLux));

    // A tile can reach from a room out into the sun. Its mean is the steadier measure, but would hide the room's noise.
    let isInRoom = openness > 0.5 && insidenessOf(index) < 0.25;
    let lux = floorLux + directLux + select(meanLux.y, min(meanLux.y, 4.0 * luminance(indirect.irradiance)), isInRoom);
    let variance = indirectVariance(indirect) / (lux * lux);
    return Noise(
        vec2f(directError * directError, varianceWeight(index, openness) * variance),
        select(vec2f(), vec2f(1.0, variance), isInRoom),
        f32(isSeclusionInDoubt(index)));
}

@compute @workgroup_size(8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) row: u32) {
    let first = texelIndex(jobs[job.x].corner + vec2u(0u, row));
    var sums = vec4f();
    for (var index = first; index < first + 8u; index++) {
        if isLit(index) {
            let backShare = abs(backnessOf(index));
            sums += vec4f(directLuminance(directs[index]), luminance(indirects[index].irradiance), backShare, 1.0);
        }
    }
    sums = sumOfRows(row, sums);
    let count = max(sums.w, 1.0);
    let means = sums / count;

    var sum = Noise();
    for (var index = first; index < first + 8u; index++) {
        if isLit(index) {
            let noise = noiseOf(index, means.xy);
            sum = Noise(sum.squares + noise.squares, sum.room + noise.room, sum.doubt + noise.doubt);
        }
    }
    let totals = sumOfRows(row, vec4f(sum.squares, sum.room));
    let isInDoubt = sumOfRows(row, vec4f(sum.doubt)).x > 0.0;
    if row == 0u {
        jobs[job.x].means = means.xy;
        jobs[job.x].backShare = means.z;
        jobs[job.x].errors = select(sqrt(totals.xy / count), vec2f(FAR), vec2(false, isInDoubt));
        jobs[job.x].roomTexels = totals.z;
        jobs[job.x].meanError = sqrt(totals.w) / max(totals.z, 1.0);
    }
}
