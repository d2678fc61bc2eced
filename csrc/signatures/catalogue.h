/* Every pattern that a strip can need, numbered, with each edit as a table of those numbers.
 *
 * It is built once for a run. After that no pattern is hashed, compared or even looked at: the
 * states of one set of rows are an array, and a move is an index table into another such array.
 */
#ifndef CATALOGUE_H
#define CATALOGUE_H

#include "runtime/budget.h"
#include "runtime/pool.h"
#include "signatures/geometry.h"
#include "signatures/need.h"

/* Sends each pattern to the number of its edited form. "None" is the size of the list that it
 * points into; one extra entry sends none to none, so that tables chain without a test. */
typedef struct {
    uint32_t *entries;
    uint32_t size;
} edit_table;

enum { PROFILE_SLACK = 32 };

/* The patterns with one number of bonds and of ends left. With no bonds there is one for a finished
 * route and one for a route not yet begun. */
typedef struct {
    uint32_t size;

    /* Their needs: a byte for each pattern at each bond, and then one for the horizontal bonds. */
    buffer profiles;

    edit_table tables[EDIT_COUNT][MAX_CUT_BONDS + 1]; /* by position; no entries if of no use */

    buffer keys, slots; /* a hash table, kept only while the edit tables are built */
} pattern_list;

typedef struct {
    budget *memory;
    atomic_int *status;
    const geometry *shape;
    int max_bonds;
    pattern_list lists[MAX_CUT_BONDS + 3][3]; /* by bonds and ends left; the last two are empty */
} catalogue;

/* A failure is recorded in `status`. Call catalogue_free either way. */
void catalogue_build(catalogue *book, const geometry *shape, pool *threads, budget *memory,
                     atomic_int *status);
void catalogue_free(catalogue *book);

uint32_t longest_pattern_list(const catalogue *book);

#endif
