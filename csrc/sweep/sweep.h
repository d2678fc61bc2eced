/* The sweep of one strip. */
#ifndef SWEEP_H
#define SWEEP_H

#include "storage/depot.h"

struct tm_run {
    tm_strip strip;
    tm_resources resources;
    budget memory;
    run_state state;
    ledger so_far;
};

/* Fills in the terms and statistics of the run's ledger, or records a failure in its status. */
void sweep_strip(tm_run *run);

/* See meaning.h. It sweeps nothing. */
uint64_t sweep_meaning(tm_run *run);

#endif
