/* What the swept part of a strip can look like from the rest, and how one more site changes that.
 *
 * A boundary moves through the strip a site at a time, down each column in turn. It cuts one
 * horizontal bond in each row, and one vertical bond. They are numbered from the top:
 *
 *        o---o---0        before the site in row 1,        o---o---0        and after it
 *        |   1                                             |   |
 *        o-2 *                                             o---*---1
 *        |                                                 |   2
 *        o-3                                               o-3
 *
 * The swept part of a path is a set of strands. A signature says where the strand of each cut bond
 * leads, and nothing else about the past can matter to the future.
 */
#ifndef SIGNATURE_H
#define SIGNATURE_H

#include "memory.h"

#include <stdint.h>

typedef enum {
    ALL,     /* undirected, with the ends anywhere */
    ROOTED,  /* starting on the bottom row */
    BRIDGES, /* from the bottom row to the top row */
    LOOPS,   /* closed and undirected */
} Kind;

typedef struct {
    bool trails; /* or else walks */
    Kind kind;
    int rows; /* including those of the caps */
    /* 1 for a cap above, 2 for one below as well. A cap's row holds at most one straight segment,
     * and no end. Its bonds, and the two that lead to it, are not counted in h and v. */
    int caps;
} Strip;

enum { MAX_BONDS = 16 };
/* While a site is added, its four sides are numbered after the cut bonds. */
enum { UP = MAX_BONDS, LEFT, RIGHT, DOWN, PLACES };
/* Where a bond leads, if not to another. START is told from END only until both are placed. */
enum { UNUSED = -1, END = -2, START = -3 };

typedef struct {
    int8_t leads_to[PLACES];
} Signature;

/* Every signature that a strip's boundary could have. The first has no bonds. */
typedef struct {
    Signature *signatures;
    uint32_t count;
    uint32_t *hash_table;
    int hash_bits;
} Catalogue;

Catalogue list_signatures(Strip strip);
uint32_t number_of(const Catalogue *catalogue, const Signature *signature);

/* The numbers of what a signature can become. A finished path has the number `catalogue->count`. */
typedef struct {
    uint32_t to[32]; /* A trail has at most 17. */
    uint8_t count;
} Successors;

Successors add_site(Strip strip, const Catalogue *catalogue, Signature signature, int row,
                    bool cap_has_begun);
/* The vertical bond's place moves from the bottom of one column to the top of the next. */
Signature next_column(Signature signature);

static inline bool is_cap_row(Strip strip, int row) {
    return (strip.caps >= 1 && row == 0) || (strip.caps == 2 && row == strip.rows - 1);
}

#endif
