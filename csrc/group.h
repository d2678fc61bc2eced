/* One thread's unit of work: a group of families, taken through a window of a few steps.
 *
 * A window changes the occupancy of its own rows only. States that differ in the other rows never
 * meet, so each such group is unpacked, stepped in cache and packed again on its own, with no lock.
 */
#ifndef GROUP_H
#define GROUP_H

#include "block.h"
#include "column.h"
#include "summation.h"

/* Where a family goes after a window. */
typedef struct {
    block_list *list;   /* NULL drops it */
    bool also_mirrored; /* its mirror image is dropped, so it stands for both */
} destination;

typedef destination router(void *context, family_key key);

/* A window of the layer that is being swept. */
typedef struct {
    window_plan plan;
    const step *steps[MAX_WINDOW_STEPS];
    int limit[TM_MAX_ROWS + 1]; /* vertical_limit, by the bonds laid in this column */
    router *route;
    void *route_context;
} window;

typedef struct group_input {
    struct group_input *next;
    block *source;
    family_key key; /* differs from the block's own if it is read as its mirror image */
} group_input;

typedef struct {
    family_key key;
    uint32_t size;
    size_t first_state; /* its states are followed by one NO_STATE, for "none" in an edit table */
} family;

/* The group's states between two steps. */
typedef struct {
    buffer families, states, powers, words;
    size_t family_count, state_count, word_count;
} generation;

typedef struct {
    const geometry *shape;
    const catalogue *book;
    const vector_code *code;
    budget *memory;
    atomic_int *status;

    radix base;
    generation now, next;
    buffer targets, summands, target_numbers, highest,
        records; /* scratch, kept from group to group */
    uint64_t state_visits, bytes_moved;
} __attribute__((aligned(64))) group;

tm_status group_load(group *g, const window *w, const group_input *inputs);
tm_status group_step(group *g, const window *w, const step *at);
tm_status group_store(group *g, const window *w);
void group_free(group *g);

void generation_clear(generation *states);

/* Makes room for one more family, which counts only once generation_keep is called. */
family *generation_draft(generation *states, budget *memory, family_key key, uint32_t size);
void generation_keep(generation *states);

/* Makes room for this many more words. */
bool generation_reserve(generation *states, budget *memory, size_t words);

#endif
