// Writes the correction into a tile's running means, so that new samples can be added to them.
//
// The correction has an error of its own, so the old samples count for less afterwards. With n samples and a novelty v, the
// variance s^2 / n grows by v s^2, which is that of 1 / (1 / n + v) samples. Light that is wholly new leaves them no weight.
#include "bake/coarse/correction.wgsl"
#include "bake/coarse/link.wgsl"
#include "bake/texels/guide.wgsl"

@group(1) @binding(0) var<storage, read_write> indirects: array<Indirect>;
@group(1) @binding(1) var<storage, read_write> patches: array<Patch>;
@group(1) @binding(2) var<storage, read> coarseLight: array<u32>;
@group(1) @binding(3) var<storage, read_write> links: array<Link>;
@group(1) @binding(4) var<storage, read_write> guides: array<Guide>;

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let texel = cornerOf(job.x) + thread.xy;
    let index = texelIndex(texel);
    let place = 8u * thread.y + thread.x;
    let flags = jobs[job.x].flags;
    let restarts = (flags & JOB_RESTART) != 0u;
    let isNew = (flags & JOB_IS_NEW) != 0u;
    if place < PATCH_SLOTS {
        let slot = patchIndex(tileIndex(texel), place);
        let own = patches[slot];
        if !isNew {
            patches[slot].indirect = packLux(vec4f(max(patchIrradiance(own) - unpackLux(own.direct).rgb, vec3f()), unpackLux(own.indirect).w));
        }
        patches[slot].anchor = own.coarse;
    }

    // The old guide steers until there is a new one, which learns from new rays alone.
    if restarts {
        atomicStore(&guides[tileIndex(texel)].light[place], 0u);
    }
    if !isLit(index) {
        return;
    }

    let coarse = coarseAt(texel);
    let novelty = select(noveltyOf(coarse), 0.0, isNew);
    let old = indirects[index];
    var indirect = corrected(old, correctionSince(old.anchor, coarse), surfaceNormal(surfaces[index]));
    let kept = max(1.0 - novelty, 1e-3) / (1.0 + novelty * indirect.sampleCount);
    indirect.anchor = packShortLux(coarse.rgb);
    indirect.sampleCount *= kept;
    indirect.weight = select(indirect.weight * kept, indirect.sampleCount, restarts);
    indirects[index] = indirect;
    let link = links[index];
    links[index].sampled = packShortLux(linkIrradiance(link, coarseLight[linkTexel(link)]));
}
