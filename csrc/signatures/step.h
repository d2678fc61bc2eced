/* The moves of one step, and what each does to each tally. */
#ifndef STEP_H
#define STEP_H

#include "runtime/budget.h"
#include "signatures/moves.h"

enum { SITUATIONS = CONTENT_COUNT * 4 * 3 };

static inline int situation_number(situation here) {
    return ((int)here.content * 4 + (int)here.other) * 3 + here.ends_left;
}

static inline situation situation_numbered(int number) {
    return (situation){(site_content)(number / 12), (site_content)(number / 3 % 4), number % 3};
}

typedef struct {
    step_place place;
    int row_before;        /* of the site that states rest in before it */
    int read_at, write_at; /* the first slots of the site that it reaches, and that it writes */
    slot_set read;
    int tallies;
    buffer moves; /* by situation, then by tally */
    buffer starts;
} step;

typedef struct {
    const move *first, *end;
} move_range;

/* Those from so many tallies. */
static inline move_range moves_from(const step *at, situation here, int tally, int count) {
    const uint32_t *start =
        (const uint32_t *)at->starts.data + situation_number(here) * at->tallies + tally;
    return (move_range){(const move *)at->moves.data + start[0],
                        (const move *)at->moves.data + start[count]};
}

/* A column steps into each row, and then out of the last. Gives how many steps this row has. */
enum { MAX_STEPS_IN_A_ROW = 4 };
int steps_in_row(const geometry *shape, int row, step_place places[MAX_STEPS_IN_A_ROW]);

/* Call step_free either way. */
tm_status step_init(step *at, const geometry *shape, step_place place, bool cap_used,
                    budget *memory);
void step_free(step *at, budget *memory);

#endif
