/* How paths may meet themselves, and what a site must remember for that. */
#ifndef MODEL_H
#define MODEL_H

#include "signatures/tally.h"

typedef struct {
    bool may_revisit;      /* a site may hold several strands or ends */
    bool strands_cross;    /* which takes four bonds at a site */
    bool remembers_visits; /* a visited site must be told from a free one, which costs states */
    bool forgets_order;    /* two strands in a site that has just two ways out are one state */
} model;

static inline model model_for(const tm_strip *strip) {
    bool trails = strip->model == TM_TRAILS;
    bool cross = trails && !strip->grid.alternate_right && !strip->grid.alternate_down;
    return (model){.may_revisit = trails,
                   .strands_cross = cross,
                   .remembers_visits = !trails || is_tallied(&strip->tallies, TM_REVISIT, 0),
                   .forgets_order = cross && !strip->grid.diagonals};
}

/* The strands that wait in a site for another of its bonds. TAKEN has none, but has been visited.
 * A site that the sweep has not reached keeps its content in two bits, so has no THREE_STRANDS. */
typedef enum { FREE, ONE_STRAND, TWO_STRANDS, TAKEN, THREE_STRANDS, CONTENT_COUNT } site_content;

static inline int strands_in(site_content content) {
    return content == TAKEN ? 0 : content == THREE_STRANDS ? 3 : (int)content;
}

/* Between a content and its slots, in which each strand is a bit. It is its own inverse. */
static inline unsigned as_slots(unsigned content) {
    return content ^ content >> 1;
}

#endif
