// What every pass knows about the view. Positions are relative to the eye, which keeps their precision far from the origin.

// FrameRecord.cs writes it.
struct Frame {
    clipFromRelative: mat4x4f,
    eye: vec3f,
    // The HDR target holds nits times this.
    preExposure: f32,
    forward: vec3f,
    // 1 for a perspective view, 0 for an orthographic one.
    perspective: f32,
    // From the middle of the view to its right and top edges, one metre ahead.
    right: vec3f,
    lowestY: f32,
    up: vec3f,
    highestY: f32,
    skyNits: vec3f,
    skyTurns: f32,
    ambientLux: vec3f,
    seconds: f32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

const PI = 3.14159265;

// Keeps a bright pixel from becoming a half float's infinity.
fn preExposed(nits: vec3f) -> vec3f {
    return clamp(nits * frame.preExposure, vec3f(), vec3f(65000.0));
}

fn unitOrZero(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-36));
}

fn towardEye(relative: vec3f) -> vec3f {
    return unitOrZero(mix(-frame.forward, -relative, frame.perspective));
}
