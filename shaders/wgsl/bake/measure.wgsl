// Reports a tile's mean light and the error that will be left after denoising, from which the CPU decides what goes on.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"

@group(1) @binding(0) var<storage, read> directs: array<Direct>;
@group(1) @binding(1) var<storage, read> indirects: array<Indirect>;

var<workgroup> rows: array<vec4f, 8>;

fn sumOfRows(row: u32, value: vec4f) -> vec4f {
    workgroupBarrier();
    rows[row] = value;
    workgroupBarrier();
    return rows[0] + rows[1] + rows[2] + rows[3] + rows[4] + rows[5] + rows[6] + rows[7];
}

// How much a texel's variance matters. The denoiser divides it by the texels that it averages. And the eye forgives it
// where there is hardly any surface to show it on, or hardly any room to see it from.
fn varianceWeight(index: u32, openness: f32) -> f32 {
    let details = surfaces[index].details;
    let exposure = max(openness * openness, 0.1);

    // A vertex or a probe is shown as it is, and over a wide area. Only its stratified samples make it better than its variance says.
    if surfaceNeighbors(details) == 0u && surfaceCoverage(details) > 0.99 {
        return 0.25 * exposure;
    }
    return select(0.25, 1.0, linksOf(index) == 0xffu) * exposure / (8.0 + surfaceRoom(details));
}

@compute @workgroup_size(8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) row: u32) {
    let first = texelIndex(jobs[job.x].corner + vec2u(0u, row));
    var sums = vec4f();
    for (var index = first; index < first + 8u; index++) {
        if isLit(index) {
            let backShare = unpackHalves(indirects[index].directionAndBackShare).w;
            sums += vec4f(directLuminance(directs[index]), luminance(indirects[index].irradiance), backShare, 1.0);
        }
    }
    sums = sumOfRows(row, sums);
    let count = max(sums.w, 1.0);
    let means = sums / count;

    var squares = vec2f();
    let base = means.y + sheet.faintLux + 1e-12;
    for (var index = first; index < first + 8u; index++) {
        if isLit(index) {
            let direct = directs[index];
            let directError = unpackLux(direct.mixedAndError).w / (base + max(means.x, directLuminance(direct)));
            let lit = base + directLuminance(direct);
            let indirect = indirects[index];
            let weight = varianceWeight(index, unpack2x16float(indirect.opennessAndWitness).x);
            squares += vec2f(directError * directError, weight * indirectVariance(indirect) / (lit * lit));
        }
    }
    let errors = sqrt(sumOfRows(row, vec4f(squares, 0.0, 0.0)).xy / count);
    if row == 0u {
        jobs[job.x].means = means.xy;
        jobs[job.x].backShare = means.z;
        jobs[job.x].errors = errors;
    }
}
