// A set of a tile's texels as 64 bits, in reading order. It needs no bindings.
alias Bitboard = vec2u;

fn boardOf(place: u32) -> Bitboard {
    return select(vec2u(), vec2u(1u << (place & 31u)), vec2u(place / 32u) == vec2u(0u, 1u));
}

fn boardCount(board: Bitboard) -> u32 {
    return countOneBits(board.x) + countOneBits(board.y);
}

fn isEmpty(board: Bitboard) -> bool {
    return (board.x | board.y) == 0u;
}

fn firstPlace(board: Bitboard) -> u32 {
    return select(firstTrailingBit(board.x), 32u + firstTrailingBit(board.y), board.x == 0u);
}

// The place that has `rank` others before it, by a binary search.
fn nthPlace(board: Bitboard, rank: u32) -> u32 {
    let isHigh = rank >= countOneBits(board.x);
    let word = select(board.x, board.y, isHigh);
    let before = rank - select(0u, countOneBits(board.x), isHigh);
    var place = 0u;
    for (var step = 16u; step > 0u; step >>= 1u) {
        place += select(0u, step, countOneBits(word & ((1u << (place + step)) - 1u)) <= before);
    }
    return place + select(0u, 32u, isHigh);
}

fn withoutFirst(board: Bitboard) -> Bitboard {
    return board & (board - vec2u(1u, u32(board.x == 0u)));
}

// From the tile's corner.
fn texelOfPlace(place: u32) -> vec2u {
    return vec2u(place & 7u, place >> 3u);
}

// All that can be reached from a seed, given the texels that are linked to the one on their right and to the one below.
fn flooded(seed: Bitboard, rightLinks: Bitboard, downLinks: Bitboard) -> Bitboard {
    var board = seed;
    var before = Bitboard();
    while any(board != before) {
        before = board;
        let falling = board & downLinks;
        board |= ((board & rightLinks) << vec2u(1u)) | ((board >> vec2u(1u)) & rightLinks)
            | vec2u(falling.x << 8u, (falling.y << 8u) | (falling.x >> 24u))
            | (vec2u((board.x >> 8u) | (board.y << 24u), board.y >> 8u) & downLinks);
    }
    return board;
}
