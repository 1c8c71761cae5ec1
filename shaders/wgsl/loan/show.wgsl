// Writes the borrowed light into the tiles that have none of their own yet.
#include "loan/texels.wgsl"

// A bit for each tile of the page.
@group(1) @binding(0) var<storage, read> waitingTiles: array<u32>;
@group(1) @binding(1) var color: texture_storage_2d<rgba16float, write>;
@group(1) @binding(2) var direction: texture_storage_2d<rgba8unorm, write>;
@group(1) @binding(3) var shadowmask: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let index = indexOf(thread, groups);
    if index >= arrayLength(&texels) {
        return;
    }

    let lent = texels[index];
    let texel = texelOf(lent.destination);
    let tile = texel.y / 8u * loan.tileColumns + texel.x / 8u;
    if ((waitingTiles[tile / 32u] >> (tile % 32u)) & 1u) != 0u {
        textureStore(color, texel, vec4f(unpack2x16float(lent.color.x), unpack2x16float(lent.color.y)));
        textureStore(direction, texel, unpack4x8unorm(lent.direction));
        textureStore(shadowmask, texel, unpack4x8unorm(lent.shadowmask));
    }
}
