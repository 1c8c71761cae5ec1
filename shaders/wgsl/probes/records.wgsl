// The probes of all pages, by slot: PROBE_TEXELS of these for each.
#include "common/probe.wgsl"

struct ProbeTexel {
    // In the units of the baker's pages.
    irradiance: vec3f,
    shadowmask: u32,
}
