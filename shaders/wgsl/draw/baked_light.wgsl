// Reads an instance's baked light from its page: in the fragment stage per pixel, and in the vertex stage for the other policies.
#include "common/lightmap.wgsl"
#include "common/probe.wgsl"
#include "draw/color.wgsl"
#include "draw/surface_inputs.wgsl"

@group(1) @binding(0) var<uniform> luxPerUnit: f32;
@group(1) @binding(1) var colorPage: texture_2d<f32>;
@group(1) @binding(2) var directionPage: texture_2d<f32>;
@group(1) @binding(3) var pageSampler: sampler;
@group(1) @binding(4) var shadowmaskPage: texture_2d<f32>;

fn luxFromTexel(texel: vec4f) -> vec3f {
    // An sRGB format has decoded what the encoding needs as it was stored.
    let stored = select(texel.rgb, srgbFromLinear(texel.rgb), SRGB_PAGE);
    return luxPerUnit * lightmapDecode(vec4f(stored, texel.a), ENCODING);
}

fn shadowmaskAt(coordinate: vec2f) -> vec4f {
    if SHADOWMASK && VIEW == VIEW_REFINEMENT {
        return textureLoad(shadowmaskPage, vec2u(coordinate * vec2f(textureDimensions(shadowmaskPage))), 0);
    } else if SHADOWMASK {
        return textureSampleLevel(shadowmaskPage, pageSampler, coordinate, 0.0);
    }
    return vec4f();
}

fn shadowmaskOfTexel(texel: vec2i) -> vec4f {
    return shadowmaskAt((vec2f(texel) + 0.5) / vec2f(textureDimensions(colorPage)));
}

fn pixelLight(coordinate: vec2f) -> BakedLight {
    var light = BakedLight(vec3f(), vec4f(), shadowmaskAt(coordinate));
    if BICUBIC {
        light.lux = luxPerUnit * lightmapSampleSmooth(colorPage, pageSampler, coordinate);
    } else {
        light.lux = luxFromTexel(textureSampleLevel(colorPage, pageSampler, coordinate, 0.0));
    }
    if DIRECTIONAL || AIMED_SHADOWS {
        light.direction = textureSampleLevel(directionPage, pageSampler, coordinate, 0.0);
    }
    return light;
}

fn vertexLight(texel: vec2u, pageOffset: vec2f) -> BakedLight {
    let moved = vec2i(texel) + vec2i(round(pageOffset * vec2f(textureDimensions(colorPage))));
    var light = BakedLight(luxFromTexel(textureLoad(colorPage, moved, 0)), vec4f(), shadowmaskOfTexel(moved));
    if DIRECTIONAL || AIMED_SHADOWS {
        light.direction = textureLoad(directionPage, moved, 0);
    }
    return light;
}

fn addProbeTexel(sum: ProbeHarmonics, corner: vec2u, column: u32, row: u32) -> ProbeHarmonics {
    return probeAddTexel(sum, 4u * row + column, luxFromTexel(textureLoad(colorPage, corner + vec2u(column, row), 0)));
}

// Written out, because a software adapter does not unroll the loop, and then keeps the harmonics in memory.
fn addProbeRow(sum: ProbeHarmonics, corner: vec2u, row: u32) -> ProbeHarmonics {
    let half = addProbeTexel(addProbeTexel(sum, corner, 0u, row), corner, 1u, row);
    return addProbeTexel(addProbeTexel(half, corner, 2u, row), corner, 3u, row);
}

fn loadProbe(corner: vec2u) -> ProbeHarmonics {
    return addProbeRow(addProbeRow(addProbeRow(ProbeHarmonics(), corner, 0u), corner, 1u), corner, 2u);
}

// Only the texels that face a lamp have seen it. Any lamp is 26 degrees or more above the horizon of one of these six.
fn probeShadowmask(corner: vec2u) -> vec4f {
    let texel = 1.0 / vec2f(textureDimensions(colorPage));
    let first = (vec2f(corner) + 0.5) * texel;
    return max(
        max(eitherShadowmask(first, texel, 0.0, 0.0), eitherShadowmask(first, texel, 1.0, 0.0)), eitherShadowmask(first, texel, 0.0, 2.0));
}

// Opposite normals are as far from the two ends of a row.
fn eitherShadowmask(first: vec2f, texel: vec2f, column: f32, row: f32) -> vec4f {
    return max(shadowmaskAt(first + vec2f(column, row) * texel), shadowmaskAt(first + vec2f(3.0 - column, row) * texel));
}

fn probeLight(harmonics: ProbeHarmonics, normal: vec3f) -> BakedLight {
    return BakedLight(probeIrradiance(harmonics, normal), probeDirection(harmonics, normal), vec4f());
}

fn bakedLight(in: Varyings, isBack: bool) -> BakedLight {
    var light = BakedLight(frame.ambientLux, vec4f(), vec4f());
    if LIGHTING == LIGHTING_PIXEL {
        light = pixelLight(in.pageCoordinate + select(vec2f(), in.backOffset, isBack));
    } else if LIGHTING != LIGHTING_NONE {
        let lux = max(select(in.frontLux, in.backLux, isBack), vec3f());
        light = BakedLight(lux, select(in.frontDirection, in.backDirection, isBack), saturate(in.shadowmask));
    }
    if TWO_SIDED && isBack && all(in.backOffset == vec2f(-1.0)) {
        light = BakedLight(vec3f(), vec4f(0.5, 0.5, 0.5, 0.5), vec4f());
    }
    light.shadowmask = select(vec4f(1.0), light.shadowmask, SHADOWMASK);

    // A back that borrows the front's texels is shaded as if that light came from its own side.
    if LIGHTING != LIGHTING_PROBE && isBack && all(in.backOffset == vec2f()) {
        light.direction = vec4f(1.0 - light.direction.xyz, light.direction.w);
    }
    return light;
}
