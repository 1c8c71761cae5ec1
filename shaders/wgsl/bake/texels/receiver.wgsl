// A texel, a vertex or one normal of a probe, as the kernels that trace light see it: they need not tell them apart.
#include "bake/lights/sources.wgsl"
#include "bake/texels/tile.wgsl"

// The part of a texel's square that its chart covers and that lies on its own side of any wall. All is in texels, from the origin.
struct Area {
    // The rectangle that the chart covers.
    middle: vec2f,
    size: vec2f,
    // A slanting edge of the chart: the way out, and how far it is.
    edge: vec3f,
    squareCenter: vec2f,
    cells: u32,
}

fn areaOf(details: u32, placement: Placement) -> Area {
    let push = placedPush(placement);
    let center = surfaceCenter(details);
    let beyond = surfaceBeyond(details);
    let outward = beyond / max(length(beyond), 1e-6);

    // A rectangle that ends at the square's sides has this size, given its middle. It stays a little short of the chart's edge.
    var size = max(1.0 - 2.0 * abs(center) - select(vec2f(), vec2f(2.0 * PAST_THE_EDGE_TEXELS), abs(center) > vec2f(0.05)), vec2f());
    size *= min(sqrt(surfaceCoverage(details) / max(size.x * size.y, 1e-6)), 1.0);
    size *= select(placedClearance(placement.bits), 0.0, (placement.joins & JOINED_AT_COVER_EDGE) != 0u);
    let toEdge = max(length(beyond) - 2.0 * PAST_THE_EDGE_TEXELS, 0.0) - dot(outward, push);
    return Area(-push, size, vec3f(outward, toEdge), center - push, placement.cellsAndPush & 0xffffu);
}

struct Receiver {
    origin: vec3f,
    normal: vec3f,
    face: vec3f,
    steps: mat2x3f,
    area: Area,
    // To the smooth surface that a coarse mesh stands for.
    bulge: vec3f,
    // On a foliage card, the way from the origin to the other side of the face. Otherwise zero.
    throughFace: vec3f,
    ignoredInstance: u32,
}

fn receiverAt(index: u32) -> Receiver {
    return receiverOn(surfaces[index], index);
}

fn receiverOn(surface: Surface, index: u32) -> Receiver {
    let normal = surfaceNormal(surface);
    if surfaceKind(surface.details) == TEXEL_PROBE {
        return Receiver(surface.position, normal, normal, mat2x3f(), Area(), vec3f(), vec3f(), surface.steps.x);
    }

    let steps = surfaceSteps(surface);
    let face = faceNormal(surface, steps);
    let placement = placements[index];
    return Receiver(
        originOf(surface, steps, face, placedPush(placement)),
        normal,
        face,
        steps,
        areaOf(surface.details, placement),
        face * (texelSize(steps) * surfaceBulge(surface.details) * placedHeadroom(placement.bits)),
        face * select(0.0, -2.0 * liftOf(surface, steps), isCard(surface)),
        NONE);
}

// A point of the receiver's area. Gather rays read its light from just that area, so a patch of sun gives back what it gets.
fn pointOf(receiver: Receiver, stratified: vec2f) -> vec3f {
    let area = receiver.area;
    var found = vec2f();
    for (var attempt = 3; attempt >= 0; attempt--) {
        let offset = area.middle + area.size * (fract(stratified + f32(attempt) * vec2f(0.618, 0.382)) - 0.5);
        let cell = vec2u(vec2i(clamp(4.0 * (offset - area.squareCenter) + 2.0, vec2f(), vec2f(3.0))));
        found = select(found, offset, hasBit(area.cells, 4u * cell.y + cell.x) && dot(area.edge.xy, offset) <= area.edge.z);
    }
    return receiver.origin + receiver.steps * found;
}

// A probe gathers bounce light at the side of its instance. See InstanceProbe.cs.
fn gatheringReceiverAt(index: u32) -> Receiver {
    let surface = surfaces[index];
    var receiver = receiverOn(surface, index);
    receiver.origin += select(vec3f(), unpackHalves(surface.steps.yz).xyz, surfaceKind(surface.details) == TEXEL_PROBE);
    return receiver;
}

fn sheetSources() -> Sources {
    return Sources(sheet.lamps, sheet.lampCount, sheet.lightTree, sheet.lightTreeStrata, sheet.isBaseLayer != 0u);
}

// One source's light at a point of the receiver. Gather rays bring the rest of an emitter's light, and they start at the origin. So
// that the two MIS weights add up to 1, what the light tree picks is weighed there too, and only its shadow is tested from the point.
fn sampleSourceAt(receiver: Receiver, position: vec3f, sources: Sources, source: u32, point: vec2f) -> LightSample {
    let isInTree = source >= sources.lampCount && source < sources.lampCount + sources.strata;
    var light = sampleSource(sources, source, select(position, receiver.origin, isInTree), receiver.normal, receiver.ignoredInstance, point);
    light.irradiance *= max(dot(receiver.normal, light.direction), 0.0);
    if isInTree && light.distance > 0.0 {
        let toLight = receiver.origin - position + light.direction * light.distance;
        light.distance = length(toLight);
        light.direction = toLight / light.distance;
    }
    light.maskLux *= max(dot(receiver.normal, light.direction), 0.0);
    return light;
}

// From a point of the receiver toward a light.
fn shadowRay(receiver: Receiver, position: vec3f, light: LightSample) -> Ray {
    // Grazing light starts from the smooth surface, or each facet would shadow the next in steps.
    let lift = receiver.bulge * saturate(2.0 - 4.0 * dot(receiver.normal, light.direction));
    let start = position + lift + select(vec3f(), receiver.throughFace, dot(light.direction, receiver.face) < 0.0);
    let reach = light.distance - length(lift) - 2.0 * roundingMargin(position);
    return Ray(start, light.direction, 0.9995 * reach, receiver.ignoredInstance, true, 0u);
}
