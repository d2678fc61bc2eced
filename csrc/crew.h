/* Takes every state of a layer through one window of steps, with groups shared among threads. */
#ifndef CREW_H
#define CREW_H

#include "group.h"
#include "pool.h"

/* The threads of a run and their working space. */
typedef struct {
    budget *memory;
    atomic_int *status;
    pool threads;
    int thread_count;
    group *groups; /* one for each thread */
    buffer group_storage, inputs, shares, share_numbers;
    uint64_t peak_states;
} crew;

/* Each thread gets a copy of `blank`. Call crew_stop even if this fails. */
bool crew_start(crew *team, const group *blank, int threads);
void crew_stop(crew *team, tm_statistics *statistics);

/* Consumes the blocks. A failure is recorded in the crew's status. */
void sweep_window(crew *team, const window *w, block_list *blocks);

#endif
