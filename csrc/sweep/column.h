/* The plan of a column, which is the same for every layer: its steps, and their division into
 * windows. It also proves, from the moves themselves, how far a window can make a number grow. */
#ifndef COLUMN_H
#define COLUMN_H

#include "signatures/catalogue.h"
#include "signatures/step.h"
#include "signatures/window.h"

enum { MAX_STEPS = TM_MAX_SLOTS + 3 };

/* A family may leave a column in parts, and enter the next so: the track that changes band, the one
 * that equals the bottom cap, and the rest. The first step adds them up. */
enum { MOST_PARTS = 3 };

typedef struct {
    step steps[MAX_STEPS][2]; /* the second is for a used cap, if the step may give one a leg */
    int step_count;
    window_plan windows[MAX_STEPS];
    int window_count;
    int digit_bits; /* no window can make such a digit outgrow its word */
} column;

/* `threads` are those of all peers. Call column_free either way. */
tm_status column_plan(column *plan, const geometry *shape, const catalogue *book, uint64_t threads,
                      budget *memory);
void column_free(column *plan, budget *memory);

#endif
