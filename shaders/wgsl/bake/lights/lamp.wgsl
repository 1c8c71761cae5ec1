// Samples one lamp or one emissive triangle.
#include "common/light.wgsl"
#include "bake/scene/material.wgsl"
#include "bake/sampling.wgsl"

const LIGHT_SIZE = 6u;

struct LightSample {
    // Toward the light.
    direction: vec3f,
    distance: f32,
    // On a surface that faces the light with nothing between, over the sample's density.
    irradiance: vec3f,
    maskChannel: i32,
    // What a mixed lamp would give if it were aimed here, and otherwise 0. Its shadowmask holds its shadows alone, outside its cone too.
    maskLux: f32,
    // Gather rays can find an emissive triangle too, but never a lamp or a highlight of the sky.
    isEmitter: bool,
}

fn noLight() -> LightSample {
    return LightSample(vec3f(0.0, 1.0, 0.0), 0.0, vec3f(), -1, 0.0, false);
}

fn loadLight(record: u32) -> Light {
    let first = heapWords(record);
    let second = heapFloats(record + 1u);
    let third = heapFloats(record + 2u);
    let fourth = heapWords(record + 3u);
    let fifth = heapFloats(record + 4u);
    let sixth = heapWords(record + 5u);
    return Light(
        bitcast<vec3f>(first.xyz), first.w, second.xyz, second.w, third.xyz, third.w, bitcast<vec3f>(fourth.xyz), fourth.w,
        fifth.xy, fifth.z, fifth.w, sixth.x, sixth.y, sixth.z, i32(sixth.w));
}

fn intensityToward(light: Light, outward: vec3f) -> vec3f {
    if light.profilePolarCount == 0u {
        return light.intensity * lightSpread(light, outward);
    }
    let taps = lightProfileTaps(light, outward);
    var share = 0.0;
    for (var tap = 0; tap < 4; tap++) {
        share += taps.weights[tap] * bitcast<f32>(heapWord(light.profileStart, taps.indices[tap]));
    }
    return light.intensity * share;
}

// A point of a rectangle or a disc, from the receiver, and in w the uniform density over the point's own.
fn sampleFlatLight(light: Light, toCenter: vec3f, point: vec2f) -> vec4f {
    let up = lightUp(light);
    let center = vec2f(dot(toCenter, light.right), dot(toCenter, up));
    let height = abs(dot(toCenter, light.forward));
    let isDisc = light.shape == LIGHT_DISC;
    let angle = 2.0 * PI * point.y;
    var spot = light.extent * select(2.0 * point - 1.0, sqrt(point.x) * vec2f(cos(angle), sin(angle)), isDisc);
    var weight = 1.0;

    // Close up, a few uniform points would carry all the light. Far off, the solid angle is too small to compute.
    let gap = max(abs(center) - light.extent, vec2f());
    let nearestSquared = dot(gap, gap) + height * height;
    let area = 4.0 * light.extent.x * light.extent.y;
    if nearestSquared < area && height > 0.02 * sqrt(nearestSquared) + 1e-3 * sqrt(area) {
        let seen = sampleSphericalRectangle(center - light.extent, center + light.extent, height, point);
        let distanceSquared = dot(seen.xy, seen.xy) + height * height;
        spot = seen.xy - center;
        weight = seen.z * distanceSquared * sqrt(distanceSquared) / (area * height);
        weight *= select(1.0, select(0.0, 4.0 / PI, length(spot) <= light.extent.x), isDisc);
    }
    return vec4f(toCenter + spot.x * light.right + spot.y * up, weight);
}

fn sampleLamp(record: u32, position: vec3f, point: vec2f) -> LightSample {
    let light = loadLight(record);
    let maskIntensity = select(0.0, max(light.intensity.r, max(light.intensity.g, light.intensity.b)), light.maskChannel >= 0);
    if light.shape == LIGHT_SUN {
        // A disc of even radiance gives a surface that faces it 1 - versine / 2 of its flux.
        let irradiance = light.intensity / (1.0 - 0.5 * light.extent.x);
        return LightSample(sampleCone(-light.forward, light.extent.x, point), FAR, irradiance, light.maskChannel, maskIntensity, false);
    }

    var toLight = vec4f(light.position - position, 1.0);
    if light.shape != LIGHT_POINT {
        toLight = sampleFlatLight(light, toLight.xyz, point);
    }
    let distanceSquared = max(dot(toLight.xyz, toLight.xyz), 1e-12);
    var distance = sqrt(distanceSquared);
    var direction = toLight.xyz / distance;
    var irradiance = intensityToward(light, -direction) * toLight.w;
    var radiusSquared = 0.0;
    if light.shape == LIGHT_POINT && light.extent.x > 0.0 {
        radiusSquared = light.extent.x * light.extent.x;
        let sineSquared = min(radiusSquared / distanceSquared, 1.0);
        let onePlusCosine = 1.0 + sqrt(1.0 - sineSquared);
        direction = sampleCone(direction, sineSquared / onePlusCosine, point);
        irradiance *= 2.0 / onePlusCosine;
        let along = dot(direction, toLight.xyz);
        distance = along - sqrt(max(radiusSquared - distanceSquared + along * along, 0.0));
    }
    let falloff = lightFalloff(light, max(distanceSquared, radiusSquared));
    return LightSample(direction, distance, irradiance * falloff, light.maskChannel, maskIntensity * falloff, false);
}

// The share of an emissive triangle's light that sampling it accounts for; gather rays that hit it bring the rest.
// It is the power heuristic as if the light tree were sure to pick the triangle. Any two shares that add up to 1 are
// unbiased, and these spare a hit from walking the tree for its probability.
fn sampledShare(distance: f32, projectedArea: f32, receiverCosine: f32) -> f32 {
    let gatherOverSampled = max(receiverCosine, 0.0) * projectedArea / (PI * distance * distance + 1e-20);
    return 1.0 / (1.0 + gatherOverSampled * gatherOverSampled);
}

// The record is three corners in the world, whose fourth words are the instance and the triangle.
fn sampleEmitter(record: u32, position: vec3f, normal: vec3f, ignoredInstance: u32, point: vec2f) -> LightSample {
    let first = heapWords(record);
    let second = heapWords(record + 1u);
    let third = heapWords(record + 2u);
    let a = bitcast<vec3f>(first.xyz);
    let edges = mat2x3f(bitcast<vec3f>(second.xyz) - a, bitcast<vec3f>(third.xyz) - a);
    let weights = sampleTriangle(point);
    let toLight = a - position + edges * weights;
    let distance = max(length(toLight), 1e-6);
    let direction = toLight / distance;
    let surface = surfaceAt(first.w, second.w, weights);

    let facingArea = -dot(triangleAreaNormal(first.w, second.w), direction);
    let projectedArea = select(max(facingArea, 0.0), abs(facingArea), surface.isTwoSided);

    // No ray can hit a surface that lets all light through, so there sampling accounts for everything.
    let isHit = (third.w & 1u) == 0u;
    let share = select(1.0, surface.opacity * sampledShare(distance, projectedArea, dot(normal, direction)), isHit);
    let irradiance = surface.emission * select(share * projectedArea / (distance * distance), 0.0, first.w == ignoredInstance);

    // Stop short of the triangle's plane, by more where the ray grazes it.
    let margin = 2.0 * roundingMargin(a) * length(cross(edges[0], edges[1])) / max(projectedArea, 1e-20);
    return LightSample(direction, 0.999 * distance - min(margin, 0.5 * distance), irradiance, -1, 0.0, true);
}
