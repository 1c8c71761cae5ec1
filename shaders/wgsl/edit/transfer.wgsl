// Moves light from a page's slots onto the canvas, and from the canvas into the textures that are drawn.
#include "edit/canvas.wgsl"
#include "edit/source.wgsl"

const LUX_PER_UNIT = 16.0;

@group(2) @binding(0) var<uniform> source: Source;
@group(2) @binding(1) var colorSlot: texture_2d<f32>;
@group(2) @binding(2) var directionSlot: texture_2d<f32>;
@group(2) @binding(3) var linear: sampler;
@group(3) @binding(0) var color: texture_storage_2d<rgba16float, write>;
@group(3) @binding(1) var direction: texture_storage_2d<rgba8unorm, write>;

// A filter's weights are rounded, so it is used only where the sizes differ.
fn readSlot(slot: texture_2d<f32>, texel: vec2u) -> vec4f {
    if all(textureDimensions(slot) == kilnDispatch.size) {
        return textureLoad(slot, texel, 0);
    }
    return textureSampleLevel(slot, linear, (vec2f(texel) + 0.5) / vec2f(kilnDispatch.size), 0.0);
}

fn slotLight(texel: vec2u) -> KilnLight {
    return KilnLight(sourceLux(source, readSlot(colorSlot, texel)), source.hasDirection * pack4x8unorm(readSlot(directionSlot, texel)));
}

@compute @workgroup_size(8, 8)
fn load(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    if place.isInside {
        kilnCanvas[place.index] = slotLight(place.texel);
    }
}

// Negative light marks the texels that a snapshot knows nothing of.
@compute @workgroup_size(8, 8)
fn snapshot(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    if place.isInside {
        let light = slotLight(place.texel);
        kilnCanvas[place.index] = KilnLight(select(vec3f(-1.0), light.lux, place.isSurface), light.direction);
    }
}

@compute @workgroup_size(8, 8)
fn store(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let place = kilnPlace(job.x, thread.xy);
    if place.isInside {
        let light = kilnCanvas[place.index];
        let allowsBicubic = select(0.0, readSlot(colorSlot, place.texel).a, source.alphaAllowsBicubic != 0u);
        textureStore(color, place.texel, vec4f(min(light.lux / LUX_PER_UNIT, vec3f(65504.0)), allowsBicubic));
        textureStore(direction, place.texel, unpack4x8unorm(light.direction));
    }
}
