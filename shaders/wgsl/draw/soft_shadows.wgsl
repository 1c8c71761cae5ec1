// The shadows of dynamic instances in baked light. Each instance is a few ellipsoids. The lightmap's direction splits the light into
// one lamp, of which they cast a soft shadow, and an even surround, of which they hide most close by.
#include "common/lightmap.wgsl"
#include "draw/ellipsoid.wgsl"
#include "draw/lamps.wgsl"
#include "draw/surroundings.wgsl"

// SoftCasters.cs writes it.
struct SoftCaster {
    center: vec3f,
    reachMeters: f32,
    // Of the sphere around it.
    radiusMeters: f32,
    // That of a solid ball that hides as much from far off.
    solidRadiusMeters: f32,
    strength: f32,
    partCount: u32,
}

@group(0) @binding(12) var<uniform> softCasters: array<SoftCaster, 32>;
@group(0) @binding(13) var<uniform> softCasterParts: array<Ellipsoid, 512>;
// The picture is cut into as many columns as rows. For each column in x, and each row in y, a bit for each caster that reaches into it.
@group(0) @binding(14) var<uniform> softCastersOfStrips: array<vec4u, 32>;

const PARTS_PER_CASTER = 16u;
const STRIPS = 32.0;

// In radii of the sphere around a caster. Over this distance its parts give way to one ball, as far as the surround goes.
const NEAR_RADII = 1.1;
const FAR_RADII = 1.5;

// Tangents of the lamp's angular radius. The less of the light comes from the one direction, the less sure that direction is.
const NARROWEST_SPREAD = 0.04;
const WIDEST_SPREAD = 0.22;

// What one pixel asks of one caster.
struct ShadowQuery {
    relative: vec3f,
    normal: vec3f,
    toLamp: vec3f,
    spread: f32,
    // The parts are asked about the surround, and about the lamp, only where these are above 0.
    weights: vec2f,
}

// Whether a sphere may hide some of the lamp.
fn isInLampsWay(query: ShadowQuery, toCenter: vec3f, radius: f32) -> bool {
    let along = dot(toCenter, query.toLamp);
    let width = radius + query.spread * (along + radius);
    return along > -radius && dot(toCenter, toCenter) - along * along < width * width;
}

// The shares of the surround and of the lamp that one ellipsoid hides.
fn hiddenByPart(part: Ellipsoid, query: ShadowQuery) -> vec2f {
    let toCenter = vec4f((part.center - frame.eye) - query.relative, 0.0) * part.axes;
    let squaredRadii = vec3f(part.axes[0].w, part.axes[1].w, part.axes[2].w);
    var hidden = vec2f();
    if query.weights.x > 0.0 {
        let cover = ellipsoidCover(toCenter, squaredRadii);
        hidden.x = cover.w * cosineOn(vec4f(query.normal, 0.0) * part.axes, Arrival(cover.xyz, 1.0, sqrt(cover.w)));
    }
    if AIMED_SHADOWS && query.weights.y > 0.0 {
        hidden.y = ellipsoidShadow(toCenter, squaredRadii, vec4f(query.toLamp, 0.0) * part.axes, query.spread);
    }

    // A surface that can be seen deep inside proves that the mesh is hollow there, as a dome over the level is.
    return hidden * query.weights * (part.opacity * smoothstep(0.3, 0.8, dot(toCenter / squaredRadii, toCenter)));
}

fn castersAt(relative: vec3f) -> u32 {
    let clip = frame.clipFromRelative * vec4f(relative, 1.0);
    let strips = vec2u(clamp(0.5 * STRIPS * (clip.xy / clip.w + 1.0), vec2f(), vec2f(STRIPS - 1.0)));
    return select(softCastersOfStrips[strips.x].x & softCastersOfStrips[strips.y].y, 0u, surroundings.softCasterCount == 0u);
}

// The share of a surface's baked light that gets past the dynamic instances.
fn softShadow(relative: vec3f, normal: vec3f, direction: vec4f) -> f32 {
    let casters = castersAt(relative);
    if casters == 0u {
        return 1.0;
    }

    var query = ShadowQuery(relative, normal, normal, WIDEST_SPREAD, vec2f());
    var lampShare = 0.0;
    if AIMED_SHADOWS {
        // A faint direction is mostly the bake's noise, and would throw blotches about.
        let lamp = lightmapDominantLight(direction, normal);
        lampShare = lamp.w * smoothstep(0.05, 0.3, lamp.w);
        query.toLamp = select(normal, unitOrZero(lamp.xyz), lampShare > 0.0);
        query.spread = mix(WIDEST_SPREAD, NARROWEST_SPREAD, lampShare);
    }

    var passed = vec2f(1.0);
    for (var rest = casters; rest != 0u; rest &= rest - 1u) {
        let index = firstTrailingBit(rest);
        let toCenter = (softCasters[index].center - frame.eye) - relative;
        let meters = length(toCenter);
        if meters < softCasters[index].reachMeters {
            let caster = softCasters[index];
            let strength = caster.strength * (1.0 - smoothstep(0.6, 1.0, meters / caster.reachMeters));
            let farness = smoothstep(NEAR_RADII, FAR_RADII, meters / caster.radiusMeters);
            let ball = Arrival(unitOrZero(toCenter), 1.0, min(caster.solidRadiusMeters / max(meters, 1e-9), 1.0));
            passed.x *= 1.0 - strength * farness * ball.sine * ball.sine * cosineOn(normal, ball);

            query.weights = strength * vec2f(1.0 - farness, f32(lampShare > 0.0 && isInLampsWay(query, toCenter, caster.radiusMeters)));
            for (var part = select(caster.partCount, 0u, any(query.weights > vec2f())); part < caster.partCount; part++) {
                passed *= 1.0 - hiddenByPart(softCasterParts[PARTS_PER_CASTER * index + part], query);
            }
        }
    }
    return mix(passed.x, passed.y, lampShare);
}
