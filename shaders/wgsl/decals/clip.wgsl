// Fills and tidies a pool. One workgroup takes the jobs in order, a thread to a triangle, and so leaves just what DecalRing.cs would.
#include "decals/cut.wgsl"

const THREADS = 32u;

// Some triangles of one receiver, to cut with one face. DecalClipper.cs writes it.
struct Job {
    cut: Cut,
    firstSource: u32,
    sourceCount: u32,
    receiver: u32,
    decal: u32,
}

// Jobs in a row that go to one pool.
struct Run {
    firstJob: u32,
    jobCount: u32,
    maxTrianglesInDecal: u32,
    removedReceiver: u32,
}

// Kept for the spawner, since a decal may span its pools.
struct Tally {
    decal: u32,
    // Of that decal, with those that were over its limit.
    triangles: u32,
    truncatedDecals: u32,
}

@group(0) @binding(0) var<uniform> run: Run;
@group(0) @binding(1) var<storage, read> jobs: array<Job>;
@group(0) @binding(2) var<storage, read> sources: array<SourceTriangle>;
@group(1) @binding(0) var<storage, read_write> pool: Pool;
@group(1) @binding(1) var<storage, read_write> tally: Tally;

var<workgroup> counts: array<u32, THREADS>;
var<workgroup> sharedStart: u32;
var<workgroup> sharedRoom: u32;

// The sum of the threads before this one, and the sum of all.
fn scan(thread: u32, count: u32) -> vec2u {
    counts[thread] = count;
    workgroupBarrier();
    var sums = vec2u();
    for (var other = 0u; other < THREADS; other++) {
        sums += vec2u(select(0u, counts[other], other < thread), counts[other]);
    }
    workgroupBarrier();
    return sums;
}

// Takes as many of the wanted places as the decal's limit allows, and lets the oldest whole decals make way for them.
fn reserve(decal: u32, wanted: u32) {
    let limit = run.maxTrianglesInDecal;
    let before = select(0u, tally.triangles, tally.decal == decal);
    let room = min(wanted, limit - min(before, limit));
    tally = Tally(decal, before + wanted, tally.truncatedDecals + u32(before <= limit && before + wanted > limit));

    let capacity = arrayLength(&pool.triangles);
    var head = pool.firstVertex / 3u;
    var count = pool.vertexCount / 3u;
    var leaving = decal;
    while count + room > capacity || (count > 0u && leaving != decal && pool.triangles[head].decal == leaving) {
        leaving = pool.triangles[head].decal;
        head = (head + 1u) % capacity;
        count--;
    }

    pool.firstVertex = 3u * head;
    pool.vertexCount = 3u * (count + room);
    sharedStart = head + count;
    sharedRoom = room;
}

@compute @workgroup_size(THREADS)
fn clip(@builtin(local_invocation_index) thread: u32) {
    for (var index = run.firstJob; index < run.firstJob + run.jobCount; index++) {
        let job = jobs[index];
        for (var first = 0u; first < job.sourceCount; first += THREADS) {
            var triangle = DecalTriangle(SourceTriangle(), job.receiver, job.decal, array<DecalVertex, 3>());
            var fan = 0u;
            if first + thread < job.sourceCount {
                triangle.source = sources[job.firstSource + first + thread];
                fan = clipTriangle(job.cut, triangle.source);
            }

            let sums = scan(thread, fan);
            if thread == 0u {
                reserve(job.decal, sums.y);
            }
            storageBarrier();
            workgroupBarrier();

            let kept = min(fan, sharedRoom - min(sums.x, sharedRoom));
            for (var corner = 0u; kept > 0u && corner < kept + 2u; corner++) {
                triangle.vertices[1] = triangle.vertices[2];
                triangle.vertices[select(2u, 0u, corner == 0u)] = vertexAt(job.cut, triangle.source, polygon[corner]);
                if corner >= 2u {
                    pool.triangles[(sharedStart + sums.x + corner - 2u) % arrayLength(&pool.triangles)] = triangle;
                }
            }
            storageBarrier();
        }
    }
}

@compute @workgroup_size(THREADS)
fn removeReceiver(@builtin(local_invocation_index) thread: u32) {
    if thread == 0u {
        sharedRoom = pool.vertexCount / 3u;
    }
    let count = workgroupUniformLoad(&sharedRoom);
    let head = pool.firstVertex / 3u;
    let capacity = arrayLength(&pool.triangles);
    var kept = 0u;
    for (var first = 0u; first < count; first += THREADS) {
        let triangle = pool.triangles[(head + first + thread) % capacity];
        let stays = first + thread < count && triangle.receiver != run.removedReceiver;
        storageBarrier();
        let sums = scan(thread, u32(stays));
        if stays {
            pool.triangles[(head + kept + sums.x) % capacity] = triangle;
        }
        kept += sums.y;
    }
    if thread == 0u {
        pool.vertexCount = 3u * kept;
    }
}
