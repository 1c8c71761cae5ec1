// Turns baked light into the radiance that leaves a surface. All three lighting policies come through here.
#include "common/lightmap.wgsl"
#include "draw/material.wgsl"

fn normalReflectance(surface: Surface) -> vec3f {
    return mix(vec3f(0.04), surface.color, surface.metallic);
}

fn schlick(atNormal: vec3f, atGrazing: vec3f, cosine: f32) -> vec3f {
    let x = 1.0 - saturate(cosine);
    return mix(atNormal, atGrazing, x * x * x * x * x);
}

// The share of even light that is reflected specularly. Roughness takes away the brightening at grazing angles.
fn specularAlbedo(surface: Surface, toEye: vec3f) -> vec3f {
    let atNormal = normalReflectance(surface);
    return schlick(atNormal, max(atNormal, vec3f(1.0 - surface.roughness)), dot(surface.normal, toEye));
}

// GGX with height-correlated Smith masking, for a width `alpha`. Times the irradiance, it gives radiance.
fn specularBrdf(surface: Surface, alpha: f32, toEye: vec3f, toLight: vec3f) -> vec3f {
    let half = unitOrZero(toEye + toLight);
    let cosHalf = saturate(dot(surface.normal, half));
    let cosines = max(vec2f(dot(surface.normal, toEye), dot(surface.normal, toLight)), vec2f(1e-3));
    let alphaSquared = alpha * alpha;
    let spread = cosHalf * cosHalf * (alphaSquared - 1.0) + 1.0;
    let masking = dot(cosines.yx, sqrt(cosines * cosines * (1.0 - alphaSquared) + alphaSquared));
    return schlick(normalReflectance(surface), vec3f(1.0), dot(toEye, half)) * (0.5 * alphaSquared / (PI * spread * spread * masking));
}

fn irradianceOn(surface: Surface, light: BakedLight) -> vec3f {
    return light.lux * select(1.0, lightmapDirectional(light.direction, surface.normal), DIRECTIONAL && NORMAL_MAP);
}

// The diffuse layer gets what the specular one lets through, so a white surface in even light sends back exactly E / pi.
fn shade(surface: Surface, light: BakedLight, toEye: vec3f) -> vec3f {
    let reflected = specularAlbedo(surface, toEye);
    let diffuse = surface.color * (1.0 - surface.metallic) * (1.0 - reflected) / PI;
    var specular = reflected / PI;
    if DIRECTIONAL {
        // The less of the light comes from the one direction, the less sure that direction is, and the wider its highlight.
        let lamp = lightmapDominantLight(light.direction, surface.meshNormal);
        let alpha = clamp(surface.roughness * surface.roughness + 0.25 * (1.0 - lamp.w), 0.04, 1.0);
        specular = mix(specular, specularBrdf(surface, alpha, toEye, lamp.xyz), lamp.w);
    }
    return irradianceOn(surface, light) * surface.occlusion * (diffuse + specular) + surface.emissionNits;
}
