/* A run's status, shared by its threads. All work is abandoned once it is not TM_OK. */
#ifndef STATUS_H
#define STATUS_H

#include <stdatomic.h>

#include "trailmill.h"

/* What other threads may ask of a run. */
typedef struct {
    atomic_int status, disk_error, resumption;
    atomic_bool should_save_and_stop;
    _Atomic double progress, resumed_at;
} run_state;

/* The first failure is the one reported. TM_OK changes nothing. */
static inline void record_failure(atomic_int *status, tm_status failure) {
    int expected = TM_OK;
    atomic_compare_exchange_strong(status, &expected, (int)failure);
}

static inline bool has_failed(const atomic_int *status) {
    return atomic_load_explicit(status, memory_order_relaxed) != TM_OK;
}

#endif
