// Copies tiles of what a page shows into a buffer, where each changed rectangle's rows lie end to end.
#include "edit/source.wgsl"

struct Tile {
    // The column in the low half and the row in the high one.
    corner: u32,
    // Of the page's layout, which the texture's own size need not be.
    pageSize: u32,
    // Where its first texel goes, and how far apart its rows are, in texels.
    first: u32,
    stride: u32,
}

// One dispatch's tiles, which are all of one page.
struct Run {
    firstTile: u32,
    // What the colour is divided by, or 0 to store the texels as four bytes.
    luxPerUnit: f32,
}

@group(0) @binding(0) var<uniform> run: Run;
@group(0) @binding(1) var<storage, read> tiles: array<Tile>;
@group(0) @binding(2) var<storage, read_write> words: array<u32>;
@group(1) @binding(0) var<uniform> source: Source;
@group(1) @binding(1) var page: texture_2d<f32>;
@group(1) @binding(3) var linear: sampler;

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let tile = tiles[run.firstTile + group.x];
    let texel = vec2u(tile.corner & 0xffffu, tile.corner >> 16u) + thread.xy;
    let size = vec2u(tile.pageSize & 0xffffu, tile.pageSize >> 16u);
    if any(texel >= size) {
        return;
    }

    var value = textureLoad(page, min(texel, textureDimensions(page) - 1u), 0);
    if any(textureDimensions(page) != size) {
        value = textureSampleLevel(page, linear, (vec2f(texel) + 0.5) / vec2f(size), 0.0);
    }

    let index = tile.first + thread.y * tile.stride + thread.x;
    if run.luxPerUnit == 0.0 {
        words[index] = pack4x8unorm(value);
    } else {
        let light = clamp(sourceLux(source, value) / run.luxPerUnit, vec3f(), vec3f(65504.0));
        words[2u * index] = pack2x16float(light.rg);
        words[2u * index + 1u] = pack2x16float(vec2f(light.b, value.a * f32(source.alphaAllowsBicubic)));
    }
}
