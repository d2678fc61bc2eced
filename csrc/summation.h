/* The inner loop: each state of a family is the sum of a few states of the step before. */
#ifndef SUMMATION_H
#define SUMMATION_H

#include "digits.h"
#include "geometry.h"
#include "model.h"

/* A state is its lowest power of w in the upper half, and in the lower half its origin: the word
 * at which w^0 would be. So the least of several states has the lowest power, and multiplying by w
 * is one addition. The polynomial runs up to the last power that can still lead to a route. */
typedef uint64_t state;

enum {
    CHUNK_WORDS = 16, /* sums are taken this many words at a time, whatever their length */
    MAX_STRIDE = BAND_LANES * MAX_DIGITS,
    BATCH = 64, /* states summed in one call; their working arrays stay in the first-level cache */
    MAX_SUMMANDS = 64,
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

/* Member i of the target gets states[undo_departure[undo_arrival[i]]] times factor w^shift. */
typedef struct {
    const uint32_t *undo_arrival, *undo_departure; /* NULL for no change */
    const state *states;
    int shift;
    uint32_t factor;
} summand;

typedef struct {
    const summand *summands;
    int summand_count, stride;
    bool scaled; /* some factor is not 1 */
    const uint64_t *source_words;

    const uint32_t *members; /* NULL if every pattern is one */
    const int16_t *highest;  /* the last useful power, by pattern */
    state *states;
    uint8_t *powers; /* how many each state has */
    uint64_t *words;
    size_t used_words, live_states;
} summation;

/* What a family's bonds cost in vertical bonds still to come. */
typedef struct {
    int bonds, limit;
    bool halved; /* two of them make one power */
    uint16_t gap_below[MAX_CUT_BONDS], reach[MAX_CUT_BONDS];
} family_heights;

typedef struct {
    /* For each pattern, the limit less the heights of its joins and the reach of its ends.
     * It reads and writes up to PROFILE_SLACK entries too many. */
    void (*find_highest)(const family_heights *heights, const uint8_t *profiles, size_t size,
                         int16_t *highest);

    /* Sums up to BATCH members. It may write CHUNK_WORDS past what it uses. */
    void (*sum_batch)(summation *sum, uint32_t first, int count);
} vector_code;

/* NULL if this processor lacks the instruction set. */
const vector_code *vector_code_for(tm_isa isa);

#endif
