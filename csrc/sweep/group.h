/* One thread's unit of work: a group of families, taken through a window of a few steps.
 *
 * A window changes its own slots only. States that differ in the other slots never
 * meet, so each such group is unpacked, stepped in cache and packed again on its own, with no lock.
 */
#ifndef GROUP_H
#define GROUP_H

#include "numbers/vectors.h"
#include "storage/depot.h"
#include "sweep/column.h"

/* In place of a window, for routes that are complete. */
enum { FINISHED = -1 };

/* Where some tracks of a family go after a window. */
typedef struct {
    place to;
    track_range tracks;
    int growth; /* of the top cap */
    int views;
} destination;

/* A window of the layer that is being swept. */
typedef struct {
    window_plan plan;
    step (*steps)[2]; /* as in `column` */
    int digit_bits, bottom_cap;
    int charge; /* of its layer */

    depot *store;
    int (*route)(void *context, family_key key, track_range tracks,
                 destination to[MOST_PARTS]); /* how many */
    tm_status (*finish)(void *context, family_key key, track_range tracks, int lowest_power,
                        const planes *sums);
    void *context;
} window;

typedef struct {
    family_key key;
    uint32_t size;
    size_t first_state; /* its states are followed by one NO_STATE, for "none" in an edit table */

    /* Its polynomials lie end to end. These three are known once a step has made it. */
    size_t first_word;
    uint32_t live, powers;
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

    track_range tracks;
    int digits;
    int stride; /* the words of one power: every digit of every track */

    /* Before the first polynomial and after the last, so that any origin can be read from. */
    size_t guard_words;

    generation now, next;
    /* Scratch, kept from group to group. */
    buffer targets, summands, highest, ceilings, chunks, planes, records, blocks, labels;
    buffer index; /* of the targets, or of the blocks */
    int index_bits;
    uint64_t state_visits, bytes_moved;
} __attribute__((aligned(64))) group;

tm_status group_load(group *g, const window *w, const reading *inputs);
tm_status group_step(group *g, const window *w, const step *at);
tm_status group_store(group *g, const window *w);
void group_free(group *g);

/* Those from this word on, with the first of these tracks. */
static inline polynomials group_polynomials(const group *g, size_t word, track_range tracks) {
    return (polynomials){(uint64_t *)g->now.words.data + word, g->tracks.count, g->digits,
                         tracks.first - g->tracks.first};
}

/* Gives the planes their words, which last until the next call. */
static inline bool group_reserve_planes(group *g, planes *p) {
    size_t words = OCTET + (size_t)p->digits * plane_words(p);
    if (!buffer_reserve(&g->planes, g->memory, words * sizeof(uint64_t), 0)) {
        return false;
    }
    p->words = (uint64_t *)g->planes.data + OCTET;
    return true;
}

/* Sets the stride for the group's tracks and digits, and all that depends on it. */
bool group_lay_out(group *g);

void generation_clear(const group *g, generation *states);

/* Makes room for one more family, which counts only once generation_keep is called. */
family *generation_draft(generation *states, budget *memory, family_key key, uint32_t size);
void generation_keep(generation *states);

/* Makes room for this many more words. */
bool generation_reserve(const group *g, generation *states, size_t words);

#endif
