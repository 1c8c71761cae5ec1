// Keeps bilinear reads from carrying light through walls, or darkness out of solids.
// The including kernel binds `light`, the page's denoised light.
#include "bake/texels/tile.wgsl"
#include "bake/texels/records.wgsl"

// Inside a solid or a cavity: its light is never seen, and says nothing about the light next to it.
fn isHollow(index: u32) -> bool {
    let irradiance = light[index].irradiance;
    let tag = tagOf(irradiance);
    return (tag & FILTERED_UNDER_RUG) != 0u
        || (tag & (FILTERED_BURIED | FILTERED_SEES_LAMP)) == FILTERED_BURIED
        || ((tag & FILTERED_ENCLOSED) != 0u && luminance(unpackLux(irradiance).rgb) <= 10.0 * sheet.faintLux);
}

fn isPushed(index: u32) -> bool {
    return (placements[index].bits & PLACED_PUSHED) != 0u;
}

// The texel that shows the light on the far side of a wall in some direction, or NONE if that side is solid.
fn acrossWall(index: u32, direction: u32) -> u32 {
    var other = neighborIndex(index, direction, 1u);

    // A one-sided sheet pushes the texel behind it through to the front, so the light behind is one texel on.
    if isPushed(other) {
        if !hasBit((placements[other].bits >> 8u) & surfaceNeighbors(surfaces[other].details), direction) {
            return NONE;
        }
        other = neighborIndex(other, direction, 1u);
    }
    return select(other, NONE, isPushed(other) || isHollow(other));
}

struct Shade {
    irradiance: vec3f,
    shadowmask: vec4f,
}

fn shadeOf(index: u32) -> Shade {
    return Shade(unpackLux(light[index].irradiance).rgb, unpack4x8unorm(light[index].shadowmask));
}

// The corner of a room can poke into a texel's reach between the rays that it looked along. A neighbour that was pushed
// into that corner gives it away. That is weaker evidence of a wall, so only a far darker neighbour counts.
fn withoutCornerLeak(index: u32, irradiance: vec3f) -> vec3f {
    var least = irradiance;
    for (var rest = surfaceNeighbors(surfaces[index].details); rest != 0u; rest &= rest - 1u) {
        let other = neighborIndex(index, firstTrailingBit(rest), 1u);
        if isPushed(other) && !isHollow(other) {
            let steps = surfaceSteps(surfaces[index]);
            let texels = abs((placedOrigin(other) - surfaces[index].position) * steps) / vec2f(dot(steps[0], steps[0]), dot(steps[1], steps[1]));
            least = select(least, min(least, shadeOf(other).irradiance), all(texels < vec2f(1.4)));
        }
    }
    return mix(least, irradiance, smoothstep(vec3f(0.01), vec3f(0.05), least / max(irradiance, vec3f(1e-20))));
}

fn darker(one: Shade, other: Shade) -> Shade {
    return Shade(min(one.irradiance, other.irradiance), min(one.shadowmask, other.shadowmask));
}

// Reads from the open reach a hollow texel too, so it takes the light there: the darkest, in case there are two rooms.
fn filledShade(index: u32) -> Shade {
    let isUnderRug = (tagOf(light[index].irradiance) & FILTERED_UNDER_RUG) != 0u;
    var darkest = Shade(vec3f(FAR), vec4f(1.0));
    var isOpen = false;
    for (var rest = surfaceNeighbors(surfaces[index].details); rest != 0u; rest &= rest - 1u) {
        let direction = firstTrailingBit(rest);
        var other = neighborIndex(index, direction, 1u);
        if (tagOf(light[other].irradiance) & FILTERED_UNDER_RUG) != 0u && hasBit(linksOf(other), direction) {
            other = neighborIndex(other, direction, 1u);
        }
        if !isHollow(other) {
            darkest = darker(darkest, shadeOf(other));
            isOpen |= hasBit(linksOf(index), direction) && !isPushed(other);
        }
    }

    // With no wall between it and the open, it is only the shadow of a shelf or a leaf.
    if darkest.irradiance.x == FAR || (isOpen && !isUnderRug && !isPushed(index)) {
        return shadeOf(index);
    }
    return darkest;
}

// A texel that both sides of a wall read gets the darker side's light, channel by channel: a dark line along a lit
// wall passes for a contact shadow, and a bright one in a dark room does not.
fn sealedShade(index: u32) -> Shade {
    if isHollow(index) {
        return filledShade(index);
    }

    var own = shadeOf(index);
    own.irradiance = withoutCornerLeak(index, own.irradiance);
    var darkest = own;
    for (var rest = surfaceNeighbors(surfaces[index].details) & ~placements[index].bits; rest != 0u; rest &= rest - 1u) {
        let other = acrossWall(index, firstTrailingBit(rest));
        if other != NONE {
            darkest = darker(darkest, shadeOf(other));
        }
    }

    // Sides that nearly agree are left alone, or every chair leg would spread its shadow.
    let agree = smoothstep(vec3f(0.25), vec3f(0.6), darkest.irradiance / max(own.irradiance, vec3f(1e-20)));
    return Shade(mix(darkest.irradiance, own.irradiance, agree), darkest.shadowmask);
}
