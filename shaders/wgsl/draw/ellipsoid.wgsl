// How much light an ellipsoid keeps from a point. All vectors are in its own axes, and `toCenter` runs from the point to its middle.

// SoftCasters.cs writes it.
struct Ellipsoid {
    center: vec3f,
    opacity: f32,
    // Each is a unit axis, with the squared radius along it in w.
    axes: mat3x4f,
}

// The direction in which it lies, and in w the share of even light that it keeps from a surface facing that way (its form factor).
//
// Both follow in closed form from the confocal ellipsoid through the point, whose squared radii are all greater by one amount.
// Newton's method finds that amount, in one step for a sphere.
fn ellipsoidCover(toCenter: vec3f, squaredRadii: vec3f) -> vec4f {
    var growth = max(dot(toCenter, toCenter) - max(squaredRadii.x, max(squaredRadii.y, squaredRadii.z)), 0.0);
    growth = betterGrowth(betterGrowth(betterGrowth(growth, toCenter, squaredRadii), toCenter, squaredRadii), toCenter, squaredRadii);
    let shrink = squaredRadii / (squaredRadii + growth);
    let inward = toCenter / (squaredRadii + growth);
    let inverse = 1.0 / max(dot(inward, inward), 1e-30);
    return vec4f(inward * sqrt(inverse), sqrt(saturate(shrink.x * shrink.y * shrink.z * dot(inward, toCenter / squaredRadii) * inverse)));
}

fn betterGrowth(growth: f32, toCenter: vec3f, squaredRadii: vec3f) -> f32 {
    let inward = toCenter / (squaredRadii + growth);
    let level = dot(inward, toCenter);
    return max(growth + level * (level - 1.0) / max(dot(inward, inward), 1e-30), 0.0);
}

// The share that it hides of a round lamp far away. `spread` is the tangent of the lamp's angular radius.
fn ellipsoidShadow(toCenter: vec3f, squaredRadii: vec3f, toLamp: vec3f, spread: f32) -> f32 {
    // Where the ray passes it, the cone to the lamp has this radius. So the shadow is sharp at a foot and soft at the head.
    let middle = dot(toCenter, toLamp);
    let halfDepth = sqrt(dot(toLamp * toLamp, squaredRadii));
    let meters = clamp(dot(toCenter / squaredRadii, toLamp) / dot(toLamp / squaredRadii, toLamp), middle - halfDepth, middle + halfDepth);
    let blur = spread * max(meters, 0.0);

    // Seen from the lamp it is an ellipse. These are its two radii, and the squares of the ray's place along them.
    let right = normalize(cross(toLamp, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(toLamp.x) > 0.7)));
    let up = cross(toLamp, right);
    let widths = vec2f(dot(right * right, squaredRadii), dot(up * up, squaredRadii));
    let skew = vec2f(0.5 * (widths.x - widths.y), dot(right * up, squaredRadii));
    let radii = sqrt(max(0.5 * (widths.x + widths.y) + length(skew) * vec2f(1.0, -1.0), vec2f(1e-18)));
    let place = vec2f(dot(toCenter, right), dot(toCenter, up));
    let lean = dot(skew, vec2f(place.x * place.x - place.y * place.y, 2.0 * place.x * place.y)) / max(length(skew), 1e-30);
    let squares = max(0.5 * (dot(place, place) + lean * vec2f(1.0, -1.0)), vec2f());

    // Of the ellipse and the lamp's disc, the larger sets the shadow's size and the smaller the width of its edge.
    let outer = max(radii, vec2f(blur));
    let shares = squares / (outer * outer) + 1e-12;
    let edge = max(dot(shares, min(radii, vec2f(blur)) / outer) / (shares.x + shares.y), 1e-3);
    let inside = smoothstep(-1.0, 1.0, (1.0 - sqrt(shares.x + shares.y)) / edge);
    return select(0.0, inside * (radii.x / outer.x) * (radii.y / outer.y), meters > 0.0);
}
