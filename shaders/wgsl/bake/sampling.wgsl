// Low-discrepancy points and their mappings. Everything is a pure function of its seed, so a bake repeats exactly.
#include "bake/math.wgsl"

fn hash(value: u32) -> u32 {
    var bits = (value ^ (value >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

fn mixSeed(seed: u32, value: u32) -> u32 {
    return hash(seed + value * 0x9e3779b9u + 0x632be5abu);
}

fn unitFromBits(bits: u32) -> f32 {
    return f32(i32(bits >> 8u)) / 16777216.0;
}

fn nextRandom(state: ptr<function, u32>) -> f32 {
    *state += 0x9e3779b9u;
    return unitFromBits(hash(*state));
}

// Laine and Karras: each bit is flipped by a hash of those below it. On reversed bits that is an Owen scramble.
fn scrambleUpward(value: u32, seed: u32) -> u32 {
    var bits = value ^ (value * 0x3d20adeau);
    bits = (bits + seed) * ((seed >> 16u) | 1u);
    bits ^= bits * 0x05526c56u;
    return bits ^ (bits * 0x53a22864u);
}

// Sobol's first two dimensions, shuffled and Owen-scrambled after Burley. Any aligned run of 2^k indices is stratified.
fn sobol(index: u32, seed: u32) -> vec2f {
    let shuffled = reverseBits(scrambleUpward(reverseBits(index), seed));

    // The second dimension's matrix is Pascal's triangle modulo 2, which five butterflies apply.
    var second = shuffled ^ ((shuffled >> 1u) & 0x55555555u);
    second ^= (second >> 2u) & 0x33333333u;
    second ^= (second >> 4u) & 0x0f0f0f0fu;
    second ^= (second >> 8u) & 0x00ff00ffu;
    second ^= second >> 16u;
    return vec2f(
        unitFromBits(reverseBits(scrambleUpward(shuffled, mixSeed(seed, 1u)))),
        unitFromBits(reverseBits(scrambleUpward(second, mixSeed(seed, 2u)))));
}

// A point that is stratified against those of nearby texels too, so that the denoiser's average of them is far more
// exact than one of independent samples. Samples 2^r to 2^(r+1) each take one cell of a grid over the square. A block of
// 32 by 32 texels takes the cells in the same order, so its rays run side by side through the tree, and spreads one
// Sobol set over each cell, dealt out along a Z curve (after Ahmed and Wonka).
fn stratifiedAmongNeighbors(texel: vec2u, sample: u32, seed: u32) -> vec2f {
    var spread = texel & vec2u(31u);
    spread = (spread | (spread << vec2u(4u))) & vec2u(0x10fu);
    spread = (spread | (spread << vec2u(2u))) & vec2u(0x133u);
    spread = (spread | (spread << vec2u(1u))) & vec2u(0x155u);
    let blockSeed = mixSeed(seed, (texel.x >> 5u) | ((texel.y >> 5u) << 16u));
    let round = firstLeadingBit(sample | 1u);
    let cells = vec2f(vec2i(1) << vec2u(round / 2u, (round + 1u) / 2u));
    return (floor(sobol(sample, blockSeed) * cells) + sobol(spread.x | (spread.y << 1u), mixSeed(blockSeed, sample + 3u))) / cells;
}

// Its density is cos / pi. Shirley and Chiu's concentric map keeps a small square of points a compact bundle of rays.
fn sampleCosine(normal: vec3f, point: vec2f) -> vec3f {
    let centered = 2.0 * point - 1.0;
    let isWide = abs(centered.x) > abs(centered.y);
    let sorted = select(centered.yx, centered, isWide);
    let angle = 0.25 * PI * sorted.y / select(sorted.x, 1.0, sorted.x == 0.0);
    let disc = sorted.x * vec2f(cos(angle), sin(angle));
    return basisAround(normal) * vec3f(select(disc.yx, disc, isWide), sqrt(max(1.0 - sorted.x * sorted.x, 1e-8)));
}

// Its density is 1 / (2 pi versine), where the versine is 1 - cos of the cone's half angle.
fn sampleCone(axis: vec3f, versine: f32, point: vec2f) -> vec3f {
    let drop = versine * point.x;
    let angle = 2.0 * PI * point.y;
    return basisAround(axis) * vec3f(sqrt(drop * (2.0 - drop)) * vec2f(cos(angle), sin(angle)), 1.0 - drop);
}

// The weights of a triangle's second and third corners. Its density is 1 / area.
fn sampleTriangle(point: vec2f) -> vec2f {
    return sqrt(point.x) * vec2f(1.0 - point.y, point.y);
}

// Ureña, Fajardo and King: a point of the rectangle from `least` to `most` in the plane z = -height, uniform in the
// solid angle seen from the origin. Returns x, y and that solid angle.
fn sampleSphericalRectangle(least: vec2f, most: vec2f, height: f32, point: vec2f) -> vec3f {
    let edges = vec4f(-least.y, most.x, most.y, -least.x);
    let slopes = edges * inverseSqrt(edges * edges + height * height);
    let angles = acos(-slopes * slopes.yzwx);
    let excess = 2.0 * PI - angles.z - angles.w;
    let solidAngle = angles.x + angles.y - excess;

    let swept = point.x * solidAngle + excess;
    let tangent = (cos(swept) * slopes.x - slopes.z) / sin(swept);
    let cosine = clamp(select(-1.0, 1.0, tangent > 0.0) * inverseSqrt(tangent * tangent + slopes.x * slopes.x), -0.999999, 0.999999);
    let x = clamp(cosine * height * inverseSqrt(1.0 - cosine * cosine), least.x, most.x);

    let reachSquared = x * x + height * height;
    let ends = vec2f(least.y, most.y);
    let sines = ends * inverseSqrt(ends * ends + reachSquared);
    let sine = clamp(mix(sines.x, sines.y, point.y), -0.999999, 0.999999);
    return vec3f(x, sine * sqrt(reachSquared / (1.0 - sine * sine)), solidAngle);
}
