/* A move's edits, chained into one table. The sweep makes every move hundreds of times, so this
 * pays, and it shows which moves change no pattern and so need no table at all. */
#ifndef CHAINS_H
#define CHAINS_H

#include "signatures/catalogue.h"
#include "signatures/moves.h"

typedef struct chain {
    struct chain *next;
    int edit_count;
    placed_edit edits[MAX_EDITS];

    bool is_possible;
    buffer table; /* padded like a family; empty if each pattern reads its own number */
} chain;

typedef struct {
    budget *memory;
    chain *found[MAX_CUT_BONDS + 1][3][MAX_CUT_BONDS + 1];
} chains;

/* Where a move starts from. */
typedef struct {
    int strands, ends_left;
    int above; /* the strands above the current site */
    uint32_t patterns;
} chain_start;

/* NULL if there is no memory. The result does not need the catalogue. */
const chain *chain_for(chains *all, const catalogue *book, chain_start from, const move *m);
void chains_free(chains *all);

#endif
