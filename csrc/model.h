/* The contract between the engine and a model. The engine knows nothing of how paths may meet.
 *
 * A column of R rows takes R + 1 steps. Step r departs from the site in row r - 1 and arrives at
 * the site in row r, so that states rest in the middle of a site. There a strand has forgotten
 * whether it came from above or from the left, and has not chosen its way out: half the states.
 *
 * A model lists the ways to arrive and to depart. Together they spell out one rule: choose the
 * outgoing bonds, then a partial matching of the occupied half-bonds; an unmatched one is an end.
 * Patterns keep their promises, so no loop and no third end can arise.
 */
#ifndef MODEL_H
#define MODEL_H

#include "pattern.h"

typedef enum {
    FREE,
    ONE_STRAND,
    TWO_STRANDS,
    TAKEN, /* no strand is passing, and none may start */
    CONTENT_COUNT
} site_content;

static inline int strands_in(site_content content) {
    return content == TAKEN ? 0 : (int)content;
}

/* Half of a site's move: its two incoming bonds, or its two outgoing ones. */
typedef struct {
    bool vertical, horizontal; /* which of the two are occupied */
    site_content content;      /* after an arrival, before a departure */
    edit undo;
    int offset; /* 1 if the edit applies to the second of two occupied bonds */
} half_move;

typedef struct {
    const half_move *arrivals, *departures;
    int arrival_count, departure_count;
    bool strands_cross;

    /* No state is a sum of more than 2^growth_bits others. This sizes the arithmetic, and the
     * engine fails the run if it is untrue. */
    int growth_bits;
} model;

enum { MAX_GROWTH_BITS = 4 };

const model *model_for(tm_model name);

#endif
