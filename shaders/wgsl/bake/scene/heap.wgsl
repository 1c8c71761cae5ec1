// The heap as a sampled texture, which every WebGPU has, and which goes through a card's texture cache.
@group(2) @binding(1) var heap: texture_2d<u32>;

fn heapTexel(texel: vec2u) -> vec4u {
    return textureLoad(heap, texel, 0);
}
