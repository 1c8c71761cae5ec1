// Reads what is in a page's slots as the renderer does. PageSource.cs binds it.
#include "common/lightmap.wgsl"
#include "draw/color.wgsl"

struct Source {
    luxPerUnit: f32,
    encoding: u32,
    isSrgb: u32,
    hasDirection: u32,
    alphaAllowsBicubic: u32,
    page: u32,
}

// An sRGB format has decoded what the encoding needs as it was stored.
fn sourceLux(source: Source, texel: vec4f) -> vec3f {
    let stored = select(texel.rgb, srgbFromLinear(texel.rgb), source.isSrgb != 0u);
    return source.luxPerUnit * lightmapDecode(vec4f(stored, texel.a), source.encoding);
}
