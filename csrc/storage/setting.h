/* What the sweep hands to the depot, and the depot to its parts. */
#ifndef SETTING_H
#define SETTING_H

#include "runtime/status.h"
#include "signatures/catalogue.h"
#include "signatures/window.h"

/* All that a sweep has besides its blocks, between two layers. */
typedef struct {
    int next_layer;
    tm_statistics statistics;
    buffer terms;
    size_t term_count;
} ledger;

typedef struct {
    const geometry *shape;
    const catalogue *book;
    const window_plan *windows;
    int window_count;
    uint64_t meaning; /* of the blocks' bytes, which a checkpoint must share */
    const tm_resources *resources;
    budget *memory;
    run_state *state;
} depot_setting;

#endif
