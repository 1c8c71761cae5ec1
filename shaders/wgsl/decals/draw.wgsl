// Draws a pool. Each vertex runs the receiver's own vertex stage on the three corners of its source triangle and blends the results, as
// the rasteriser does for the receiver. Its place and its light are therefore the receiver's, under any policy and any deformation.
#include "decals/pool.wgsl"
#include "draw/surface.wgsl"

const INHERITS_VALUES = 1u;
const SHOWS_ON_BOTH_SIDES = 2u;

// PoolDrawing.cs writes it.
struct Receiver {
    // As in the visible list: its slot, with its opacity in the top byte.
    visible: u32,
    // Which of the pool's draws shows it.
    draw: u32,
    flags: u32,
}

@group(3) @binding(0) var<storage, read> pool: Pool;
@group(3) @binding(1) var<storage, read> receivers: array<Receiver>;
@group(3) @binding(2) var<uniform> cutOut: MaterialRecord;
@group(3) @binding(3) var cutOutMap: texture_2d<f32>;
@group(3) @binding(4) var cutOutSampler: sampler;

fn addShare(sum: ptr<function, Varyings>, corner: Varyings, share: f32) {
    (*sum).normal += corner.normal * share;
    (*sum).uvs += corner.uvs * share;
    (*sum).pageCoordinate += corner.pageCoordinate * share;
    (*sum).frontLux += corner.frontLux * share;
    (*sum).frontDirection += corner.frontDirection * share;
    (*sum).backLux += corner.backLux * share;
    (*sum).backDirection += corner.backDirection * share;
    (*sum).shadowmask += corner.shadowmask * share;
}

// Slides a vertex toward the eye, which changes its depth and not its pixel, by more than rounding can have moved it off the receiver.
// That grows with the distance, with the size of the source triangle, and as the view grazes it.
fn pulledToEye(relative: vec3f, corners: mat3x3f, facing: f32) -> vec4f {
    let extent = max(max(length(corners[0]), length(corners[1])), length(corners[2]));
    let distance = length(relative);
    let pull = min((1e-5 * distance + 1e-6 * extent) / max(abs(facing), 0.02), 0.01 * distance);
    let pixel = frame.clipFromRelative * vec4f(relative, 1.0);

    // Reversed depth is nearly 1 / distance in perspective, and linear without.
    let depthPerMeter = mix((frame.clipFromRelative * vec4f(-frame.forward, 0.0)).z, abs(pixel.z) / max(distance, 1e-9), frame.perspective);
    return vec4f(pixel.xy, pixel.z + pull * depthPerMeter, pixel.w);
}

// Along u, with the sign that turns the normal and it into the direction against v.
fn tangentOf(slot: u32, corners: mat3x3f, normal: vec3f) -> vec4f {
    let vertices = pool.triangles[slot].vertices;
    let edges = mat2x3f(corners[1] - corners[0], corners[2] - corners[0])
        * mat2x2f(vertices[1].weights - vertices[0].weights, vertices[2].weights - vertices[0].weights);
    let uvs = mat2x2f(vertices[1].uv - vertices[0].uv, vertices[2].uv - vertices[0].uv);
    let orientation = sign(determinant(uvs));
    let tangent = unitOrZero(edges * vec2f(uvs[1].y, -uvs[0].y) * orientation);
    let againstV = edges * vec2f(uvs[1].x, -uvs[0].x) * orientation;
    return vec4f(tangent, select(1.0, -1.0, dot(cross(normal, tangent), againstV) < 0.0));
}

@vertex
fn decalVertex(@builtin(vertex_index) index: u32, @location(0) draw: u32) -> Varyings {
    let slot = (index / 3u) % arrayLength(&pool.triangles);
    let receiver = receivers[pool.triangles[slot].receiver];
    let handedness = instances[receiver.visible & 0xffffffu].handedness;
    let vertex = pool.triangles[slot].vertices[select(index % 3u, 2u - index % 3u, handedness < 0.0)];
    let shares = vec3f(1.0 - vertex.weights.x - vertex.weights.y, vertex.weights);

    var out: Varyings;
    var corners: mat3x3f;
    for (var corner = 0; corner < 3; corner++) {
        let source = pool.triangles[slot].source.corners[corner];
        var in: Vertex;
        in.index = pool.triangles[slot].source.vertices[corner];
        in.visible = receiver.visible;
        in.position = source.position;
        in.normal = source.normal;
        in.uv = vec2f(source.u, source.v);
        in.color = vec4f(1.0);
        let shaded = surfaceVertex(in);
        corners[corner] = shaded.relative;

        // The first corner also gives all that is the same across the instance.
        if corner == 0 {
            out = shaded;
        }
        addShare(&out, shaded, shares[corner] - f32(corner == 0));
    }

    if (receiver.flags & INHERITS_VALUES) == 0u {
        out.color = vec4f(1.0);
        out.emissionScale = 1.0;
    }
    out.color *= vec4f(unpack2x16float(vertex.colorHalves.x), unpack2x16float(vertex.colorHalves.y));
    // No varying is to spare, so the receiver's UVs go in place of the second set.
    out.uvs = vec4f(vertex.uv, out.uvs.xy);
    out.relative = blend3(corners[0], corners[1], corners[2], vertex.weights);
    if TANGENTS {
        out.tangent = tangentOf(slot, corners, out.normal);
    }

    // The side is judged at a corner, so that a triangle's three vertices agree on it.
    let faceNormal = unitOrZero(cross(corners[1] - corners[0], corners[2] - corners[0])) * handedness;
    let seesBack = dot(faceNormal, towardEye(corners[0])) < 0.0;
    let isOnSeenSide = !TWO_SIDED || (receiver.flags & SHOWS_ON_BOTH_SIDES) != 0u || seesBack == (pool.triangles[slot].source.indexAndSide < 0);
    let pixel = pulledToEye(out.relative, corners, dot(faceNormal, towardEye(out.relative)));
    out.pixel = select(vec4f(0.0, 0.0, -1.0, 1.0), pixel, isOnSeenSide && receiver.draw == draw);
    return out;
}

fn withOwnUvs(in: Varyings) -> Varyings {
    var own = in;
    own.uvs = in.uvs.xyxy;
    return own;
}

@fragment
fn decalFragment(in: Varyings, @builtin(front_facing) isFront: bool, @builtin(sample_mask) samples: u32) -> @location(0) vec4f {
    return surfaceFragment(withOwnUvs(in), isFront, samples);
}

// Leaves the holes of a receiver open.
@fragment
fn cutOutFragment(in: Varyings, @builtin(front_facing) isFront: bool, @builtin(sample_mask) samples: u32) -> @location(0) vec4f {
    let alpha = cutOut.baseColor.a * textureSample(cutOutMap, cutOutSampler, imageUv(cutOut.baseColorUv, in.uvs.zwzw)).a;
    let color = surfaceFragment(withOwnUvs(in), isFront, samples);
    if alpha < cutOut.alphaCutoff {
        discard;
    }
    return color;
}
