// Cuts a tile into patches, which are runs of linked texels, and opens a poll for each.
#include "bake/spaces/poll.wgsl"

@group(1) @binding(1) var<storage, read_write> patchShapes: array<Bitboard>;

struct Links {
    right: Bitboard,
    down: Bitboard,
    nearWall: Bitboard,
    probes: Bitboard,
}

// The normals of one probe are one patch. This returns a bit for each of +X and +Y, as in `joins`, where the next texel is another.
fn probeJoins(index: u32, inTile: vec2u) -> u32 {
    var joins = 0u;
    for (var rest = select(0u, 1u, inTile.x < 7u) | select(0u, 4u, inTile.y < 7u); rest != 0u; rest &= rest - 1u) {
        let other = neighborIndex(index, firstTrailingBit(rest), 1u);
        let isSame = surfaceKind(surfaces[other].details) == TEXEL_PROBE && all(surfaces[index].position == surfaces[other].position);
        joins |= select(0u, 1u << firstTrailingBit(rest), isSame);
    }
    return joins;
}

fn findLinks(corner: vec2u, lit: Bitboard) -> Links {
    var links = Links();
    for (var rest = lit; !isEmpty(rest); rest = withoutFirst(rest)) {
        let inTile = texelOfPlace(firstPlace(rest));
        let index = texelIndex(corner + inTile);
        let board = boardOf(firstPlace(rest));
        var joins = placements[index].joins;
        if surfaceKind(surfaces[index].details) == TEXEL_PROBE {
            joins = probeJoins(index, inTile);
            links.probes |= board;
        }
        links.right |= select(Bitboard(), board, inTile.x < 7u && hasBit(joins, 0u));
        links.down |= select(Bitboard(), board, inTile.y < 7u && hasBit(joins, 2u));
        links.nearWall |= select(Bitboard(), board, (joins & JOINED_NEAR_WALL) != 0u);
    }
    return links;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) job: vec3u) {
    if !isJob(job.x) {
        return;
    }
    let corner = cornerOf(job.x);
    let lit = jobs[job.x].awake;
    let links = findLinks(corner, lit);

    // A tile of more patches than slots has some share one, though not their verdicts. Slots that are left over are emptied.
    var rest = lit;
    var openPolls = Bitboard();
    for (var number = 0u; number < PATCH_SLOTS || !isEmpty(rest); number++) {
        let slot = number % PATCH_SLOTS;
        var shape = Bitboard();
        if !isEmpty(rest) {
            shape = flooded(boardOf(firstPlace(rest)), links.right, links.down) & rest;
            let poll = &polls[firstTexelOf(corner, rest)];
            (*poll).shape = shape;
            (*poll).slotAndBits = slot
                | select(POLL_IS_NEAR_WALL, 0u, isEmpty(shape & links.nearWall)) | select(POLL_IS_PROBE, 0u, isEmpty(shape & links.probes));
            (*poll).soundings = 0u;
            atomicStore(&(*poll).depth, 0u);
            atomicStore(&(*poll).nesting, 0u);
            atomicStore(&(*poll).escapes, 0u);
            openPolls |= boardOf(firstPlace(rest));
            rest &= ~shape;
        }
        let slotShape = &patchShapes[tileIndex(corner) * PATCH_SLOTS + slot];
        *slotShape = shape | select(Bitboard(), *slotShape, number >= PATCH_SLOTS);
    }
    jobs[job.x].awake = openPolls;
}
