// A lamp, as both the baker and the renderer see it, so that the two cannot disagree. It needs no bindings.

const LIGHT_POINT = 0u;
const LIGHT_SUN = 1u;
const LIGHT_DISC = 2u;
const LIGHT_RECTANGLE = 3u;

const FALLOFF_INVERSE_SQUARE = 0u;
const FALLOFF_BAKERY = 1u;
const FALLOFF_UNITY = 2u;

// LightRecord.cs writes it.
struct Light {
    position: vec3f,
    shape: u32,
    forward: vec3f,
    // 0 for a light with no range.
    inverseRangeSquared: f32,
    // Candela, or lux for a sun. It multiplies a profile's values, whose peak is 1.
    intensity: vec3f,
    falloffSize: f32,
    right: vec3f,
    falloff: u32,
    // A radius twice over, half a rectangle, or for a sun 1 - cos(angular radius).
    extent: vec2f,
    coneScale: f32,
    coneOffset: f32,
    // Where the profile's values start in the buffer that holds them. A light with no profile has no samples.
    profileStart: u32,
    profilePolarCount: u32,
    profileAzimuthCount: u32,
    // The shadowmask channel of a mixed light, or -1.
    maskChannel: i32,
}

fn lightUp(light: Light) -> vec3f {
    return cross(light.right, light.forward);
}

fn lightFalloff(light: Light, distanceSquared: f32) -> f32 {
    let q = distanceSquared * light.inverseRangeSquared;
    let window = saturate(1.0 - q * q);
    let sizeSquared = light.falloffSize * light.falloffSize;
    if light.falloff == FALLOFF_BAKERY {
        return window / (distanceSquared + sizeSquared);
    }
    if light.falloff == FALLOFF_UNITY {
        return saturate((1.0 - q) / 0.36) / (1.0 + 25.0 * q);
    }
    return window * window / max(distanceSquared, sizeSquared);
}

// The share of the axial intensity that leaves along a unit direction, for a light with no profile.
fn lightSpread(light: Light, outward: vec3f) -> f32 {
    let cosine = dot(light.forward, outward);
    let cone = saturate(cosine * light.coneScale + light.coneOffset);
    return select(cone * cone, max(cosine, 0.0), light.shape >= LIGHT_DISC);
}

// The four values of a profile that surround a direction, and how to blend them.
struct ProfileTaps {
    indices: vec4u,
    weights: vec4f,
}

fn lightProfileTaps(light: Light, outward: vec3f) -> ProfileTaps {
    let across = vec2f(dot(outward, light.right), dot(outward, lightUp(light)));
    let polar = saturate(atan2(length(across), dot(outward, light.forward)) / 3.14159265) * f32(light.profilePolarCount - 1u);
    let azimuth = fract(atan2(across.y, across.x + 1e-12) / 6.2831853) * f32(light.profileAzimuthCount);
    let row = min(u32(polar), light.profilePolarCount - 2u);
    let planes = (u32(azimuth) + vec2u(0u, 1u)) % light.profileAzimuthCount * light.profilePolarCount + row;
    let blend = vec2f(polar - f32(row), fract(azimuth));
    return ProfileTaps(
        planes.xxyy + vec4u(0u, 1u, 0u, 1u),
        vec2f(1.0 - blend.x, blend.x).xyxy * vec2f(1.0 - blend.y, blend.y).xxyy);
}
