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
    firstPart: u32,
    endPart: u32,
    strength: f32,
}

@group(0) @binding(12) var<uniform> softCasters: array<SoftCaster, 32>;
@group(0) @binding(13) var<uniform> softCasterParts: array<Ellipsoid, 512>;

// Tangents of the lamp's angular radius. The less of the light comes from the one direction, the less sure that direction is.
const NARROWEST_SPREAD = 0.04;
const WIDEST_SPREAD = 0.22;

// The shares of the surround and of the lamp that one ellipsoid hides.
fn hiddenByPart(part: Ellipsoid, relative: vec3f, normal: vec3f, lamp: vec4f) -> vec2f {
    let toCenter = vec4f((part.center - frame.eye) - relative, 0.0) * part.axes;
    let squaredRadii = vec3f(part.axes[0].w, part.axes[1].w, part.axes[2].w);
    let cover = ellipsoidCover(toCenter, squaredRadii);
    var hidden = vec2f(cover.w * cosineOn(vec4f(normal, 0.0) * part.axes, Arrival(cover.xyz, 1.0, sqrt(cover.w))), 0.0);
    if AIMED_SHADOWS {
        hidden.y = ellipsoidShadow(toCenter, squaredRadii, vec4f(lamp.xyz, 0.0) * part.axes, mix(WIDEST_SPREAD, NARROWEST_SPREAD, lamp.w));
    }

    // A surface that can be seen deep inside proves that the mesh is hollow there, as a dome over the level is.
    return hidden * (part.opacity * smoothstep(0.3, 0.8, dot(toCenter / squaredRadii, toCenter)));
}

// The share of a surface's baked light that gets past the dynamic instances.
fn softShadow(relative: vec3f, normal: vec3f, direction: vec4f) -> f32 {
    var lamp = vec4f(normal, 0.0);
    if AIMED_SHADOWS {
        // A faint direction is mostly the bake's noise, and would throw blotches about.
        let found = lightmapDominantLight(direction, normal);
        let share = found.w * smoothstep(0.05, 0.3, found.w);
        lamp = select(lamp, vec4f(unitOrZero(found.xyz), share), share > 0.0);
    }

    var passed = vec2f(1.0);
    for (var index = 0u; index < surroundings.softCasterCount; index++) {
        let caster = softCasters[index];
        let offset = ((caster.center - frame.eye) - relative) / caster.reachMeters;
        if dot(offset, offset) < 1.0 {
            let strength = caster.strength * (1.0 - smoothstep(0.6, 1.0, length(offset)));
            for (var part = caster.firstPart; part < caster.endPart; part++) {
                passed *= 1.0 - strength * hiddenByPart(softCasterParts[part], relative, normal, lamp);
            }
        }
    }
    return mix(passed.x, passed.y, lamp.w);
}
