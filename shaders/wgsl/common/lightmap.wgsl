// Reads a lightmap page. It declares no bindings, so a game with its own renderer can include it as it is.
// Pass a linear, clamping sampler, and multiply a decoded colour by the page's lux per unit to get irradiance.

// LightmapEncoding.cs has the same numbers.
const LIGHTMAP_LINEAR = 0u;
const LIGHTMAP_RGBM_8 = 1u;
const LIGHTMAP_RGBM_GAMMA = 2u;
const LIGHTMAP_RGBM_LINEAR = 3u;
const LIGHTMAP_DOUBLE_LDR_GAMMA = 4u;
const LIGHTMAP_DOUBLE_LDR_LINEAR = 5u;

fn lightmapCoordinate(lightmapUv: vec2f, scaleOffset: vec4f) -> vec2f {
    return lightmapUv * scaleOffset.xy + scaleOffset.zw;
}

// Where vertex or probe normal `index` is, in a rectangle given as its left, top and width.
fn lightmapTexelOf(index: u32, rectangle: vec3u) -> vec2u {
    return rectangle.xy + vec2u(index % rectangle.z, index / rectangle.z);
}

fn lightmapLinearFromSrgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

// Takes the values as they are stored, which is what a texture whose format is not sRGB gives.
fn lightmapDecode(texel: vec4f, encoding: u32) -> vec3f {
    switch encoding {
        case LIGHTMAP_RGBM_8: { return 8.0 * texel.a * texel.rgb; }
        case LIGHTMAP_RGBM_GAMMA: { return 5.0 * texel.a * texel.rgb; }
        case LIGHTMAP_RGBM_LINEAR: { return 34.493242 * pow(max(texel.a, 1e-9), 2.2) * lightmapLinearFromSrgb(texel.rgb); }
        case LIGHTMAP_DOUBLE_LDR_GAMMA: { return 2.0 * texel.rgb; }
        case LIGHTMAP_DOUBLE_LDR_LINEAR: { return 4.59482 * lightmapLinearFromSrgb(texel.rgb); }
        default: { return texel.rgb; }
    }
}

// A cubic B-spline over 4 by 4 texels. Its weights are all positive, so each pair of texels is one bilinear read.
fn lightmapBicubic(page: texture_2d<f32>, linear: sampler, coordinate: vec2f) -> vec3f {
    let size = vec2f(textureDimensions(page));
    let position = coordinate * size - 0.5;
    let t = fract(position);
    let s = 1.0 - t;
    let first = s * s * s / 6.0;
    let last = t * t * t / 6.0;
    let lowWeight = first + 2.0 / 3.0 + t * t * (0.5 * t - 1.0);
    let low = (position - t + 0.5 - first / lowWeight) / size;
    let high = (position - t + 1.5 + last / (1.0 - lowWeight)) / size;
    let top = mix(textureSampleLevel(page, linear, vec2f(high.x, low.y), 0.0), textureSampleLevel(page, linear, low, 0.0), lowWeight.x);
    let bottom = mix(textureSampleLevel(page, linear, high, 0.0), textureSampleLevel(page, linear, vec2f(low.x, high.y), 0.0), lowWeight.x);
    return mix(bottom.rgb, top.rgb, lowWeight.y);
}

// Reads a page that Kiln baked. Its alpha is 0 where a bicubic read would reach through a wall or off the chart.
fn lightmapSampleSmooth(page: texture_2d<f32>, linear: sampler, coordinate: vec2f) -> vec3f {
    let bilinear = textureSampleLevel(page, linear, coordinate, 0.0);
    if bilinear.a > 0.0 {
        return mix(bilinear.rgb, lightmapBicubic(page, linear, coordinate), min(bilinear.a, 1.0));
    }
    return bilinear.rgb;
}

// The factor on the baked irradiance for another world normal than the baked one, from a texel of the direction page.
fn lightmapDirectional(direction: vec4f, normal: vec3f) -> f32 {
    return max(dot(normal, direction.xyz - 0.5) + 0.5, 0.0) / max(direction.w, 1e-4);
}

// Explains a direction texel as one lamp and an even surround: the direction to the lamp, and in w its share of the irradiance.
fn lightmapDominantLight(direction: vec4f, bakedNormal: vec3f) -> vec4f {
    // Even light has the mean direction 2/3 n. So mean = share * lamp + (1 - share) * even, a quadratic since the lamp is a unit vector.
    let even = bakedNormal * (2.0 / 3.0);
    let excess = direction.xyz * 2.0 - 1.0 - even;
    let along = dot(excess, even);
    let share = 1.8 * (along + sqrt(along * along + dot(excess, excess) / 1.8));
    let lamp = (excess + share * even) / max(share, 1e-4);
    return vec4f(lamp, min(share, 1.0) * saturate(8.0 * dot(lamp, bakedNormal)));
}
