// One sample of direct light is one sample of each source: every listed lamp, then a few strata of the light tree,
// then the sky's highlights. A few lamps are therefore exact at once, and thousands cost no more than the strata.
#include "bake/lights/sky.wgsl"
#include "bake/lights/tree.wgsl"
#include "bake/texels/tile.wgsl"

fn sourceCount(strata: u32) -> u32 {
    return sheet.lampCount + strata + select(0u, 1u, sheet.isBaseLayer != 0u && scene.skyHighlightCount > 0u);
}

fn sampleSource(source: u32, strata: u32, position: vec3f, normal: vec3f, ignoredInstance: u32, point: vec2f) -> LightSample {
    if source >= sheet.lampCount + strata {
        return sampleSkyHighlight(point);
    }

    var pick = Pick(LINK_IS_LAMP | (sheet.lamps + source * LIGHT_SIZE), 1.0, point.x);
    if source >= sheet.lampCount {
        pick = pickLight(sheet.lightTree, position, normal, min((f32(source - sheet.lampCount) + point.x) / f32(strata), 0.9999999));
        pick.inverseProbability /= f32(strata);
    }

    var sample = noLight();
    if (pick.link & LINK_IS_LAMP) != 0u {
        sample = sampleLamp(pick.link & LINK_PLACE, position, vec2f(pick.rest, point.y));
    } else if (pick.link & LINK_IS_EMITTER) != 0u {
        sample = sampleEmitter(pick.link & LINK_PLACE, position, normal, ignoredInstance, vec2f(pick.rest, point.y));
    }
    sample.irradiance *= pick.inverseProbability;
    return sample;
}
