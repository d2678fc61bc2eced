/* A family: the states that differ only in their pattern. It is an array, by pattern number. */
#ifndef FAMILY_H
#define FAMILY_H

#include "catalogue.h"

enum { UNSTARTED = 3 }; /* in place of a mark: no bond has been laid yet */

typedef struct {
    uint32_t occupied; /* rows whose horizontal bond is cut; never the current site's row */
    uint8_t content;   /* of the current site */
    uint8_t ends_left;
    uint8_t mark;
    uint8_t bonds; /* the occupied rows and the strands in the site */
} family_key;

/* How many cut bonds lie above the site in this row. */
static inline int bonds_above(family_key key, int row) {
    return row > 0 ? __builtin_popcount(key.occupied & ((1u << row) - 1)) : 0;
}

static inline const pattern_list *patterns_of(const catalogue *book, family_key key) {
    return &book->lists[key.bonds][key.ends_left];
}

/* The table from a family's members to its pattern list; NULL if it has them all. */
static inline const edit_table *members_of(const catalogue *book, family_key key, int row) {
    return key.content == TWO_STRANDS
               ? &patterns_of(book, key)->tables[IN_ORDER][bonds_above(key, row)]
               : NULL;
}

static inline uint32_t family_size(const catalogue *book, family_key key, int row) {
    const edit_table *members = members_of(book, key, row);
    return members ? members->size : patterns_of(book, key)->size;
}

#endif
