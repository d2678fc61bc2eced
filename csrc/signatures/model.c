#include "signatures/model.h"

#include "signatures/tally.h"

#define LIST(name, moves) .name##s = moves, .name##_count = sizeof moves / sizeof *moves

/* Self-avoiding walks: a site holds one strand or one end. */
static const half_move walk_arrivals[] = {
    {0, 0, FREE, KEEP, 0, 0},     {1, 0, ONE_STRAND, KEEP, 0, 0}, {0, 1, ONE_STRAND, KEEP, 0, 0},
    {1, 0, TAKEN, ADD_END, 0, 0}, {0, 1, TAKEN, ADD_END, 0, 0},   {1, 1, TAKEN, ADD_JOIN, 0, 0},
};

static const half_move walk_departures[] = {
    {0, 0, FREE, KEEP, 0, 0},       {0, 0, TAKEN, KEEP, 0, 0}, {1, 0, ONE_STRAND, KEEP, 0, 0},
    {0, 1, ONE_STRAND, KEEP, 0, 0}, {1, 0, FREE, DROP, 0, 0},  {0, 1, FREE, DROP, 0, 0},
    {1, 1, FREE, FUSE, 0, 0},
};

static const model walks = {LIST(arrival, walk_arrivals), LIST(departure, walk_departures),
                            .strands_cross = false};

/* Self-avoiding trails: strands may share a site, where they touch or cross. Only to count revisits
 * need a site that has been visited be told from a free one, which costs more states. */
/* clang-format off */
#define TRAIL_ARRIVALS(VISITED, AGAIN)              \
    {0, 0, FREE, KEEP, 0, 0},                       \
    {1, 0, ONE_STRAND, KEEP, 0, 0},                 \
    {0, 1, ONE_STRAND, KEEP, 0, 0},                 \
    {1, 0, VISITED, ADD_END, 0, 0},                 \
    {0, 1, VISITED, ADD_END, 0, 0},                 \
    {1, 1, VISITED, ADD_JOIN, 0, 0},                \
    {1, 1, TWO_STRANDS, IN_ORDER, 0, AGAIN},        \
    {1, 1, TWO_STRANDS, OUT_OF_ORDER, 0, AGAIN},    \
    {1, 1, ONE_STRAND, ADD_END, 0, AGAIN},          \
    {1, 1, ONE_STRAND, ADD_END, 1, AGAIN},          \
    {1, 1, VISITED, ADD_TWO_ENDS, 0, AGAIN}

#define TRAIL_DEPARTURES_WITH_STRANDS(AGAIN)        \
    {1, 0, ONE_STRAND, KEEP, 0, 0},                 \
    {0, 1, ONE_STRAND, KEEP, 0, 0},                 \
    {1, 1, TWO_STRANDS, UNORDER, 0, 0},             \
    {1, 1, ONE_STRAND, DROP, 0, AGAIN},             \
    {1, 1, ONE_STRAND, DROP, 1, AGAIN}

#define TRAIL_DEPARTURES_FROM(EMPTY, FIRST, AGAIN)  \
    {0, 0, EMPTY, KEEP, 0, 0},                      \
    {1, 0, EMPTY, DROP, 0, FIRST},                  \
    {0, 1, EMPTY, DROP, 0, FIRST},                  \
    {1, 1, EMPTY, FUSE, 0, FIRST},                  \
    {1, 1, EMPTY, DROP_TWO, 0, FIRST + AGAIN}
/* clang-format on */

static const half_move trail_arrivals[] = {TRAIL_ARRIVALS(FREE, 0)};
static const half_move trail_departures[] = {TRAIL_DEPARTURES_FROM(FREE, 0, 0),
                                             TRAIL_DEPARTURES_WITH_STRANDS(0)};
static const model trails = {LIST(arrival, trail_arrivals), LIST(departure, trail_departures),
                             .strands_cross = true};

static const half_move revisit_arrivals[] = {TRAIL_ARRIVALS(TAKEN, 1)};
static const half_move revisit_departures[] = {TRAIL_DEPARTURES_FROM(FREE, 0, 1),
                                               TRAIL_DEPARTURES_FROM(TAKEN, 1, 1),
                                               TRAIL_DEPARTURES_WITH_STRANDS(1)};
static const model trails_with_revisits = {
    LIST(arrival, revisit_arrivals), LIST(departure, revisit_departures), .strands_cross = true};

const model *model_for(const tm_strip *strip) {
    return strip->model == TM_WALKS                     ? &walks
           : is_tallied(&strip->tallies, TM_REVISIT, 0) ? &trails_with_revisits
                                                        : &trails;
}
