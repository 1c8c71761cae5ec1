// Blurs a cube by a GGX lobe, seen head on, into one level of another. At a roughness of 0 it copies, or halves.

@group(0) @binding(0) var<uniform> roughness: f32;
@group(0) @binding(1) var source: texture_cube<f32>;
@group(0) @binding(2) var linear: sampler;
@group(0) @binding(3) var faces: texture_storage_2d_array<rgba16float, write>;

const PI = 3.14159265;

fn cubeDirection(face: u32, point: vec2f) -> vec3f {
    let side = select(1.0, -1.0, (face & 1u) != 0u);
    let yOrZ = select(vec3f(side * point.x, -point.y, side), vec3f(point.x, side, side * point.y), face < 4u);
    return normalize(select(yOrZ, vec3f(side, -point.y, -side * point.x), face < 2u));
}

// Each sample reads the level whose texels are as large as its share of the lobe, so few samples leave no speckle.
fn blurred(normal: vec3f) -> vec3f {
    let count = select(96u, 24u, roughness < 0.3);
    let alphaSquared = roughness * roughness * roughness * roughness;
    let tangent = normalize(cross(normal, select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.999)));
    let axes = mat3x3f(tangent, cross(normal, tangent), normal);
    let size = f32(textureDimensions(source).x);

    // Past this share of the half vectors, the light would come from under the horizon.
    let usable = 1.0 / (1.0 + alphaSquared);
    var sum = vec4f();
    for (var sample = 0u; sample < count; sample++) {
        let share = usable * (f32(sample) + 0.5) / f32(count);
        let halfCosineSquared = (1.0 - share) / (1.0 + (alphaSquared - 1.0) * share);
        let cosine = 2.0 * halfCosineSquared - 1.0;
        let angle = 2.39996323 * f32(sample);
        let direction = axes * vec3f(sqrt(saturate(1.0 - cosine * cosine)) * vec2f(cos(angle), sin(angle)), cosine);
        let spread = halfCosineSquared * (alphaSquared - 1.0) + 1.0;
        let steradians = usable * 4.0 * PI * spread * spread / (alphaSquared * f32(count));
        let level = 0.5 * log2(steradians * size * size * 1.5 / PI) + 0.5;
        sum += cosine * vec4f(textureSampleLevel(source, linear, direction, level).rgb, 1.0);
    }
    return sum.rgb / sum.a;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) texel: vec3u) {
    let size = textureDimensions(faces);
    if any(texel.xy >= size) {
        return;
    }

    let normal = cubeDirection(texel.z, (2.0 * vec2f(texel.xy) + 1.0) / vec2f(size) - 1.0);
    var color = textureSampleLevel(source, linear, normal, 0.0).rgb;
    if roughness > 0.0 {
        color = blurred(normal);
    }
    textureStore(faces, texel.xy, texel.z, vec4f(color, 1.0));
}
