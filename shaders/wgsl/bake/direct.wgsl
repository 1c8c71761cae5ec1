// Adds samples of the light that comes straight from lamps, emitters and the sky's highlights.
#include "bake/scene/trace.wgsl"
#include "bake/texels/receiver.wgsl"
#include "bake/texels/records.wgsl"

@group(1) @binding(0) var<storage, read_write> directs: array<Direct>;

struct Sums {
    baked: vec3f,
    mixed: vec3f,
    moment: vec3f,
    shadowmask: vec4f,
}

fn addSample(sums: ptr<function, Sums>, receiver: Receiver, sample: u32, seed: u32) {
    let position = pointOf(receiver, sobol(sample, seed));
    let point = sobol(sample, mixSeed(seed, 3u));
    let sources = sheetSources();
    var shadowmask = vec4f();
    for (var source = 0u; source < sourceCount(sources); source++) {
        let light = sampleSourceAt(receiver, position, sources, source, point);
        if all(light.irradiance == vec3f()) && light.maskLux == 0.0 {
            continue;
        }

        let visibility = trace(shadowRay(receiver, position, light)).transmittance;
        let irradiance = light.irradiance * visibility;
        if light.maskChannel >= 0 {
            // A shadowmask has one channel for a lamp, so glass dims a mixed lamp but cannot tint it.
            (*sums).mixed += irradiance;
            shadowmask = max(shadowmask, select(vec4f(), vec4f(luminance(visibility)), vec4i(0, 1, 2, 3) == vec4i(light.maskChannel)));
        } else {
            (*sums).baked += irradiance;
            (*sums).moment += luminance(irradiance) * light.direction;
        }
    }
    (*sums).shadowmask += shadowmask;
}

// Adds `count` samples to a mean that has had `before`.
fn accumulate(old: Direct, sums: Sums, before: f32, count: f32, isCheckpoint: bool) -> Direct {
    let keep = before / (before + count);
    let add = 1.0 / (before + count);
    let oldMixed = unpackLux(old.mixedAndError);
    let baked = old.baked * keep + sums.baked * add;
    let mixed = oldMixed.rgb * keep + sums.mixed * add;
    let moment = unpack4x8snorm(old.direction).xyz * luminance(old.baked) * keep + sums.moment * add;

    // A checkpoint doubles the samples of the last. Both halves are stratified, so their difference shows the real
    // error, which the variance would overstate many times.
    var snapshot = unpack2x16float(old.snapshot).x * LUX_PER_UNIT;
    var error = oldMixed.w;
    if isCheckpoint {
        let mean = luminance(baked + mixed);
        error = select(abs(mean - snapshot), 0.0, before + count == 1.0);
        snapshot = mean;

        // Two samples mostly differ by the light's slope across the texel. That may call for more, but blurring would flatten the slope.
        error = select(error, -error, before + count == 2.0);
    }
    return Direct(
        baked,
        packLux(vec4f(snapshot, 0.0, 0.0, 0.0)).x,
        packLux(vec4f(mixed, error)),
        pack4x8snorm(vec4f(moment / max(luminance(baked), 1e-20), 0.0)),
        pack4x8unorm(unpack4x8unorm(old.shadowmask) * keep + sums.shadowmask * add));
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) thread: u32) {
    let texel = awakeTexel(job.x, thread);
    if !hasScene() || texel.x == NONE {
        return;
    }

    let index = texelIndex(texel);
    let receiver = receiverAt(index);
    let first = jobs[job.x].firstSample;
    let end = first + jobs[job.x].sampleCount;
    var direct = directs[index];
    var sums = Sums();
    for (var sample = first; sample < end; sample++) {
        addSample(&sums, receiver, sample, hash(sheet.firstTexel + index));

        // A job that more than doubles the samples passes the last checkpoint on its way.
        if 2u * (sample + 1u) == end {
            let halfway = (directLuminance(direct) * f32(first) + luminance(sums.baked + sums.mixed)) / f32(sample + 1u);
            direct.snapshot = packLux(vec4f(halfway, 0.0, 0.0, 0.0)).x;
        }
    }
    atomicAdd(&jobs[job.x].rays, raysTraced);
    directs[index] = accumulate(direct, sums, f32(first), f32(end - first), hasFlag(job.x, JOB_CHECKPOINT));
}
