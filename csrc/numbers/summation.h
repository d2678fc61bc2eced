/* The inner loop: each state of a family is the sum of a few states of the step before. */
#ifndef SUMMATION_H
#define SUMMATION_H

#include "numbers/digits.h"
#include "signatures/geometry.h"
#include "signatures/pattern.h"

/* A state is its lowest power of w in the upper half, and in the lower half its origin: the word
 * at which w^0 would be. So the least of several states has the lowest power, and multiplying by w
 * is one addition. The polynomial runs up to the last power that can still lead to a route. */
typedef uint64_t state;

enum {
    CHUNK_WORDS = 8, /* sums are taken this many words at a time, whatever their length */
    MAX_STRIDE = BAND_TRACKS * MAX_DIGITS,
    BATCH = 64, /* states summed in one call; their working arrays stay in the first-level cache */
    MAX_SUMMANDS = 128,
    NO_POWER = 1000,
};

ALWAYS_INLINE state state_at(size_t word, int low, int stride) {
    return (state)low << 32 | (word - (size_t)(low * stride));
}

ALWAYS_INLINE int low_of(state s) {
    return (int)(s >> 32);
}

ALWAYS_INLINE uint32_t origin_of(state s) {
    return (uint32_t)s;
}

static const state NO_STATE = (state)NO_POWER << 32 | MAX_STRIDE;

/* Without a branch, which could not be predicted. */
ALWAYS_INLINE state state_if(bool is_live, size_t word, int low, int stride) {
    return NO_STATE ^ ((NO_STATE ^ state_at(word, low, stride)) & -(state)is_live);
}

/* CHUNK_WORDS of one member of a batch, by their position from its origin. */
typedef uint32_t chunk;
enum { CHUNK_SLACK = 16 };

ALWAYS_INLINE chunk chunk_at(int member, int position) {
    return (chunk)(position << 8 | member);
}

ALWAYS_INLINE size_t member_of(chunk c) {
    return c & 0xff;
}

ALWAYS_INLINE size_t position_of(chunk c) {
    return c >> 8;
}

/* Member i of the target gets states[undo[0][undo[1][… i]]] times factor w^shift. */
typedef struct {
    const state *states;
    uint32_t factor;
    uint8_t shift, edit_count;
    const uint32_t *undo[MAX_EDITS];
} summand;

typedef struct {
    const summand *summands;
    int summand_count, stride;
    bool scaled; /* some factor is not 1 */
    const uint64_t *source_words;
    const state *ceilings; /* by position: the states below this have a coefficient there */
    chunk *chunks;         /* room for those of a batch, and CHUNK_SLACK */

    const uint32_t *members; /* NULL if every pattern is one */
    const int16_t *highest;  /* the last useful power, by pattern */
    state *states;
    uint8_t *powers; /* how many each state has */
    uint64_t *words;
    size_t used_words, live_states;
} summation;

typedef struct {
    uint16_t gap_below, to_an_end;
    uint16_t relief; /* the horizontal bonds that a join through that gap is spared */
} bond_cost;

/* The bonds that a family has left, and what its cut bonds cost of them. */
typedef struct {
    int bonds, vertical, horizontal;
    bool halved; /* two vertical bonds make one power */
    bond_cost costs[MAX_CUT_BONDS];
} family_room;

#endif
