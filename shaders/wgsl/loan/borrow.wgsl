// Copies the light of the old texels, before the bake or the atlas can reuse them.
#include "loan/texels.wgsl"

@group(1) @binding(0) var oldColor: texture_2d<f32>;
@group(1) @binding(1) var oldDirection: texture_2d<f32>;
@group(1) @binding(2) var oldShadowmask: texture_2d<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let index = indexOf(thread, groups);
    if index < arrayLength(&texels) {
        let source = texelOf(texels[index].source);
        let color = min(textureLoad(oldColor, source, 0).rgb * loan.scale, vec3f(65000.0));

        // An alpha of 0 forbids bicubic reads, and a direction of all halves is none.
        texels[index].color = vec2u(pack2x16float(color.rg), pack2x16float(vec2f(color.b, 0.0)));
        texels[index].direction = pack4x8unorm(select(vec4f(0.5), textureLoad(oldDirection, source, 0), loan.hasDirection != 0u));
        texels[index].shadowmask = pack4x8unorm(select(vec4f(1.0), textureLoad(oldShadowmask, source, 0), loan.hasShadowmask != 0u));
    }
}
