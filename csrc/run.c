/* The public interface: the life of a run. */
#include <stdlib.h>

#include "runtime/pool.h"
#include "runtime/status.h"
#include "signatures/geometry.h"
#include "sweep/sweep.h"
#include "sweep/terms.h"

tm_run *tm_run_new(const tm_strip *strip, const tm_resources *resources) {
    tm_run *run = calloc(1, sizeof *run);
    if (run) {
        run->strip = *strip;
        run->resources = *resources;
        run->resources.peers.count += resources->peers.count == 0;
        budget_open(&run->memory, resources->memory_bytes);
        atomic_init(&run->state.resumed_at, -1);
    }
    return run;
}

static bool resources_are_valid(const tm_resources *resources) {
    const tm_peers *peers = &resources->peers;
    return resources->threads >= 1 && resources->threads <= MAX_THREADS &&
           tm_isa_available(resources->isa) && resources->checkpoint_seconds >= 0 &&
           peers->rank >= 0 && peers->rank < peers->count &&
           (peers->count == 1 || (peers->add_up && peers->swap));
}

tm_status tm_run_execute(tm_run *run) {
    if (!strip_is_valid(&run->strip) || !resources_are_valid(&run->resources)) {
        return TM_INVALID;
    }
    sweep_strip(run);

    ledger *so_far = &run->so_far;
    tm_status status = (tm_status)atomic_load(&run->state.status);
    if (status != TM_OK) {
        so_far->term_count = 0;
    } else {
        atomic_store(&run->state.progress, 1.0);
    }
    sort_terms(so_far, 0);
    so_far->statistics.peak_memory_bytes = atomic_load(&run->memory.peak);
    if (so_far->statistics.peak_memory_bytes > 16 << 20) {
        return_freed_memory();
    }
    return status;
}

uint64_t tm_strip_meaning(const tm_strip *strip) {
    tm_run *run = tm_run_new(strip, &(tm_resources){.threads = 1, .memory_bytes = SIZE_MAX / 2});
    uint64_t meaning = run && strip_is_valid(strip) ? sweep_meaning(run) : 0;
    tm_run_free(run);
    return meaning;
}

double tm_run_progress(const tm_run *run) {
    return atomic_load(&run->state.progress);
}

tm_resumption tm_run_resumption(const tm_run *run, double *progress_then) {
    *progress_then = atomic_load(&run->state.resumed_at);
    return *progress_then < 0 ? TM_NOT_YET_KNOWN
                              : (tm_resumption)atomic_load(&run->state.resumption);
}

void tm_run_stop(tm_run *run) {
    record_failure(&run->state.status, TM_STOPPED);
}

void tm_run_save_and_stop(tm_run *run) {
    if (run->resources.scratch && atomic_load(&run->state.resumed_at) >= 0) {
        atomic_store(&run->state.should_save_and_stop, true);
    } else {
        tm_run_stop(run);
    }
}

const tm_term *tm_run_terms(const tm_run *run, size_t *count) {
    *count = run->so_far.term_count;
    return run->so_far.terms.data;
}

int tm_run_disk_error(const tm_run *run) {
    return atomic_load(&run->state.disk_error);
}

tm_statistics tm_run_statistics(const tm_run *run) {
    return run->so_far.statistics;
}

void tm_run_free(tm_run *run) {
    if (run) {
        buffer_release(&run->so_far.terms, &run->memory);
        free(run);
    }
}
