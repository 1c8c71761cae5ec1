// Encodes a linear display colour for the target, so that it is made sRGB exactly once whatever the format.
#include "draw/color.wgsl"

// Whether the target holds sRGB codes, and whether it makes them itself from linear values.
override IS_ENCODED: bool;
override ENCODES_ITSELF: bool;

// What to output so that the target ends up holding these values.
fn storedAs(code: vec3f) -> vec4f {
    return vec4f(select(code, linearFromSrgb(code), ENCODES_ITSELF), 1.0);
}

fn displayOutput(color: vec3f, pixel: vec2f) -> vec4f {
    if !IS_ENCODED {
        return vec4f(color, 1.0);
    }

    // Just under one code of noise breaks up bands, and leaves an exact code as it is.
    return storedAs(saturate(srgbFromLinear(color) + (dither(pixel) - 0.5) * (0.9 / 255.0)));
}
