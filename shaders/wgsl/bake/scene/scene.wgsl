// The level as rays see it. TraceScene.cs writes all of it.
// Everything is in one heap of 16-byte elements. GpuHeap.cs says why that is a texture.
#include "bake/math.wgsl"
#include "bake/scene/heap.wgsl"

struct Scene {
    // 0 where the level is one instance, which needs no tree over it.
    rootNode: u32,
    // These and all other places in the heap count in its elements.
    instanceOrder: u32,
    instances: u32,
    skyImage: u32,
    skyRadiance: vec3f,
    skyTurns: f32,
    skyImageSize: vec2u,
    skyHighlights: u32,
    skyHighlightCount: u32,
    skyHighlightGrid: vec2f,
    skyHighlightPower: f32,
    // See WideTree.NameBits.
    nameBits: u32,
    // The corners of the box around all instances.
    least: vec3f,
    most: vec3f,
}

@group(2) @binding(0) var<uniform> scene: Scene;

// Each kernel that traces asks this before its loops. Lavapipe 26 can lose a binding that is first read inside a loop, and then crashes.
fn hasScene() -> bool {
    return scene.instances != NONE;
}

// GpuHeap.Width is 2^13.
fn heapWords(place: u32) -> vec4u {
    return heapTexel(vec2u(place & 0x1fffu, place >> 13u));
}

fn heapFloats(place: u32) -> vec4f {
    return bitcast<vec4f>(heapWords(place));
}

fn heapWord(start: u32, index: u32) -> u32 {
    return heapWords(start + (index >> 2u))[index & 3u];
}

// The elements of an InstanceRecord. The first three are its frame.
const INSTANCE_SIZE = 8u;
const INSTANCE_TREE = 3u;
const INSTANCE_SURFACE = 4u;
const INSTANCE_RECTANGLE = 5u;
const INSTANCE_OVERRIDE = 6u;
const INSTANCE_WINDOW = 7u;

// The flags share a word with the WideTree.NameBits of the mesh.
const INSTANCE_HAS_HOLES = 0x80000000u;
const INSTANCE_IN_LIGHT_TREE = 0x40000000u;
const INSTANCE_IS_SOLID = 0x20000000u;
const INSTANCE_NAME_BITS = 0x1fffffffu;

fn instanceRecord(instance: u32) -> u32 {
    return scene.instances + instance * INSTANCE_SIZE;
}

struct Frame {
    // `vector * rows` is in local space, and `rows * normal` is in the world.
    rows: mat3x3f,
    origin: vec3f,
}

fn instanceFrame(record: u32) -> Frame {
    let x = heapFloats(record);
    let y = heapFloats(record + 1u);
    let z = heapFloats(record + 2u);
    return Frame(mat3x3f(x.xyz, y.xyz, z.xyz), vec3f(x.w, y.w, z.w));
}
