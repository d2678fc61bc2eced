/* The moves of one step: each departure from a site with each arrival at the next that it allows,
 * and what the two do to each tally. */
#ifndef STEP_H
#define STEP_H

#include "runtime/budget.h"
#include "signatures/geometry.h"
#include "signatures/model.h"

typedef struct {
    half_move departure, arrival;
    uint8_t shift; /* the vertical bonds that it counts */
    uint8_t tally; /* that it adds to */
    uint32_t factor;
} move;

/* Besides its tally, all that decides a family's moves. */
typedef struct {
    site_content content;
    bool from_left; /* a bond comes into the next site from the left */
    int ends_left;
} situation;

enum { SITUATIONS = CONTENT_COUNT * 2 * 3 };

static inline int situation_number(situation here) {
    return ((int)here.content * 2 + here.from_left) * 3 + here.ends_left;
}

static inline situation situation_numbered(int number) {
    return (situation){(site_content)(number / 6), number / 3 % 2, number % 3};
}

typedef struct {
    int row;      /* of arrival */
    buffer moves; /* by tally, then by situation */
    buffer starts;
} step;

typedef struct {
    const move *first, *end;
} move_range;

static inline move_range moves_from(const step *at, int tally, situation here) {
    const uint32_t *start =
        (const uint32_t *)at->starts.data + tally * SITUATIONS + situation_number(here);
    return (move_range){(const move *)at->moves.data + start[0],
                        (const move *)at->moves.data + start[1]};
}

static inline int ends_placed_by(const move *m) {
    return edit_changes[m->departure.undo].ends + edit_changes[m->arrival.undo].ends;
}

/* A cap is one segment, so one that an earlier column has used cannot be entered again.
 * Call step_free either way. */
tm_status step_init(step *at, const geometry *shape, const model *rules, int row, bool cap_used,
                    budget *memory);
void step_free(step *at, budget *memory);

#endif
