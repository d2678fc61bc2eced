/* A window: the steps of a few rows of a column, which states go through without being packed. */
#ifndef WINDOW_H
#define WINDOW_H

#include "signatures/geometry.h"

typedef struct {
    int first_row, first_step, step_count;
    slot_set slots;    /* those that it reads or writes */
    int most_summands; /* of one state in one step */
    int bucket_bits;   /* about so many tell its groups apart */
} window_plan;

static inline slot_set slots_within(const window_plan *window, slot_set occupied) {
    return (occupied & window->slots) >> __builtin_ctzll(window->slots);
}

#endif
