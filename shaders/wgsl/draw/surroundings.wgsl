// How much there is of what lights a surface at run time. SceneBindings.cs writes it.

struct Surroundings {
    lampCount: u32,
    probeCount: u32,
    // The shadow maps that look straight down on the level, and so tell where the sky is open. With none, the sky is not reflected.
    skyCover: vec2u,
    softCasterCount: u32,
}

@group(0) @binding(3) var<uniform> surroundings: Surroundings;
