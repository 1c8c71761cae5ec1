// What a pool of decals holds. DecalTriangle.cs and PoolBuffer.cs have the same layouts.

struct SourceCorner {
    position: vec3f,
    u: f32,
    normal: vec3f,
    v: f32,
}

// A copy of one of a receiver's triangles, in the receiver's space.
struct SourceTriangle {
    corners: array<SourceCorner, 3>,
    vertices: vec3u,
    // Negative if the decal lies on its back.
    indexAndSide: i32,
}

struct DecalVertex {
    // The shares of the source's second and third corners.
    weights: vec2f,
    uv: vec2f,
    colorHalves: vec2u,
}

struct DecalTriangle {
    source: SourceTriangle,
    receiver: u32,
    decal: u32,
    vertices: array<DecalVertex, 3>,
}

// A ring, oldest first. It starts with the arguments of the indirect draw, which are also its length and its head.
struct Pool {
    vertexCount: u32,
    instanceCount: u32,
    firstVertex: u32,
    firstInstance: u32,
    triangles: array<DecalTriangle>,
}

fn blend3(a: vec3f, b: vec3f, c: vec3f, weights: vec2f) -> vec3f {
    return a + (b - a) * weights.x + (c - a) * weights.y;
}
