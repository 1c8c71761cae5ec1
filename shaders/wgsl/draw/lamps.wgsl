// The direct light of mixed and real-time lamps, in closed form: what the baker's samples of the same lamp converge to.
#include "common/light.wgsl"
#include "draw/shadows.wgsl"
#include "draw/surface_inputs.wgsl"
#include "draw/surroundings.wgsl"

// LampList.cs writes it.
struct Lamp {
    light: Light,
    // A real-time lamp's show every instance. A mixed lamp's show the dynamic ones, and the shadowmask has the rest.
    shadowMaps: vec2u,
    // A bit for each face of the cube around it that has a map, or 0 if its maps are not a cube's.
    cubeFaces: u32,
}

@group(0) @binding(4) var<uniform> lamps: array<Lamp, 256>;
@group(0) @binding(5) var<storage, read> profiles: array<f32>;

struct Arrival {
    // Toward the light.
    direction: vec3f,
    // The share of the lamp's intensity that is irradiance on a surface that faces it.
    share: f32,
    // The sine of the light's angular radius.
    sine: f32,
}

fn spreadToward(light: Light, outward: vec3f) -> f32 {
    if light.profilePolarCount == 0u {
        return lightSpread(light, outward);
    }
    let taps = lightProfileTaps(light, outward);
    let at = light.profileStart + taps.indices;
    return dot(taps.weights, vec4f(profiles[at.x], profiles[at.y], profiles[at.z], profiles[at.w]));
}

// The next two give the irradiance vector of one candela spread over a shape, in the lamp's axes, with its centre at `center`.
fn discFlow(center: vec3f, radius: f32) -> vec3f {
    let inner = dot(center, center) - radius * radius;
    let root = sqrt(inner * inner + 4.0 * center.z * center.z * radius * radius);
    let axial = select(2.0 * center.z * center.z / (root + inner), (root - inner) / (2.0 * radius * radius), inner < 0.0);
    return vec3f(center.xy * (2.0 * center.z / (root + inner + 2.0 * radius * radius)), axial) / root;
}

fn edgeFlow(start: vec3f, edge: vec3f) -> vec3f {
    let across = cross(start, edge);
    return unitOrZero(across) * atan2(length(across), dot(start, start + edge));
}

// Lambert's formula.
fn rectangleFlow(center: vec3f, extent: vec2f) -> vec3f {
    let x = vec3f(extent.x, 0.0, 0.0);
    let y = vec3f(0.0, extent.y, 0.0);
    let sum = edgeFlow(center - x - y, 2.0 * x) + edgeFlow(center + x - y, 2.0 * y)
        + edgeFlow(center + x + y, -2.0 * x) + edgeFlow(center - x + y, -2.0 * y);
    return sum / (8.0 * extent.x * extent.y);
}

fn arrivalFrom(light: Light, toLight: vec3f) -> Arrival {
    if light.shape == LIGHT_SUN {
        return Arrival(-light.forward, 1.0, sqrt(light.extent.x * (2.0 - light.extent.x)));
    }

    let distanceSquared = max(dot(toLight, toLight), 1e-12);
    let direction = toLight * inverseSqrt(distanceSquared);
    let area = light.extent.x * light.extent.y * select(PI, 4.0, light.shape == LIGHT_RECTANGLE);
    let height = -dot(toLight, light.forward);

    // From far off a flat lamp is a point, and the closed forms would lose their digits.
    if light.shape == LIGHT_POINT || light.profilePolarCount != 0u || height <= 1e-5 || distanceSquared >= 200.0 * area {
        let least = select(distanceSquared + 0.5 * area / PI, max(distanceSquared, area / PI), light.shape == LIGHT_POINT);
        return Arrival(direction, spreadToward(light, -direction) * lightFalloff(light, least), min(sqrt(area / (PI * least)), 1.0));
    }

    let axes = mat3x3f(light.right, lightUp(light), -light.forward);
    var flow: vec3f;
    if light.shape == LIGHT_DISC {
        flow = discFlow(toLight * axes, light.extent.x);
    } else {
        flow = rectangleFlow(toLight * axes, light.extent);
    }

    // The closed forms hold the inverse square. What the lamp's falloff adds to that is taken at a typical distance.
    let typicalSquared = distanceSquared + 0.5 * area / PI * (height * height / (height * height + area));
    let share = length(flow) * lightFalloff(light, typicalSquared) * typicalSquared;
    return Arrival(axes * unitOrZero(flow), share, min(sqrt(length(flow) * area / PI), 1.0));
}

// The cosine, for a light of some size that may be partly under the horizon.
fn cosineOn(normal: vec3f, arrival: Arrival) -> f32 {
    let cosine = dot(normal, arrival.direction);
    let above = max(cosine + 0.85 * arrival.sine, 0.0);
    return select(above * above / (3.4 * arrival.sine + 1e-9), cosine, cosine >= 0.85 * arrival.sine);
}

fn lampShadow(lamp: Lamp, relative: vec3f, toLight: vec3f, normal: vec3f) -> f32 {
    if lamp.light.shape == LIGHT_SUN {
        return shadowAt(cascadeOf(lamp.shadowMaps, relative), relative, normal, dot(normal, lamp.light.forward));
    }
    let face = 1u << cubeFaceOf(-toLight);
    if lamp.cubeFaces != 0u && (lamp.cubeFaces & face) == 0u {
        return 1.0;
    }
    return shadowAt(lamp.shadowMaps.x + countOneBits(lamp.cubeFaces & (face - 1u)), relative, normal, dot(normal, unitOrZero(toLight)));
}

// What arrives of one lamp after its shadows, or a share of 0.
fn lampArrival(index: u32, relative: vec3f, meshNormal: vec3f, shadowmask: vec4f) -> Arrival {
    let toLight = (lamps[index].light.position - frame.eye) - relative;
    let channel = lamps[index].light.maskChannel;
    let visibility = select(dot(shadowmask, vec4f(vec4i(channel) == vec4i(0, 1, 2, 3))), 1.0, channel < 0);
    if visibility == 0.0 || dot(toLight, toLight) * lamps[index].light.inverseRangeSquared >= 1.0 {
        return Arrival();
    }

    let lamp = lamps[index];
    var arrival = arrivalFrom(lamp.light, toLight);
    arrival.share *= select(0.0, visibility, cosineOn(meshNormal, arrival) > 0.0);
    if SHADOW_MAPS && lamp.shadowMaps.y != 0u && arrival.share > 0.0 {
        arrival.share *= lampShadow(lamp, relative, toLight, meshNormal);
    }
    return arrival;
}
