/* The sweep of one strip. */
#ifndef SWEEP_H
#define SWEEP_H

#include "depot.h"

struct tm_run {
    tm_strip strip;
    tm_resources resources;
    budget memory;
    run_state state;
    bookmark mark;
};

/* Fills in the terms and statistics of the run's mark, or records a failure in its status. */
void sweep_strip(tm_run *run);

#endif
