// A material's VertexDeformation takes the place of this file.

fn deform(rest: MeshVertex, seconds: f32) -> MeshVertex {
    return rest;
}
