/* One era's sweep through a period of the grid: its windows, with their programs. */
#ifndef PERIOD_H
#define PERIOD_H

#include "dense/program.h"
#include "numbers/vectors.h"

typedef struct {
    int top, digits;
    int most_above, most_below;
    buffer programs; /* by the strands above, then by those below */
} window_programs;

typedef struct {
    int window_count;
    window_programs windows[2 * MAX_CUT_BONDS];
    size_t room; /* that a thread needs, in reals */
    int roundings;
} period;

/* Call period_free either way. */
void period_build(period *sweep, const program_setting *setting, atomic_int *status);
void period_free(period *sweep, budget *memory);

typedef struct {
    const layout *places;
    const vector_code *code;
    double *states;
    double *rooms; /* one for each thread */
    size_t room;
    pool *threads;
    atomic_int *status;
} workshop;

/* Adds its visits and bytes to the statistics. */
void period_run(const period *sweep, const workshop *shop, double x, tm_statistics *statistics);

#endif
