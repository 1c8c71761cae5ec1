// Lights a surface from a probe: the irradiance on the 12 vertex normals of an icosahedron, as L2 spherical harmonics.
// It declares no bindings, so a game with its own renderer can include it as it is. ProbeBasis.cs is its twin, and says why 12.

const PROBE_TEXELS = 12u;

// Irradiance on the orthonormal harmonics 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy. Probes blend by blending these.
alias ProbeHarmonics = array<vec3f, 9>;

// The world normal of a probe's texel, in reading order.
fn probeNormal(index: u32) -> vec3f {
    let short = select(0.52573111, -0.52573111, (index & 1u) != 0u);
    let long = select(0.85065081, -0.85065081, (index & 2u) != 0u);
    return select(select(vec3f(long, 0.0, short), vec3f(short, long, 0.0), index < 8u), vec3f(0.0, short, long), index < 4u);
}

fn probeBasis(n: vec3f) -> array<f32, 9> {
    return array(
        0.28209479,
        0.48860251 * n.y, 0.48860251 * n.z, 0.48860251 * n.x,
        1.09254843 * n.x * n.y, 1.09254843 * n.y * n.z, 0.31539157 * (3.0 * n.z * n.z - 1.0),
        1.09254843 * n.x * n.z, 0.54627422 * (n.x * n.x - n.y * n.y));
}

// Call it once for each of the 12 texels, starting from ProbeHarmonics().
fn probeAddTexel(sum: ProbeHarmonics, index: u32, irradiance: vec3f) -> ProbeHarmonics {
    let b = probeBasis(probeNormal(index));
    let e = irradiance * 1.04719755; // 4 pi / 12
    return array(
        sum[0] + b[0] * e, sum[1] + b[1] * e, sum[2] + b[2] * e, sum[3] + b[3] * e, sum[4] + b[4] * e,
        sum[5] + b[5] * e, sum[6] + b[6] * e, sum[7] + b[7] * e, sum[8] + b[8] * e);
}

fn probeIrradiance(h: ProbeHarmonics, normal: vec3f) -> vec3f {
    let b = probeBasis(normal);
    let sum = b[0] * h[0] + b[1] * h[1] + b[2] * h[2] + b[3] * h[3] + b[4] * h[4] + b[5] * h[5] + b[6] * h[6] + b[7] * h[7] + b[8] * h[8];
    return max(sum, vec3f());
}

// What a direction page would hold for this normal, so that probe-lit surfaces are shaded as lightmapped ones are.
fn probeDirection(h: ProbeHarmonics, n: vec3f) -> vec4f {
    const LUMINANCE = vec3f(0.2126, 0.7152, 0.0722);
    let linear = 0.48860251 * (LUMINANCE * mat3x3f(h[3], h[1], h[2]));
    let mixed = 1.09254843 * (LUMINANCE * mat3x3f(h[5], h[7], h[4]));
    let squares = vec3f(1.09254843, -1.09254843, 0.0) * dot(LUMINANCE, h[8]) + vec3f(0.0, 0.0, 1.89234942) * dot(LUMINANCE, h[6]);

    // Irradiance grows fastest as the normal turns toward the light, so its gradient along the sphere is the light's sideways part.
    let gradient = linear + mixed.zxy * n.yzx + mixed.yzx * n.zxy + squares * n;
    let flow = gradient + n * (dot(LUMINANCE, probeIrradiance(h, n)) - dot(gradient, n) + 1e-12);

    // The linear band is twice the constant one under a single lamp, and zero under even light, whose mean direction is 2/3 long.
    let contrast = saturate(length(linear) / max(0.56418958 * dot(LUMINANCE, h[0]), 1e-12));
    let facing = saturate(4.0 * dot(linear, n) / max(length(linear), 1e-12));
    let half = 0.5 * mix(n * (2.0 / 3.0), normalize(flow), contrast * facing);
    return vec4f(half + 0.5, dot(half, n) + 0.5);
}
