// Cuts a tile into patches, which are runs of linked texels, and judges the air in front of each once for all its texels.
//
// A sounding is a ray from the patch out into the air, and a second one from halfway along it. The two give how deep the
// space is. The second also tells whether it is the inside of a solid: from mid-air, a room shows mostly front faces even if
// the patch lies against the back of a thin partition. `walls` decides from this whose light a shared texel shows.
#include "bake/scene/nesting.wgsl"
#include "bake/texels/bitboard.wgsl"
#include "bake/texels/tile.wgsl"

@group(1) @binding(0) var<storage, read_write> patchShapes: array<Bitboard>;

// Each thread takes one sounding at a time.
const THREADS = 16u;

struct Links {
    lit: Bitboard,
    right: Bitboard,
    down: Bitboard,
    nearWall: Bitboard,
}

var<workgroup> threadLinks: array<Links, THREADS>;
var<workgroup> tileLinks: Links;

fn areSameProbe(index: u32, other: u32) -> bool {
    return surfaceKind(surfaces[index].details) == TEXEL_PROBE && surfaceKind(surfaces[other].details) == TEXEL_PROBE
        && all(surfaces[index].position == surfaces[other].position);
}

fn findLinks(corner: vec2u, thread: u32) -> Links {
    var links = Links();
    for (var place = thread; place < 64u; place += THREADS) {
        let index = texelIndex(corner + texelOfPlace(place));
        let board = select(Bitboard(), boardOf(place), isLit(index));
        let joins = placements[index].joins;
        links.lit |= board;
        links.right |= select(Bitboard(), board, place % 8u < 7u && (hasBit(joins, 0u) || areSameProbe(index, index + 1u)));
        links.down |= select(Bitboard(), board, place < 56u && (hasBit(joins, 2u) || areSameProbe(index, index + sheet.size.x)));
        links.nearWall |= select(Bitboard(), board, (joins & JOINED_NEAR_WALL) != 0u);
    }
    threadLinks[thread] = links;
    workgroupBarrier();
    if thread == 0u {
        for (var other = 1u; other < THREADS; other++) {
            let more = threadLinks[other];
            links = Links(links.lit | more.lit, links.right | more.right, links.down | more.down, links.nearWall | more.nearWall);
        }
        tileLinks = links;
    }
    return workgroupUniformLoad(&tileLinks);
}

// Sums over soundings.
struct Votes {
    count: f32,
    depthMeters: f32,
    nesting: f32,
    // The soundings that fell out of the bottom of the level. They say nothing about winding.
    falls: f32,
}

var<workgroup> threadVotes: array<vec4f, THREADS>;
var<workgroup> patchVotes: vec4f;

// Open air is as deep as the level is large.
fn metersInLevel(origin: vec3f, direction: vec3f, distance: f32) -> f32 {
    let exits = (select(scene.least, scene.most, direction >= vec3f()) - origin) / select(direction, vec3f(1e-18), direction == vec3f());
    return clamp(-greatest(-exits), 0.0, distance);
}

// Where no wall is near, nothing hangs on the verdict but how much noise is forgiven, and the first ray will do.
fn sound(index: u32, sample: u32, seed: u32, isNearWall: bool) -> Votes {
    let surface = surfaces[index];
    let steps = surfaceSteps(surface);
    let face = faceNormal(surface, steps);
    let origin = originOf(surface, steps, face, placedPush(placements[index]));
    let outward = sampleCosine(face, sobol(sample, seed));
    let hit = trace(Ray(origin, outward, FAR, NONE, false, seed + sample));
    let firstMeters = metersInLevel(origin, outward, hitDistance(hit));
    if !isNearWall {
        return Votes(1.0, firstMeters, f32(hit.isBack), f32(hit.instance == NONE && outward.y < 0.0));
    }

    let middle = origin + outward * (0.5 * firstMeters);
    let onward = sampleCone(face, 1.0, sobol(sample, mixSeed(seed, 1u)));
    let crossings = findCrossings(middle, onward);
    let nearest = min(crossings.fronts.x, crossings.backs.x);
    return Votes(1.0, max(firstMeters, metersInLevel(middle, onward, nearest)), nestingOf(crossings), f32(nearest == FAR && onward.y < 0.0));
}

fn meanNesting(votes: Votes) -> f32 {
    return votes.nesting / max(votes.count - votes.falls, 1.0);
}

// Takes more soundings for as long as they disagree about whether this is a solid.
fn judge(corner: vec2u, shape: Bitboard, isNearWall: bool, thread: u32) -> Space {
    var rest = shape;
    for (var skipped = (2u * thread + 1u) * boardCount(shape) / (2u * THREADS); skipped > 0u; skipped--) {
        rest = withoutFirst(rest);
    }
    let index = texelIndex(corner + texelOfPlace(firstPlace(rest)));
    let seed = hash(sheet.firstTexel + texelIndex(corner) + firstPlace(shape));

    var votes = Votes();
    loop {
        var own = Votes(1.0, FAR, 0.0, 0.0);
        if surfaceKind(surfaces[index].details) != TEXEL_PROBE {
            own = sound(index, u32(votes.count) + thread, seed, isNearWall);
        }
        threadVotes[thread] = vec4f(own.count, own.depthMeters, own.nesting, own.falls);
        workgroupBarrier();
        if thread == 0u {
            var sum = vec4f(votes.count, votes.depthMeters, votes.nesting, votes.falls);
            for (var other = 0u; other < THREADS; other++) {
                sum += threadVotes[other];
            }
            patchVotes = sum;
        }
        let sum = workgroupUniformLoad(&patchVotes);
        votes = Votes(sum.x, sum.y, sum.z, sum.w);

        // A share of so many votes has a standard error of at most a half over their root. This asks for two of those.
        let margin = abs(meanNesting(votes) - SOLID_VOTE_SHARE) * sqrt(votes.count - votes.falls);
        if margin > 1.0 || !isNearWall || votes.count >= f32(MOST_SOUNDINGS) {
            break;
        }
    }
    let nesting = u32(meanNesting(votes) + 1.0 - SOLID_VOTE_SHARE);
    return Space(votes.depthMeters / votes.count, nesting, votes.falls > BOTTOMLESS_SHARE * votes.count, 0u);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) job: vec3u, @builtin(local_invocation_index) thread: u32) {
    let corner = cornerOf(job.x);
    let links = findLinks(corner, thread);

    // Each thread collects one slot's shape. A tile of more patches than slots has some share one, though not their verdicts.
    var ownShape = Bitboard();
    var slot = 0u;
    for (var rest = links.lit; !isEmpty(rest); slot = (slot + 1u) % PATCH_SLOTS) {
        let shape = flooded(boardOf(firstPlace(rest)), links.right, links.down) & rest;
        rest &= ~shape;
        ownShape |= select(Bitboard(), shape, slot == thread);

        var space = judge(corner, shape, !isEmpty(shape & links.nearWall), thread);
        space.patchSlot = slot;
        for (var place = thread; place < 64u; place += THREADS) {
            if !isEmpty(shape & boardOf(place)) {
                placements[texelIndex(corner + texelOfPlace(place))].space = packSpace(space);
            }
        }
    }
    patchShapes[tileIndex(corner) * PATCH_SLOTS + thread] = ownShape;
    atomicAdd(&jobs[job.x].rays, raysTraced);
}

const_assert THREADS == PATCH_SLOTS;
