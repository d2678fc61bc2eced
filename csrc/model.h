/* The contract between the engine and a model. The engine knows nothing of how paths may meet.
 *
 * A column of R rows takes R + 1 steps. Step r leaves the site in row r - 1 and arrives at the site
 * in row r, so that states rest in the middle of a site. There a strand has forgotten whether it
 * came from the left or from above, and has not yet chosen its way out, which halves the states.
 * One strand in a site sits in the row's slot, a second in the kink's.
 *
 * The sweep starts from the signature UNSTARTED with its ends left. A route is complete when its
 * signature is empty at the end of a column.
 */
#ifndef MODEL_H
#define MODEL_H

#include "geometry.h"

typedef struct {
    const geometry *shape;
    int row;
    bool top_cap_used, bottom_cap_used; /* in an earlier column */
    int limit[TM_MAX_ROWS + 2];         /* vertical_limit, by the bonds laid in this column */
} step;

/* One state has at most this many moves: two for each cut bond and a few with ends, each followed
 * by up to four arrivals. */
enum { MAX_MOVES = 4 * (2 * TM_MAX_ROWS + 12) };

typedef struct {
    /* Writes the moves of states[first] to states[last - 1] that can still lead to a route within
     * the limits, and returns how many. A move is its target state with the range of powers that it
     * brings. A move that can be made in two ways is written twice. It may scribble on one more. */
    size_t (*list_moves)(const step *at, const state *states, uint32_t first, uint32_t last,
                         state *moves);

    /* No state is the target of more than 2^growth_bits moves. This bounds the arithmetic. */
    int growth_bits;
} model;

extern const model walks_model, trails_model;

#endif
