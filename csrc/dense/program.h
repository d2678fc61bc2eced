/* What a window does to one group, as a list of sums of whole families.
 *
 * The rows outside a window only say how many strands lie above it and below. So all groups that
 * agree on those two numbers share a program, and the site rules are consulted only to write it.
 */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "dense/chains.h"
#include "dense/ends.h"
#include "dense/layout.h"
#include "dense/room.h"
#include "signatures/step.h"

enum { MAX_WINDOW_ROWS = 8, MAX_WINDOW_STEPS = 2 * MAX_WINDOW_ROWS };

/* Weight number 2k + f stands for (1 + f) x^k. A step lays at most two bonds. */
enum { WEIGHTS = 2 * (2 * MAX_WINDOW_STEPS + 1) };

typedef struct {
    int column, first_row, last_row;
    int top, digits; /* the rows whose slots it touches */
    int step_count;
    step steps[MAX_WINDOW_STEPS];
} dense_window;

/* The bases of a group's families go by their digits in the window. Those with the extra content
 * come last. */
enum { FIRST_FAMILY = OWN_ROOM + 1 };

typedef struct {
    buffer sums, terms;
    size_t sum_count, term_count;
    size_t room; /* in reals */
    int roundings;
    uint64_t visits, stored; /* the states that it makes, and those that it reads or writes back */
} program;

typedef struct {
    const era_plan *era;
    const layout *places;
    const catalogue *book;
    chains *tables;
    budget *memory;
} program_setting;

/* False if there is no memory. Call program_free either way. */
bool program_write(program *code, const program_setting *setting, const dense_window *window,
                   int above, int below);
void program_free(program *code, budget *memory);

#endif
