// Draws the instances of one mesh part.
#include "draw/baked_light.wgsl"
#include "draw/debug_views.wgsl"
#include "draw/deformation.wgsl"
#include "draw/glass.wgsl"
#include "draw/shading.wgsl"
#include "draw/soft_shadows.wgsl"
#include "draw/transfer.wgsl"

// What a deformation is given, and gives back.
struct MeshVertex {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
}

const REVERSE_DITHER = 1u << 23u;

struct Vertex {
    @builtin(vertex_index) index: u32,
    // One for each instance: its slot, then a bit that reverses its dither, and its opacity in the top byte.
    @location(0) visible: u32,
    @location(1) position: vec3f,
    @location(2) normal: vec3f,
    @location(3) uv: vec2f,
    @location(4) secondUv: vec2f,
    @location(5) color: vec4f,
    @location(6) tangent: vec4f,
}

// Decals call this too. What varies across a triangle must also be in `addShare` of decals/draw.wgsl.
fn surfaceVertex(in: Vertex) -> Varyings {
    let local = deform(MeshVertex(in.position, in.normal, in.uv), frame.seconds);
    let instance = instances[in.visible & (REVERSE_DITHER - 1u)];
    let m = instance.worldFromLocal;
    let linear = mat3x3f(m[0].xyz, m[1].xyz, m[2].xyz);
    let cofactors = mat3x3f(cross(m[1].xyz, m[2].xyz), cross(m[2].xyz, m[0].xyz), cross(m[0].xyz, m[1].xyz));

    var out: Varyings;
    out.relative = local.position * linear + (vec3f(m[0].w, m[1].w, m[2].w) - frame.eye);
    out.pixel = frame.clipFromRelative * vec4f(out.relative, 1.0);
    out.normal = unitOrZero(local.normal * cofactors) * instance.handedness;
    out.tangent = vec4f(unitOrZero(in.tangent.xyz * linear), in.tangent.w * instance.handedness);
    out.uvs = vec4f(local.uv, in.secondUv);
    out.color = in.color * vec4f(instance.tint, 1.0);
    out.backOffset = instance.backOffset;
    out.emissionScale = instance.emissionScale;
    out.opacity = f32(in.visible >> 24u) / select(255.0, -255.0, (in.visible & REVERSE_DITHER) != 0u);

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
        front.lux = max(front.lux + transferredLux(harmonics, instance, in.index, false), vec3f());
        back.lux = max(back.lux + transferredLux(harmonics, instance, in.index, true), vec3f());
        front.shadowmask = probeShadowmask(vec2u(instance.placement.xy));
    }

    out.frontLux = front.lux;
    out.frontDirection = front.direction;
    out.shadowmask = front.shadowmask;
    if TWO_SIDED {
        out.shadowmask = max(front.shadowmask, back.shadowmask);
        out.backLux = back.lux;
        out.backDirection = back.direction;
    }
    return out;
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    return surfaceVertex(in);
}

// At a triangle's edge the pixel's middle may lie outside the chart, and far outside if the triangle is seen edge on. This moves the
// coordinate to a sample that is covered. Centroid interpolation is meant for that, but lavapipe gets it wrong in perspective.
fn coveredCoordinate(in: Varyings, samples: u32) -> vec2f {
    // Over w, it is linear on the screen.
    let middle = vec3f(in.pageCoordinate, 1.0) * in.pixel.w;
    let first = vec4f(vec4u(firstTrailingBit(samples)) == vec4u(0u, 1u, 2u, 3u));
    let offset = vec2f(dot(first, vec4f(-0.125, 0.375, -0.375, 0.125)), dot(first, vec4f(-0.375, -0.125, 0.125, 0.375)));
    let moved = middle + dpdx(middle) * offset.x + dpdy(middle) * offset.y;
    return select(moved.xy / moved.z, in.pageCoordinate, (samples & 15u) == 15u);
}

