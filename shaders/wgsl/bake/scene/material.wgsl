// What light finds at a point of a triangle. TraceMaterials.cs writes the records.
#include "bake/scene/triangles.wgsl"

const MATERIAL_SIZE = 15u;
const MATERIAL_GLASS_FACTORS = 2u;
const MATERIAL_TEXTURES = 3u;
const TEXTURE_SIZE = 3u;

const MATERIAL_TWO_SIDED = 1u;
const MATERIAL_MASKED = 2u;
const MATERIAL_BLENDED = 4u;
const MATERIAL_PASSES_LIGHT = 8u;
// The flags of the four textures are in the order of their records.
const MATERIAL_BASE_TEXTURE = 16u;
const MATERIAL_EMISSION_TEXTURE = 32u;
const MATERIAL_TRANSMISSION_TEXTURE = 64u;
const MATERIAL_METALLIC_TEXTURE = 128u;
const MATERIAL_ANY_TEXTURE = 240u;
const MATERIAL_GLASS = 256u;

// What a pane of clear glass lets through, after its two surfaces have each reflected 4%.
const CLEAR_GLASS_TRANSMITTANCE = 0.92;

const WRAP_CLAMP = 1u;
const WRAP_MIRROR = 2u;

struct SurfacePoint {
    albedo: vec3f,
    // The share of light that stops here.
    opacity: f32,
    // Multiplies the light that goes on. It is white except on glass.
    tint: vec3f,
    // What a ray that stops here sees. Only the share `opacity` of rays do, so on glass this is more than the material's own.
    emission: vec3f,
    isTwoSided: bool,
}

// The nearest pixel: many rays average it anyway. Colours are stored as square roots, which keeps the darks.
fn readTexture(record: u32, uvs: vec4f) -> vec4f {
    let axes = heapFloats(record);
    let image = heapWords(record + 2u);
    let uv = select(uvs.xy, uvs.zw, (image.w & 16u) != 0u);
    let placed = uv.x * axes.xy + uv.y * axes.zw + heapFloats(record + 1u).xy;
    let wrap = (vec2u(image.w) >> vec2u(0u, 2u)) & vec2u(3u);
    let mirrored = 1.0 - abs(2.0 * fract(0.5 * placed) - 1.0);
    let wrapped = select(select(fract(placed), saturate(placed), wrap == vec2u(WRAP_CLAMP)), mirrored, wrap == vec2u(WRAP_MIRROR));
    let pixel = min(vec2u(wrapped * vec2f(image.yz)), image.yz - 1u);
    return unpackRootColor(heapWord(image.x, pixel.y * image.y + pixel.x));
}

fn unpackRootColor(bits: u32) -> vec4f {
    let root = unpack4x8unorm(bits);
    return vec4f(root.rgb * root.rgb, root.a);
}

