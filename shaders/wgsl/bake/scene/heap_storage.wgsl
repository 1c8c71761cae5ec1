// Stands in for heap.wgsl on a software adapter, where a storage texture is read in half the time for having no levels.
@group(2) @binding(1) var heap: texture_storage_2d<rgba32uint, read>;

fn heapTexel(texel: vec2u) -> vec4u {
    return textureLoad(heap, texel);
}
