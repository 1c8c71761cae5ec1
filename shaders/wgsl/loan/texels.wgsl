// Light that an instance's old texels lend to its new ones, until those have been baked. LightLoan.cs writes both structs.

struct LentTexel {
    // Each is a column, and a row in the upper half.
    source: u32,
    destination: u32,
    // Four halves, in the baker's units.
    color: vec2u,
    direction: u32,
    shadowmask: u32,
}

struct Loan {
    // From the old page's units to the baker's.
    scale: f32,
    hasDirection: u32,
    hasShadowmask: u32,
    tileColumns: u32,
}

@group(0) @binding(0) var<uniform> loan: Loan;
@group(0) @binding(1) var<storage, read_write> texels: array<LentTexel>;

fn texelOf(packed: u32) -> vec2u {
    return vec2u(packed & 0xffffu, packed >> 16u);
}

fn indexOf(thread: vec3u, groups: vec3u) -> u32 {
    return thread.y * groups.x * 64u + thread.x;
}
