// Draws the instances of one mesh part.
#include "draw/baked_light.wgsl"
#include "draw/debug_views.wgsl"
#include "draw/shading.wgsl"

struct Vertex {
    @builtin(vertex_index) index: u32,
    // One for each instance: its slot, with its opacity in the top byte.
    @location(0) visible: u32,
    @location(1) position: vec3f,
    @location(2) normal: vec3f,
    @location(3) uv: vec2f,
    @location(4) secondUv: vec2f,
    @location(5) color: vec4f,
    @location(6) tangent: vec4f,
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    let instance = instances[in.visible & 0xffffffu];
    let m = instance.worldFromLocal;
    let linear = mat3x3f(m[0].xyz, m[1].xyz, m[2].xyz);
    let cofactors = mat3x3f(cross(m[1].xyz, m[2].xyz), cross(m[2].xyz, m[0].xyz), cross(m[0].xyz, m[1].xyz));

    var out: Varyings;
    out.relative = in.position * linear + (vec3f(m[0].w, m[1].w, m[2].w) - frame.eye);
    out.pixel = frame.clipFromRelative * vec4f(out.relative, 1.0);
    out.normal = unitOrZero(in.normal * cofactors) * instance.handedness;
    out.tangent = vec4f(unitOrZero(in.tangent.xyz * linear), in.tangent.w * instance.handedness);
    out.uvs = vec4f(in.uv, in.secondUv);
    out.color = in.color * vec4f(instance.tint, 1.0);
    out.backOffset = instance.backOffset;
    out.emissionScale = instance.emissionScale;
    out.opacity = f32(in.visible >> 24u) / 255.0;

    var front: BakedLight;
    var back: BakedLight;
    if LIGHTING == LIGHTING_PIXEL {
        out.pageCoordinate = lightmapCoordinate(lightmapUvs[instance.firstLightmapUv + in.index], instance.placement);
    } else if LIGHTING == LIGHTING_VERTEX {
        let texel = lightmapTexelOf(in.index, vec3u(instance.placement.xyz));
        front = vertexLight(texel, vec2f());
        back = vertexLight(texel, instance.backOffset);
    } else if LIGHTING == LIGHTING_PROBE {
        let harmonics = loadProbe(vec2u(instance.placement.xy));
        front = probeLight(harmonics, out.normal);
        back = probeLight(harmonics, -out.normal);
    }

    out.frontLux = front.lux;
    out.frontDirection = front.direction;
    if TWO_SIDED {
        out.backLux = back.lux;
        out.backDirection = back.direction;
    }
    return out;
}

// How much of the pixel the surface takes. With several samples, a mask's edge is spread over one pixel.
fn coverage(in: Varyings, alpha: f32) -> f32 {
    if BLENDED {
        return saturate(alpha) * in.opacity;
    } else if MASKED {
        let margin = alpha - material.alphaCutoff;
        let change = fwidth(alpha);
        return select(f32(margin >= 0.0), saturate(margin / change + 0.5), MULTISAMPLED && change > 1e-4 && material.alphaCutoff > 0.0);
    }
    return 1.0;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) isFront: bool) -> @location(0) vec4f {
    let isBack = TWO_SIDED && !isFront;
    let surface = readSurface(in, isBack);
    let alpha = coverage(in, surface.alpha);
    var color: vec3f;
    if VIEW == VIEW_LIT {
        color = shade(surface, bakedLight(in, isBack), towardEye(in.relative));
    } else if VIEW == VIEW_IRRADIANCE {
        color = irradianceOn(surface, bakedLight(in, isBack)) / PI;
    } else {
        color = falseColor(in, surface);
    }

    let isCutOff = CLIPPED && (in.relative.y < frame.lowestY || in.relative.y > frame.highestY);
    if isCutOff || (MASKED && alpha == 0.0) || (FADING && dither(in.pixel.xy) >= in.opacity) {
        discard;
    }
    return vec4f(preExposed(color), alpha);
}
