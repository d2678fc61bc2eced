/* The public interface: the life of a run. */
#include <stdlib.h>

#include "geometry.h"
#include "pool.h"
#include "status.h"
#include "sweep.h"

tm_run *tm_run_new(const tm_strip *strip, const tm_resources *resources) {
    tm_run *run = calloc(1, sizeof *run);
    if (run) {
        run->strip = *strip;
        run->resources = *resources;
        run->memory.limit = resources->memory_bytes;
    }
    return run;
}

tm_status tm_run_execute(tm_run *run) {
    if (!strip_is_valid(&run->strip) || run->resources.threads < 1 ||
        run->resources.threads > MAX_THREADS || !tm_isa_available(run->resources.isa)) {
        return TM_INVALID;
    }
    double started = thread_cpu_seconds();
    sweep_strip(run);

    tm_status status = (tm_status)atomic_load(&run->status);
    if (status == TM_OK) {
        atomic_store(&run->progress, 1.0);
    } else {
        run->term_count = 0;
    }
    run->statistics.peak_bytes = atomic_load(&run->memory.peak);
    if (run->statistics.peak_bytes > 16 << 20) {
        return_freed_memory();
    }
    run->statistics.cpu_seconds += thread_cpu_seconds() - started;
    return status;
}

double tm_run_progress(const tm_run *run) {
    return atomic_load(&run->progress);
}

void tm_run_stop(tm_run *run) {
    record_failure(&run->status, TM_STOPPED);
}

const tm_term *tm_run_terms(const tm_run *run, size_t *count) {
    *count = run->term_count;
    return run->terms.data;
}

tm_statistics tm_run_statistics(const tm_run *run) {
    return run->statistics;
}

void tm_run_free(tm_run *run) {
    if (run) {
        buffer_release(&run->terms, &run->memory);
        free(run);
    }
}
