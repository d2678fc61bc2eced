/* One thread's unit of work: a group of families, taken through a window of a few steps.
 *
 * A window changes the occupancy of its own rows only. States that differ in the other rows never
 * meet, so each such group is unpacked, stepped in cache and packed again on its own, with no lock.
 */
#ifndef GROUP_H
#define GROUP_H

#include "depot.h"
#include "summation.h"

/* Where some lanes of a family go after a window. */
typedef struct {
    place to;
    lane_range lanes;
    int growth; /* of the top cap */
    int views;
} destination;

/* A window of the layer that is being swept. */
typedef struct {
    window_plan plan;
    step (*steps)[2]; /* as in `column` */
    int bottom_cap;
    int limit[TM_MAX_ROWS + 1]; /* vertical_limit, by the bonds laid in this column */

    depot *store;
    int (*route)(void *context, family_key key, lane_range lanes,
                 destination to[MOST_PARTS]); /* how many */
    void (*deliver)(void *context, place to, const block_label *label, const uint8_t *records);
    void *context;
} window;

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

    lane_range lanes;
    radix base;
    int stride; /* the words of one power: every digit of every lane */

    /* Before the first polynomial and after the last, so that any origin can be read from. */
    size_t guard_words;

    generation now, next;
    buffer targets, summands, target_numbers, highest,
        records; /* scratch, kept from group to group */
    uint64_t state_visits, bytes_moved;
} __attribute__((aligned(64))) group;

tm_status group_load(group *g, const window *w, const reading *inputs);
tm_status group_step(group *g, const window *w, const step *at);
tm_status group_store(group *g, const window *w);
void group_free(group *g);

void generation_clear(const group *g, generation *states);

/* Makes room for one more family, which counts only once generation_keep is called. */
family *generation_draft(generation *states, budget *memory, family_key key, uint32_t size);
void generation_keep(generation *states);

/* Makes room for this many more words. */
bool generation_reserve(const group *g, generation *states, size_t words);

#endif
