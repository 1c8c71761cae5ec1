// Closes a tile's polls, except those whose soundings still disagree about whether the space is a solid.
#include "bake/spaces/poll.wgsl"

// Returns whether it is closed.
fn count(corner: vec2u, index: u32) -> bool {
    let poll = &polls[index];
    let bits = (*poll).slotAndBits;
    let soundings = (*poll).soundings + SOUNDINGS_PER_ROUND;
    let escapes = atomicLoad(&(*poll).escapes);
    let falls = f32(escapes & 0xffffu);

    // Open sky above the ground is no solid. But the void around a level says nothing about winding, and is as wide above as below.
    let votes = f32(soundings) - falls - min(falls, f32(escapes >> 16u));
    let nesting = f32(atomicLoad(&(*poll).nesting)) / VOTE_PARTS / max(votes, 1.0);

    // A share of so many votes has a standard error of at most a half over their root. This asks for two of those.
    if abs(nesting - SOLID_VOTE_SHARE) * sqrt(votes) <= 1.0 && (bits & POLL_IS_NEAR_WALL) != 0u && soundings < MOST_SOUNDINGS {
        (*poll).soundings = soundings;
        return false;
    }

    let meanMeters = f32(atomicLoad(&(*poll).depth)) / DEPTH_PARTS * (*poll).levelMeters / f32(soundings);
    let depthMeters = select(meanMeters, FAR, (bits & POLL_IS_PROBE) != 0u);
    let space = packSpace(Space(depthMeters, u32(nesting + 1.0 - SOLID_VOTE_SHARE), falls > BOTTOMLESS_SHARE * f32(soundings), bits & 0xffu));
    for (var rest = (*poll).shape; !isEmpty(rest); rest = withoutFirst(rest)) {
        placements[firstTexelOf(corner, rest)].space = space;
    }
    return true;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) job: vec3u) {
    if !isJob(job.x) {
        return;
    }
    let corner = cornerOf(job.x);
    var openPolls = Bitboard();
    for (var rest = jobs[job.x].awake; !isEmpty(rest); rest = withoutFirst(rest)) {
        openPolls |= select(boardOf(firstPlace(rest)), Bitboard(), count(corner, firstTexelOf(corner, rest)));
    }
    jobs[job.x].awake = openPolls;
}
