// What a surface mirrors: the reflection probes whose boxes hold it, and elsewhere the sky if that is open.
#include "draw/color.wgsl"
#include "draw/shadows.wgsl"
#include "draw/surface_inputs.wgsl"
#include "draw/surroundings.wgsl"

// ReflectionMaps.cs writes it.
struct ReflectionProbe {
    position: vec3f,
    cube: u32,
    // From the position.
    boxMin: vec3f,
    blendMeters: f32,
    boxMax: vec3f,
    // Greater for a smaller box, which knows its corner better than the hall around it does.
    priority: f32,
}

@group(0) @binding(9) var<uniform> reflectionProbes: array<ReflectionProbe, 40>;
@group(0) @binding(10) var reflectionCubes: texture_cube_array<f32>;
@group(0) @binding(11) var reflectionSampler: sampler;

// ReflectionMaps.cs has the same numbers.
const SKY_CUBE = 0u;
const NITS_PER_UNIT = 16.0;

// A surface belongs to the space in front of it, this far out. A box may miss its walls by as much.
const BOX_SLACK_METERS = 0.1;

// Sums, each multiplied by its weight.
struct Reflection {
    nits: vec3f,
    // The luminous irradiance that the same surroundings would give the surface.
    lux: f32,
    weight: f32,
}

struct Mirror {
    relative: vec3f,
    normal: vec3f,
    direction: vec3f,
    roughness: f32,
}

// The levels are closer at the smooth end, where a lobe's width changes fastest.
fn levelFor(roughness: f32) -> f32 {
    return roughness * (1.7 - 0.7 * roughness) * f32(textureNumLevels(reflectionCubes) - 1u);
}

// A cube's faces are mirror images of what a camera sees, unless Z is turned round.
fn cubeNits(cube: u32, direction: vec3f, roughness: f32) -> vec3f {
    let turned = direction * vec3f(1.0, 1.0, -1.0);
    return NITS_PER_UNIT * textureSampleLevel(reflectionCubes, reflectionSampler, turned, cube, levelFor(roughness)).rgb;
}

// The roughest level is the cosine lobe, and so holds irradiance over pi.
fn addCube(sum: Reflection, cube: u32, direction: vec3f, mirror: Mirror, weight: f32) -> Reflection {
    return Reflection(
        sum.nits + weight * cubeNits(cube, direction, mirror.roughness),
        sum.lux + weight * PI * luminanceOf(cubeNits(cube, mirror.normal, 1.0)),
        sum.weight + weight);
}

fn addProbe(sum: Reflection, index: u32, mirror: Mirror, weight: f32) -> Reflection {
    let probe = reflectionProbes[index];
    let start = clamp(mirror.relative + (frame.eye - probe.position), probe.boxMin, probe.boxMax);
    let exits = abs(select(probe.boxMin, probe.boxMax, mirror.direction > vec3f()) - start) / max(abs(mirror.direction), vec3f(1e-6));
    let onWall = start + mirror.direction * max(min(exits.x, min(exits.y, exits.z)), 1e-3);

    // A wide lobe covers much of the room, so where its middle lands matters less.
    return addCube(sum, probe.cube, mix(unitOrZero(onWall), mirror.direction, mirror.roughness * mirror.roughness), mirror, weight);
}

// The two probes with the best claim. Their weights add up to 1 inside any box, so no sky shows between them.
fn probeReflection(mirror: Mirror) -> Reflection {
    var claims = vec3f();
    var best = vec2u();
    var coverage = 0.0;
    for (var index = 0u; index < surroundings.probeCount; index++) {
        let probe = reflectionProbes[index];
        let point = mirror.relative + mirror.normal * BOX_SLACK_METERS + (frame.eye - probe.position);
        let depths = min(point - probe.boxMin, probe.boxMax - point);
        let inside = saturate(2.0 + min(depths.x, min(depths.y, depths.z)) / BOX_SLACK_METERS);

        // A product, so that a floor that two boxes share scales both alike.
        let ramps = saturate(depths / probe.blendMeters) + 1e-4;
        let claim = inside * ramps.x * ramps.y * ramps.z * probe.priority;
        coverage = max(coverage, inside);
        best = select(select(best, vec2u(best.x, index), claim > claims.y), vec2u(index, best.x), claim > claims.x);
        claims = vec3f(max(claims.x, claim), clamp(vec2f(claim), claims.yz, claims.xy));
    }

    // Less the third's claim, a probe's weight has reached zero by the time it drops out.
    let margins = claims.xy - 0.999 * claims.z;
    let weights = coverage * margins / max(margins.x + margins.y, 1e-36);
    var sum = Reflection();
    for (var rank = 0; rank < 2 && weights[rank] > 0.0; rank++) {
        sum = addProbe(sum, best[rank], mirror, weights[rank]);
    }
    return sum;
}

// From the level's height seen from above: nothing may be overhead, and the mirrored ray should clear what stands around.
fn skyVisibility(mirror: Mirror) -> f32 {
    let overhead = shadowAt(cascadeOf(surroundings.skyCover, mirror.relative), mirror.relative, mirror.normal, mirror.normal.y);
    var clear = 0.0;
    for (var meters = 1.0; meters <= 8.0 && overhead > 0.0; meters *= 2.0) {
        let point = mirror.relative + mirror.direction * meters;
        let layer = cascadeOf(surroundings.skyCover, point);
        let clip = shadowClip(layer, point + mirror.normal * shadowViews[layer].texelMeters);
        clear += 0.25 * shadowTap(layer, clip, vec2f());
    }
    return overhead * clear;
}

fn reflectionIn(mirror: Mirror) -> Reflection {
    var sum = probeReflection(mirror);
    if SKY_REFLECTION && surroundings.skyCover.y != 0u && sum.weight < 0.999 {
        sum = addCube(sum, SKY_CUBE, mirror.direction, mirror, (1.0 - sum.weight) * skyVisibility(mirror));
    }
    return sum;
}
