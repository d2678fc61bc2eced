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

#include "signatures/pattern.h"

typedef enum {
    FREE,
    ONE_STRAND,
    TWO_STRANDS,
    TAKEN, /* no strand is passing, but the site has been visited */
    CONTENT_COUNT
} site_content;

static inline int strands_in(site_content content) {
    return content == TAKEN ? 0 : (int)content;
}

/* Half of a site's move: its two incoming bonds, or its two outgoing ones. */
typedef struct {
    bool vertical, horizontal; /* which of the two are occupied */
    uint8_t content;           /* a site_content: after an arrival, before a departure */
    uint8_t undo;              /* an edit */
    uint8_t offset;            /* 1 if the edit applies to the second of two occupied bonds */
    uint8_t revisits;          /* that it makes, in a model that counts them */
} half_move;

typedef struct {
    const half_move *arrivals, *departures;
    int arrival_count, departure_count;
    bool strands_cross;
} model;

const model *model_for(const tm_strip *strip);

#endif
