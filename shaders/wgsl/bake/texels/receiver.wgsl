// A texel, a vertex or one normal of a probe, as the two integrating kernels see it: they need not tell them apart.
#include "bake/texels/tile.wgsl"

struct Receiver {
    origin: vec3f,
    normal: vec3f,
    face: vec3f,
    // The sides of the area to spread samples over.
    spread: mat2x3f,
    // To the smooth surface that a coarse mesh stands for.
    bulge: vec3f,
    ignoredInstance: u32,
}

fn receiverAt(index: u32) -> Receiver {
    let surface = surfaces[index];
    let normal = surfaceNormal(surface);
    if surfaceKind(surface.details) == TEXEL_PROBE {
        return Receiver(surface.position, normal, normal, mat2x3f(), vec3f(), surface.steps.x);
    }

    let steps = surfaceSteps(surface);
    let face = faceNormal(steps, normal);
    let bits = placements[index].bits;

    let spread = steps * min(placedClearance(bits), sqrt(surfaceCoverage(surface.details)));
    let bulge = face * (texelSize(steps) * surfaceBulge(surface.details) * placedHeadroom(bits));
    return Receiver(placedOrigin(index), normal, face, spread, bulge, NONE);
}

// A probe gathers bounce light at the side of its instance. See InstanceProbe.cs.
fn gatheringReceiverAt(index: u32) -> Receiver {
    var receiver = receiverAt(index);
    if surfaceKind(surfaces[index].details) == TEXEL_PROBE {
        receiver.origin += unpackHalves(surfaces[index].steps.yz).xyz;
    }
    return receiver;
}