// How much of the pixel the surface takes. With several samples, a mask's edge is spread over one pixel.
fn coverage(in: Varyings, alpha: f32) -> f32 {
    if BLENDED {
        return saturate(alpha) * abs(in.opacity);
    } else if GLASS {
        return f32(!MASKED || alpha >= material.alphaCutoff) * abs(in.opacity);
    } else if MASKED {
        let margin = alpha - material.alphaCutoff;
        let change = fwidth(alpha);
        return select(f32(margin >= 0.0), saturate(margin / change + 0.5), MULTISAMPLED && change > 1e-4 && material.alphaCutoff > 0.0);
    }
    return 1.0;
}

// In whole steps, so that two levels of detail whose opacities add up to 1 share the pixels out with no gap and no overlap.
fn isDitheredAway(in: Varyings) -> bool {
    let rank = min(floor(255.0 * dither(in.pixel.xy)), 254.0);
    return select(rank, 254.0 - rank, in.opacity < 0.0) >= round(255.0 * abs(in.opacity));
}

fn isCutOff(in: Varyings) -> bool {
    return CLIPPED && (in.relative.y < frame.lowestY || in.relative.y > frame.highestY);
}

// Decals call this too.
fn surfaceFragment(interpolated: Varyings, isFront: bool, samples: u32) -> vec4f {
    var in = interpolated;
    if MULTISAMPLED && LIGHTING == LIGHTING_PIXEL && VIEW <= VIEW_IRRADIANCE {
        in.pageCoordinate = coveredCoordinate(interpolated, samples);
    }

    let isBack = TWO_SIDED && !isFront;
    let surface = readSurface(in, isBack);
    let alpha = coverage(in, surface.alpha);
    var color: vec3f;
    if VIEW == VIEW_LIT {
        var light = bakedLight(in, isBack);
        if SOFT_SHADOWS {
            light.lux *= softShadow(in.relative, surface.meshNormal, light.direction);
        }
        color = shade(surface, light, in.relative);
    } else if VIEW == VIEW_IRRADIANCE {
        color = irradianceOn(surface, bakedLight(in, isBack)) / PI;
    } else {
        color = falseColor(in, surface);
    }

    if isCutOff(in) || (MASKED && alpha == 0.0) || (FADING && isDitheredAway(in)) {
        discard;
    }
    if GLASS {
        // Premultiplied: its reflections and its emission are as strong as if it stopped all light. A debug view's colour is not.
        let opacity = glassAt(surface, alpha, dot(surface.normal, towardEye(in.relative))).opacity;
        return vec4f(preExposed(color) * select(opacity, alpha, VIEW == VIEW_LIT), opacity);
    }
    return vec4f(preExposed(color), alpha);
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) isFront: bool, @builtin(sample_mask) samples: u32) -> @location(0) vec4f {
    return surfaceFragment(in, isFront, samples);
}

// The first of the two draws of glass.
@fragment
fn tintFragment(in: Varyings, @builtin(front_facing) isFront: bool) -> @location(0) vec4f {
    let surface = readSurface(in, TWO_SIDED && !isFront);
    let glass = glassAt(surface, coverage(in, surface.alpha), dot(surface.normal, towardEye(in.relative)));
    return vec4f(select(glass.tint, vec3f(1.0), isCutOff(in)), 1.0);
}

// Cuts holes in a shadow map. Glass or a blended surface covers as many texels as it stops light, and the filter averages them.
@fragment
fn shadowFragment(in: Varyings) {
    var alpha = baseColorAt(in).a;
    if GLASS {
        let surface = readSurface(in, false);
        let glass = glassAt(surface, coverage(in, alpha), 1.0);
        alpha = 1.0 - (1.0 - glass.opacity) * luminanceOf(glass.tint);
    }
    if alpha < select(material.alphaCutoff, dither(in.pixel.xy) + 1e-4, BLENDED || GLASS) {
        discard;
    }
}
