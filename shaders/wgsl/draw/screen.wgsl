// What the passes over the whole picture share.

struct ScreenPoint {
    @builtin(position) pixel: vec4f,
    // From (0, 0) at the top left to (1, 1).
    @location(0) @interpolate(linear) uv: vec2f,
}

// One triangle that covers the picture, at the far end of reversed depth.
fn screenCorner(index: u32) -> ScreenPoint {
    let uv = vec2f(f32(index & 1u) * 2.0, f32(index & 2u));
    return ScreenPoint(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
}
