#include "model.h"

#define LIST(name, moves) .name##s = moves, .name##_count = sizeof moves / sizeof *moves

/* Self-avoiding walks: a site holds one strand or one end. */
static const half_move walk_arrivals[] = {
    {0, 0, FREE, KEEP, 0},     {1, 0, ONE_STRAND, KEEP, 0}, {0, 1, ONE_STRAND, KEEP, 0},
    {1, 0, TAKEN, ADD_END, 0}, {0, 1, TAKEN, ADD_END, 0},   {1, 1, TAKEN, ADD_JOIN, 0},
};

static const half_move walk_departures[] = {
    {0, 0, FREE, KEEP, 0},       {0, 0, TAKEN, KEEP, 0}, {1, 0, ONE_STRAND, KEEP, 0},
    {0, 1, ONE_STRAND, KEEP, 0}, {1, 0, FREE, DROP, 0},  {0, 1, FREE, DROP, 0},
    {1, 1, FREE, FUSE, 0},
};

/* At most 3 arrivals lead to a state, each after at most 2 departures. */
static const model walks = {LIST(arrival, walk_arrivals), LIST(departure, walk_departures),
                            .strands_cross = false, .growth_bits = 3};

/* Self-avoiding trails: strands may share a site, where they touch or cross. */
static const half_move trail_arrivals[] = {
    {0, 0, FREE, KEEP, 0},
    {1, 0, ONE_STRAND, KEEP, 0},
    {0, 1, ONE_STRAND, KEEP, 0},
    {1, 0, FREE, ADD_END, 0},
    {0, 1, FREE, ADD_END, 0},
    {1, 1, FREE, ADD_JOIN, 0},
    {1, 1, TWO_STRANDS, IN_ORDER, 0},
    {1, 1, TWO_STRANDS, OUT_OF_ORDER, 0},
    {1, 1, ONE_STRAND, ADD_END, 0},
    {1, 1, ONE_STRAND, ADD_END, 1},
    {1, 1, FREE, ADD_TWO_ENDS, 0},
};

static const half_move trail_departures[] = {
    {0, 0, FREE, KEEP, 0},           {1, 0, ONE_STRAND, KEEP, 0}, {0, 1, ONE_STRAND, KEEP, 0},
    {1, 0, FREE, DROP, 0},           {0, 1, FREE, DROP, 0},       {1, 1, FREE, FUSE, 0},
    {1, 1, TWO_STRANDS, UNORDER, 0}, {1, 1, ONE_STRAND, DROP, 0}, {1, 1, ONE_STRAND, DROP, 1},
    {1, 1, FREE, DROP_TWO, 0},
};

/* The worst case is a free site, with at most two ends in the step. Nothing came in (after 2
 * departures), two bonds met (5), the vertical one stopped (4), the other did (2), or both (2). */
static const model trails = {LIST(arrival, trail_arrivals), LIST(departure, trail_departures),
                             .strands_cross = true, .growth_bits = 4};

const model *model_for(tm_model name) {
    return name == TM_WALKS ? &walks : &trails;
}
