// Looks around each texel with short rays, and records plain facts: which neighbours are in sight, whether something lies
// on it, and which chart goes on past its edge. It does not decide what is a solid. The kernels in `spaces` do that.
#include "bake/texels/glance.wgsl"
#include "bake/texels/sliver.wgsl"

struct Survey {
    glance: Glance,
    ring: Ring,
    // From the texel's position into a strip of open surface, or zero.
    push: vec2f,
}

// Every texel takes a glance. One that is crowded looks around in a ring, and one that is then found under a solid looks for a way out.
// All their rays share this loop, so that the tracer is compiled once, and threads at different stages still trace together.
fn survey(site: Site) -> Survey {
    var glance = beginGlance(site);
    var ring = openRing();
    var sliver = Sliver(0u, vec2f(FAR, 0.0));
    while (glance.turns | ring.turns | sliver.turns) != 0u {
        var ray = ShortRay();
        if glance.turns != 0u {
            ray = aimGlance(site, glance);
        } else if ring.turns != 0u {
            ray = aimRing(site, ring);
        } else {
            ray = aimSliver(site, ring, sliver);
        }

        let sight = look(ray);
        if glance.turns != 0u {
            noteGlance(site, &glance, sight);
            ring.turns = select(0u, 0xffu, glance.isCrowded);
        } else if ring.turns != 0u {
            noteRing(site, &ring, ray, sight);
            sliver.turns = select(0u, sliverTurns(ring.exits), all(site.push == vec2f()));
        } else {
            noteSliver(site, &sliver, ray, sight);
        }
    }
    return Survey(glance, ring, select(sliver.nearest, vec2f(), sliver.nearest.x == FAR));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let index = texelIndex(cornerOf(job.x) + thread.xy);
    let surface = surfaces[index];
    let kind = surfaceKind(surface.details);
    var placement = Placement(PLACED, 0u, vec2u(NONE), 0u, 0u);

    // It looks around where it is, and a second time if it has to be pushed into a sliver of open surface.
    var push = vec2f();
    for (var looks = hasScene() && kind != TEXEL_EMPTY && kind != TEXEL_PROBE; looks; looks = any(push != vec2f())) {
        let site = siteAt(index, surface, push);
        let found = survey(site);
        let isPushed = any(site.push != vec2f());
        placement.bits = found.ring.open | PLACED | select(0u, PLACED_PUSHED, isPushed) | select(0u, PLACED_COVERED, found.glance.isCovered)
            | found.ring.cornerBits | (u32(15.0 * found.ring.clearance) << PLACED_CLEARANCE_SHIFT)
            | (u32(15.0 * found.glance.headroom) << PLACED_HEADROOM_SHIFT);
        placement.cellsAndPush = found.ring.cells | pack4x8snorm(vec4f(0.0, 0.0, site.push));
        placement.seam = select(found.glance.seam, vec2u(NONE), isPushed);
        push = select(found.push, vec2f(), any(push != vec2f()));
    }
    placements[index] = placement;
    atomicAdd(&jobs[job.x].rays, raysTraced);
}
