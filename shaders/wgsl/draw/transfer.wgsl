// The shadows and the bounce light that a probe-lit mesh gives itself. RadianceTransfer.cs says what a vertex holds, and is the twin of this.
#include "common/probe.wgsl"
#include "draw/surface_inputs.wgsl"

// Four vectors of three, read as six of two.
fn loadTransfer(instance: InstanceRecord, vertex: u32, isBack: bool) -> mat4x3f {
    let sides = u32(instance.placement.w);
    let at = instance.firstLightmapUv + 6u * (vertex * sides + select(0u, sides - 1u, isBack));
    let second = lightmapUvs[at + 1u];
    let fifth = lightmapUvs[at + 4u];
    return mat4x3f(
        vec3f(lightmapUvs[at], second.x), vec3f(second.y, lightmapUvs[at + 2u]),
        vec3f(lightmapUvs[at + 3u], fifth.x), vec3f(fifth.y, lightmapUvs[at + 5u]));
}

// What to add to the irradiance that the probe would give the vertex if the rest of the mesh were not there.
fn transferredLux(h: ProbeHarmonics, instance: InstanceRecord, vertex: u32, isBack: bool) -> vec3f {
    if instance.placement.w == 0.0 {
        return vec3f();
    }

    let transfer = loadTransfer(instance, vertex, isBack);
    let axes = transpose(instance.worldFromLocal);
    let rotation = mat3x3f(unitOrZero(axes[0]), unitOrZero(axes[1]), unitOrZero(axes[2]));
    let squares = transfer[1];
    let products = transfer[2];
    let local = mat3x3f(vec3f(squares.x, products.zy), vec3f(products.z, squares.y, products.x), vec3f(products.yx, squares.z));
    let m = rotation * local * transpose(rotation);
    let mean = rotation * transfer[0];
    let share = squares.x + squares.y + squares.z;

    // Each harmonic's mean over the blocked directions. Radiance is irradiance with bands 1 and 2 multiplied by 3/2 and 4.
    let linear = 0.48860251 * (mean.y * h[1] + mean.z * h[2] + mean.x * h[3]);
    let quadratic = 1.09254843 * (m[0].y * h[4] + m[1].z * h[5] + m[0].z * h[7] + 0.5 * (m[0].x - m[1].y) * h[8])
        + 0.31539157 * (3.0 * m[2].z - share) * h[6];
    return 0.28209479 * h[0] * (transfer[3] * instance.tint - share) - 1.5 * linear - 4.0 * quadratic;
}