// `weights` are those of the second and third corners.
fn surfaceAt(instance: u32, triangle: u32, weights: vec2f) -> SurfacePoint {
    let record = instanceRecord(instance);
    let tables = heapWords(record + INSTANCE_SURFACE).xy;
    let tag = triangleTag(triangle);
    let material = tables.x + tag.w * MATERIAL_SIZE;
    var base = heapFloats(material);
    let emissionAndFlags = heapWords(material + 1u);
    var emission = bitcast<vec3f>(emissionAndFlags.xyz);
    let flags = emissionAndFlags.w;
    var transmissionAndMetallic = vec2f(1.0);

    if tables.y != 0u {
        var uvs = vec4f();
        var color = vec4f();
        let shares = vec3f(1.0 - weights.x - weights.y, weights);
        for (var corner = 0; corner < 3; corner++) {
            let vertex = heapWords(tables.y + tag[corner]);
            uvs += shares[corner] * vec4f(bitcast<vec2f>(vertex.xy), unpack2x16float(vertex.z));
            color += shares[corner] * unpackRootColor(vertex.w);
        }
        base *= color;

        // One loop reads whichever textures there are, so that the kernels hold one copy of the code for it.
        for (var unread = flags & MATERIAL_ANY_TEXTURE; unread != 0u; unread &= unread - 1u) {
            let flag = unread & ~(unread - 1u);
            let texel = readTexture(material + MATERIAL_TEXTURES + TEXTURE_SIZE * countOneBits(flag - MATERIAL_BASE_TEXTURE), uvs);
            base *= select(vec4f(1.0), texel, flag == MATERIAL_BASE_TEXTURE);
            emission *= select(vec3f(1.0), texel.rgb, flag == MATERIAL_EMISSION_TEXTURE);
            transmissionAndMetallic *= select(vec2f(1.0), texel.rb, vec2u(flag) == vec2u(MATERIAL_TRANSMISSION_TEXTURE, MATERIAL_METALLIC_TEXTURE));
        }
    }

    // The share of the point where there is any surface.
    let cutoff = unpack2x16float(flags).y;
    var coverage = select(1.0, base.a, (flags & MATERIAL_BLENDED) != 0u);
    coverage = select(coverage, step(cutoff, base.a), (flags & MATERIAL_MASKED) != 0u);

    let overrides = heapFloats(record + INSTANCE_OVERRIDE);
    var surface = SurfacePoint(saturate(base.rgb * overrides.rgb), coverage, vec3f(1.0), emission * overrides.a, (flags & MATERIAL_TWO_SIDED) != 0u);
    if (flags & MATERIAL_PASSES_LIGHT) != 0u {
        // No ray stops here, so there is no opacity to thin the emission.
        surface.emission *= coverage;
        surface.opacity = 0.0;
    } else if (flags & MATERIAL_GLASS) != 0u {
        transmissionAndMetallic *= heapFloats(material + MATERIAL_GLASS_FACTORS).xy;
        let passed = CLEAR_GLASS_TRANSMITTANCE * transmissionAndMetallic.x * (1.0 - transmissionAndMetallic.y);
        surface.opacity *= 1.0 - passed;
        surface.emission /= 1.0 - passed;

        // Light that misses the surface altogether, by its alpha, is not tinted.
        surface.tint = mix(vec3f(1.0), surface.albedo, coverage * passed / max(1.0 - surface.opacity, 1e-6));
    }
    return surface;
}

// Where a point is in the atlas.
struct AtlasPoint {
    // The index over all pages of the rectangle's first texel, or NONE if this side of the instance has no texels.
    first: u32,
    pageWidth: u32,
    // In texels from the rectangle's corner.
    offset: vec2f,
    // A TraceBackdrop, which is 0 unless the level is baked in regions. The rectangle is then only a window of the instance's.
    backdrop: u32,
}

fn atlasPointAt(instance: u32, triangle: u32, weights: vec2f, isBack: bool) -> AtlasPoint {
    let record = instanceRecord(instance);
    let rectangle = heapWords(record + INSTANCE_RECTANGLE);
    let tables = heapWords(record + INSTANCE_SURFACE);
    let corners = heapWords((tables.z + (triangle & ~1u)) / PAIR_SIZE + (triangle & 1u));
    let uv = unpack2x16unorm(corners.x) * (1.0 - weights.x - weights.y)
        + unpack2x16unorm(corners.y) * weights.x + unpack2x16unorm(corners.z) * weights.y;
    let size = vec2f(vec2i(vec2u(rectangle.w & 0xffffu, rectangle.w >> 16u)));
    var point = AtlasPoint(select(rectangle.x, rectangle.y, isBack), rectangle.z, clamp(uv * size, vec2f(), size - 0.01), tables.w);
    if point.backdrop != 0u {
        let window = heapWords(record + INSTANCE_WINDOW);
        point.offset -= windowPair(window.z);
        point.first = select(NONE, point.first, all(point.offset >= vec2f()) && all(point.offset < windowPair(window.w)));
    }
    return point;
}

fn windowPair(bits: u32) -> vec2f {
    return vec2f(vec2i(vec2u(bits & 0xffffu, bits >> 16u)));
}

// The same point in the backdrop, which has the instance's whole rectangle at a coarse density.
fn backdropPointOf(point: AtlasPoint, instance: u32, isBack: bool) -> AtlasPoint {
    let window = heapWords(instanceRecord(instance) + INSTANCE_WINDOW);
    let offset = (point.offset + windowPair(window.z)) / windowPair(point.backdrop).x;
    return AtlasPoint(window.x + select(0u, window.y >> 16u, isBack), window.y & 0xffffu, offset, 0u);
}
