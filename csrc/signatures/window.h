/* A window: a few steps of a column, which states go through without coming to rest. */
#ifndef WINDOW_H
#define WINDOW_H

#include <stdint.h>

typedef struct {
    int first_row, step_count;
    uint32_t rows;     /* those that it departs from or arrives at */
    int most_summands; /* of one state in one step */
} window_plan;

#endif
