/* A signature: what the part of the strip that is not yet swept must do with each cut bond.
 *
 * The bond is empty, or the future joins it to another cut bond, or runs it to an end of the path.
 * Recording the future instead of the past (Clisby and Jensen 2012) makes pruning nearly free: the
 * vertical bonds still needed are the summed heights of the promised joins, and a move changes at
 * most three of them.
 *
 * Each cut bond has a five-bit slot that holds its partner's slot number, so a join is made or
 * undone by one exclusive or, and signatures need no relabelling to be compared.
 */
#ifndef SIGNATURE_H
#define SIGNATURE_H

#include <assert.h>

#include "trailmill.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

__extension__ typedef unsigned __int128 uint128;
typedef uint128 signature;

enum {
    SLOT_BITS = 5,
    SLOT_CODES = 1 << SLOT_BITS,

    EMPTY = 0,
    KINK = 1,      /* the one vertical bond that the boundary cuts */
    FIRST_ROW = 2, /* row r has slot FIRST_ROW + r */
    END = 31,      /* the partner of a bond that runs to an end */

    /* There is no slot 0; its bits hold the rest of the state. */
    MARK_BITS = 3,
    UNSTARTED = 3, /* in place of a mark: no bond has been laid yet */
    ONE_END = 4,
    ENDS_LEFT_BITS = 12,
    SITE_TAKEN = 16, /* a walk has visited the current site and left no strand in it */
};

static_assert(SLOT_BITS * (FIRST_ROW + TM_MAX_ROWS) <= 128, "the slots must fit a signature");

ALWAYS_INLINE signature slot_holding(int slot, int code) {
    return (signature)(unsigned)code << (SLOT_BITS * slot);
}

ALWAYS_INLINE int partner(signature key, int slot) {
    return (int)(key >> (SLOT_BITS * slot)) & (SLOT_CODES - 1);
}

ALWAYS_INLINE int mark_of(signature key) {
    return (int)key & MARK_BITS;
}

ALWAYS_INLINE int ends_left(signature key) {
    return ((int)key & ENDS_LEFT_BITS) / ONE_END;
}

/* Finds the slots that run to an end, all at once: END is the only code with every bit set. */
ALWAYS_INLINE int find_end_slots(signature key, int slots[2]) {
    const signature lowest_bits = (((signature)1 << 125) - 1) / 31 - 1;
    signature pairs = key & key >> 1;
    signature found = pairs & pairs >> 2 & key >> 4 & lowest_bits;
    int count = ends_left(key);
    for (int i = 0; i < count; i++, found &= found - 1) {
        uint64_t low = (uint64_t)found;
        int bit = low ? __builtin_ctzll(low) : 64 + __builtin_ctzll((uint64_t)(found >> 64));
        slots[i] = bit / SLOT_BITS;
    }
    return count;
}

/* A signature with its polynomial in w, of which only w^low to w^high can matter. */
typedef struct {
    signature key;
    uint32_t occupied; /* a bit for each occupied row slot, at its slot number */
    uint32_t index;    /* of the first word of the polynomial; in a move, of the source state */
    uint8_t need;      /* vertical bonds that the signature has promised */
    uint8_t low, high;
    uint8_t laid;  /* horizontal bonds laid in this column and charged to the limits */
    uint8_t shift; /* in a move: the power of w that it multiplies by */
    uint8_t fan_in;
} state;

static_assert(sizeof(state) == 32, "two states share a cache line");

#endif
