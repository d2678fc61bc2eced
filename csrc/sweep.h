/* The sweep of one strip. */
#ifndef SWEEP_H
#define SWEEP_H

#include "budget.h"
#include "trailmill.h"

struct tm_run {
    tm_strip strip;
    tm_resources resources;
    budget memory;
    atomic_int status;
    _Atomic double progress;
    buffer terms;
    size_t term_count;
    tm_statistics statistics;
};

/* Fills in the run's terms and statistics, or records a failure in its status. */
void sweep_strip(tm_run *run);

#endif
