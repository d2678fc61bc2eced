/* Where and when a bridge's two ends may be placed. They are tallies, as in an exact count: a
 * state's tally says which ends lie behind it, and the column's phase.
 *
 * A state has an odd number of strands just when one end lies behind it. The eras are so arranged
 * that, between two windows, all odd states have the same end behind them, and all even ones either
 * none or both. So the ends need no room of their own.
 */
#ifndef ENDS_H
#define ENDS_H

#include "signatures/geometry.h"

typedef enum { NO_END, TOP_END, BOTTOM_END, BOTH_ENDS, END_SETS } end_set;
enum { ERAS = TM_AFTER_THE_FIRST_END + 1, MAX_END_RULES = 8 };

static inline int ends_left_of(end_set behind) {
    return behind == NO_END ? 2 : behind != BOTH_ENDS;
}

/* A strip with no limits, in which the ends may lie where this era can place them. */
typedef struct {
    const tm_bridges *bridges;
    tm_era era;
    geometry shape;
    tm_rule rules[MAX_END_RULES];
} era_plan;

void era_plan_init(era_plan *plan, const tm_bridges *bridges, tm_era era);

/* A period starts with the column whose top site has a bond up. */
static inline int phase_of(const geometry *shape, int column) {
    return (column + 1) % shape->phases;
}

/* Just after the steps of a row. Row -1 is before the column's first. */
typedef struct {
    int column, row;
} moment;

/* Whether the era has states with these ends behind them. */
bool is_swept(const era_plan *plan, end_set behind, moment now);

#endif
