// Cuts one triangle with one face of a projector, step for step as DecalCut.cs does.
#include "decals/pool.wgsl"

const PLANE_COUNT = 6u;
const MAX_VERTICES = 3u + PLANE_COUNT;

struct Cut {
    planes: array<vec4f, PLANE_COUNT>,
    colors: mat4x4f,
    uvs: mat4x2f,
    cornerAreas: vec4f,
    worldFromLocalNormal: mat3x3f,
    origin: vec3f,
    cornerCount: u32,
    worldNormal: vec3f,
    fadeCosine: f32,
}

// What is left of this thread's triangle, as weights of its corners.
var<private> polygon: array<vec2f, MAX_VERTICES>;

fn distanceAt(distances: vec3f, weights: vec2f) -> f32 {
    let slack = 1e-6 + 2e-7 * dot(abs(distances), vec3f(1.0));
    let distance = distances.x + (distances.y - distances.x) * weights.x + (distances.z - distances.x) * weights.y;
    return select(distance, 0.0, abs(distance) <= slack);
}

fn clipOnce(count: u32, distances: vec3f) -> u32 {
    var before = polygon;
    var kept = 0u;
    for (var index = 0u; index < count; index++) {
        let start = before[index];
        let end = before[select(index + 1u, 0u, index + 1u == count)];
        let here = distanceAt(distances, start);
        let there = distanceAt(distances, end);
        if here >= 0.0 && kept < MAX_VERTICES {
            polygon[kept] = start;
            kept++;
        }
        if here * there < 0.0 && kept < MAX_VERTICES {
            polygon[kept] = start + (end - start) * (here / (here - there));
            kept++;
        }
    }
    return kept;
}

// Returns the number of triangles in the polygon's fan.
fn clipTriangle(cut: Cut, source: SourceTriangle) -> u32 {
    let corners = mat3x4f(
        vec4f(source.corners[0].position - cut.origin, 1.0),
        vec4f(source.corners[1].position - cut.origin, 1.0),
        vec4f(source.corners[2].position - cut.origin, 1.0));
    polygon[0] = vec2f();
    polygon[1] = vec2f(1.0, 0.0);
    polygon[2] = vec2f(0.0, 1.0);
    var count = 3u;
    for (var plane = 0u; plane < PLANE_COUNT && count >= 3u; plane++) {
        let distances = cut.planes[plane] * corners;
        if any(distances < vec3f()) {
            count = clipOnce(count, distances);
        }
    }
    return max(count, 2u) - 2u;
}

fn vertexAt(cut: Cut, source: SourceTriangle, weights: vec2f) -> DecalVertex {
    let corners = source.corners;
    let point = vec4f(blend3(corners[0].position, corners[1].position, corners[2].position, weights) - cut.origin, 1.0);
    let d = max(point * mat4x4f(cut.planes[0], cut.planes[1], cut.planes[2], cut.planes[3]), vec4f());
    var shares = select(cut.cornerAreas * d.yzwx * d.zwxy, vec4f(d.yzx, 0.0), cut.cornerCount == 3u);
    shares /= max(dot(shares, vec4f(1.0)), 1e-30);

    var color = cut.colors * shares;
    if cut.fadeCosine > -2.0 {
        let side = select(1.0, -1.0, source.indexAndSide < 0);
        let normal = cut.worldFromLocalNormal * blend3(corners[0].normal, corners[1].normal, corners[2].normal, weights) * side;
        color.a *= saturate((dot(normal, cut.worldNormal) / max(length(normal), 1e-30) - cut.fadeCosine) / (1.0 - cut.fadeCosine));
    }
    return DecalVertex(weights, cut.uvs * shares, vec2u(pack2x16float(color.rg), pack2x16float(color.ba)));
}
