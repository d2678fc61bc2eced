/* A family: the states that differ only in their pattern. It is an array, by pattern number. */
#ifndef FAMILY_H
#define FAMILY_H

#include "signatures/catalogue.h"
#include "signatures/tally.h"

typedef struct {
    slot_set occupied; /* never in the current site's row */
    uint8_t content;   /* of the current site */
    uint8_t ends_left;
    uint8_t tally;
    uint8_t bonds;     /* the strands in the slots and in the site */
    uint8_t diagonals; /* laid so far */
} family_key;

/* How many cut bonds lie above the site in this row. */
static inline int bonds_above(const geometry *shape, family_key key, int row) {
    return count_of(strands_among(shape, key.occupied) & slots_above(shape, row));
}

/* Until an end is placed, the cut bonds fix how often each gap has been crossed, modulo 2, and so
 * whether the vertical bonds laid are odd. */
static inline int vertical_parity(const geometry *shape, family_key key, int row) {
    slot_set rows = strands_among(shape, key.occupied);
    rows |= strands_in(key.content) % 2 ? (slot_set)1 << first_slot(shape, row) : 0;
    return __builtin_parityll(rows & shape->odd_rows);
}

/* A closed route never places an end, so its states hold w^v as the power ⌊v/2⌋. */
static inline int bonds_per_power(const geometry *shape) {
    return shape->strip.closed ? 2 : 1;
}

static inline family_key mirror_image(const geometry *shape, family_key key) {
    key.occupied = mirror_rows(shape, key.occupied);
    key.tally = shape->strip.tallies.mirror[key.ends_left][key.tally];
    return key;
}

/* Whether the rows above this one show that the mirror image is kept instead: it has the lower of
 * the first two mirrored rows that differ. The caps' rows come first, and then the others from the
 * middle outward, so that most of them are known well before the column ends. */
static inline bool yields_to_its_image(const geometry *shape, slot_set occupied, int row) {
    slot_set lower = slots_above(shape, row) & ~slots_above(shape, (shape->rows + 1) / 2);
    slot_set differing = (occupied ^ mirror_rows(shape, occupied)) & lower;
    slot_set first =
        differing & shape->bottom_cap_row ? shape->bottom_cap_row : differing & -differing;
    return (first & ~occupied) != 0;
}

static inline const pattern_list *patterns_of(const catalogue *book, family_key key) {
    return &book->lists[key.bonds][key.ends_left];
}

/* The table from a family's members to its pattern list; NULL if it has them all. */
static inline const edit_table *members_of(const catalogue *book, family_key key, int row) {
    return key.content == TWO_STRANDS && book->shape->rules.forgets_order
               ? &patterns_of(book, key)->tables[IN_ORDER][bonds_above(book->shape, key, row)]
               : NULL;
}

static inline uint32_t family_size(const catalogue *book, family_key key, int row) {
    const edit_table *members = members_of(book, key, row);
    return members ? members->size : patterns_of(book, key)->size;
}

#endif
