/* One thread's unit of work: a group of states, taken through a window of a few steps.
 *
 * A window changes the occupancy of its own rows only. States that differ in the other rows never
 * meet, so each such group is unpacked, stepped in cache and packed again on its own, with no lock.
 */
#ifndef GROUP_H
#define GROUP_H

#include "adder.h"
#include "block.h"
#include "model.h"

typedef struct {
    block *source;
    uint32_t occupied; /* differs from the block's own if it is read as its mirror image */
    uint64_t sort_key;
} group_input;

typedef struct {
    const geometry *shape;
    const model *rules;
    adder *add;
    budget *memory;
    atomic_int *status; /* work is abandoned once this is not TM_OK */

    radix base;
    uint32_t count; /* of states */
    buffer states, words;

    /* Scratch space, kept from one group to the next. */
    buffer next_states, next_words, moves, table, additions, order, records;

    uint64_t state_visits, bytes_moved;
} __attribute__((aligned(64))) group;

/* Every polynomial array has this many unused words at each end, for the adder. */
enum { GUARD_WORDS = VECTOR_WORDS };

ALWAYS_INLINE size_t padded_words(radix base, int terms) {
    return (size_t)(terms * base.digits + VECTOR_WORDS - 1) / VECTOR_WORDS * VECTOR_WORDS;
}

/* Unpacks the inputs for `steps` steps from step `row` on. */
tm_status group_load(group *g, const group_input *inputs, size_t count, int row, int steps);

tm_status group_step(group *g, const step *at);

/* Where the states with one occupancy go. */
typedef struct {
    block_list *list;   /* NULL drops them */
    bool also_mirrored; /* their mirror images are dropped, so they stand for both */
    bool only_unequal;  /* they are those mirror images: keep what differs from its own */
} destination;

typedef destination router(void *context, uint32_t occupied);

/* Packs the states into blocks. They differ only in the occupancy of `window_slots`. */
tm_status group_store(group *g, uint32_t window_slots, router *route, void *context);

void group_free(group *g);

#endif
