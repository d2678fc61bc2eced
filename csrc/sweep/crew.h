/* Takes a consignment of groups through one window of steps, shared among threads. */
#ifndef CREW_H
#define CREW_H

#include "runtime/pool.h"
#include "sweep/group.h"

/* The threads of a run and their working space. */
typedef struct {
    budget *memory;
    atomic_int *status;
    pool threads;
    int thread_count;
    group *groups; /* one for each thread */
    buffer group_storage;
} crew;

/* Each thread gets a copy of `blank`. Call crew_stop even if this fails. */
bool crew_start(crew *team, const group *blank, int threads);
void crew_stop(crew *team);

/* Adds the work since crew_start, and the time of all threads but the caller's. */
void crew_add_work(crew *team, tm_statistics *statistics);

/* Releases every reading. A failure is recorded in the crew's status. */
void sweep_window(crew *team, const window *w, const consignment *groups);

#endif
