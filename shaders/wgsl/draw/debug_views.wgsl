// The views that show data in false colour. They are neither exposed nor tone mapped.
#include "draw/baked_light.wgsl"
#include "draw/material.wgsl"

// Grey with no placement, green per pixel, blue per vertex, orange for a probe.
fn policyColor() -> vec3f {
    let colors = array(vec3f(0.3), vec3f(0.1, 0.6, 0.15), vec3f(0.1, 0.25, 0.85), vec3f(0.9, 0.35, 0.05));
    return colors[LIGHTING];
}

// A square for each texel: violet at 1/8 texel a metre or less, blue at 1, green at 8, red at 64 or more.
fn texelDensityColor(in: Varyings) -> vec3f {
    let texel = in.pageCoordinate * vec2f(textureDimensions(colorPage));
    let texelsPerPixel = abs(determinant(mat2x2f(dpdx(texel), dpdy(texel))));
    let level = clamp(log2(max(texelsPerPixel / length(cross(dpdx(in.relative), dpdy(in.relative))), 1e-9)) / 6.0 - 1.0, -2.0, 1.0);
    let square = f32((u32(texel.x) + u32(texel.y)) & 1u);
    return (0.1 + 0.8 * saturate(vec3f(max(level, -1.0 - level), 1.0 - abs(level), -level))) * (0.5 + 0.5 * square);
}

// RefinementView.cs puts each tile's state in place of the shadowmask.
fn refinementColor(in: Varyings) -> vec3f {
    let state = select(vec4f(), bakedLight(in, false).shadowmask, SHADOWMASK);
    return mix(mix(mix(vec3f(0.3), vec3f(0.1, 0.6, 0.15), state.g), vec3f(0.9, 0.35, 0.05), state.r), vec3f(0.1, 0.25, 0.85), state.b);
}

fn falseColor(in: Varyings, surface: Surface) -> vec3f {
    // A lamp at the eye shows the shapes.
    let headlight = 0.4 + 0.6 * abs(dot(surface.meshNormal, towardEye(in.relative)));
    if VIEW == VIEW_ALBEDO {
        return surface.color;
    } else if VIEW == VIEW_POLICY {
        return policyColor() * headlight;
    } else if VIEW == VIEW_REFINEMENT {
        return refinementColor(in) * headlight;
    } else if LIGHTING == LIGHTING_PIXEL {
        return texelDensityColor(in) * headlight;
    }
    return vec3f(0.3 * headlight);
}
