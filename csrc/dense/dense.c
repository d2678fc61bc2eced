/* The public interface of the dense sweep. */
#include <stdlib.h>

#include "dense/period.h"
#include "runtime/status.h"

enum { LEAST_WINDOW_ROWS = 3, REALS_AT_ONCE = 1 << 14 };

struct tm_dense {
    tm_bridges bridges;
    tm_resources resources;
    budget memory;
    atomic_int status;
    pool threads;
    tm_statistics statistics;

    layout places;
    chains tables;
    period eras[ERAS];
    buffer states, sketch, rooms;
    workshop shop;
    bool has_sketch; /* of the states as they are */
};

tm_dense *tm_dense_new(const tm_bridges *bridges, const tm_resources *resources) {
    tm_dense *dense = calloc(1, sizeof *dense);
    if (dense) {
        dense->bridges = *bridges;
        dense->resources = *resources;
        budget_open(&dense->memory, resources->memory_bytes);
        dense->tables.memory = &dense->memory;
        pool_start(&dense->threads, resources->threads <= MAX_THREADS ? resources->threads : 1);
    }
    return dense;
}

static bool within(int value, int low, int high) {
    return low <= value && value <= high;
}

static bool is_valid(const tm_bridges *bridges, const tm_resources *resources) {
    const tm_grid *grid = &bridges->grid;
    int strands_in_a_row = 1 + (grid->diagonals && bridges->model == TM_TRAILS);
    return within((int)bridges->model, TM_WALKS, TM_TRAILS) && !grid->alternate_right &&
           !(grid->alternate_down && (grid->diagonals || bridges->model == TM_TRAILS)) &&
           within(bridges->rows, 1, (MAX_CUT_BONDS - 1) / strands_in_a_row) &&
           within(bridges->together, 0, 2) && within(bridges->apart, 0, 2) &&
           (!bridges->window_rows ||
            within(bridges->window_rows, LEAST_WINDOW_ROWS, MAX_WINDOW_ROWS)) &&
           within(resources->threads, 1, MAX_THREADS) && tm_isa_available(resources->isa);
}

/* The catalogue is gone again before the states take their room. */
static void write_programs(tm_dense *dense) {
    era_plan plans[ERAS];
    for (tm_era era = 0; era < (tm_era)ERAS; era++) {
        era_plan_init(&plans[era], &dense->bridges, era);
    }
    layout_init(&dense->places, &plans->shape);
    catalogue book;
    catalogue_build(&book, &plans->shape, &dense->threads, &dense->memory, &dense->status);
    if (!has_failed(&dense->status) && !layout_build(&dense->places, &book, &dense->memory)) {
        record_failure(&dense->status, TM_OUT_OF_MEMORY);
    }
    for (int era = 0; era < ERAS && !has_failed(&dense->status); era++) {
        program_setting setting = {&plans[era], &dense->places, &book, &dense->tables,
                                   &dense->memory};
        period_build(&dense->eras[era], &setting, &dense->status);
    }
    catalogue_free(&book);
}

static size_t resting_count(const tm_dense *dense) {
    return dense->places.odd_end - dense->places.even_start;
}

static size_t even_count(const tm_dense *dense) {
    return dense->places.odd_start - dense->places.even_start;
}

static double *resting_states(const tm_dense *dense) {
    return dense->shop.states + dense->places.even_start;
}

static bool take_room(tm_dense *dense) {
    size_t room = LINE_REALS, threads = (size_t)dense->threads.helper_count + 1;
    for (int era = 0; era < ERAS; era++) {
        room = dense->eras[era].room > room ? dense->eras[era].room : room;
    }
    budget *memory = &dense->memory;
    bool fits = buffer_resize(&dense->states, memory, dense->places.size * sizeof(double), 0) &&
                buffer_resize(&dense->sketch, memory, resting_count(dense) * sizeof(uint32_t), 0) &&
                buffer_resize(&dense->rooms, memory, threads * room * sizeof(double), 0);
    dense->shop = (workshop){.places = &dense->places,
                             .code = vector_code_for(dense->resources.isa),
                             .states = dense->states.data,
                             .rooms = dense->rooms.data,
                             .room = room,
                             .threads = &dense->threads,
                             .status = &dense->status};
    return fits;
}

tm_status tm_dense_prepare(tm_dense *dense) {
    if (!is_valid(&dense->bridges, &dense->resources)) {
        record_failure(&dense->status, TM_INVALID);
        return TM_INVALID;
    }
    double began = thread_cpu_seconds();
    write_programs(dense);
    if (atomic_load(&dense->memory.peak) > 16 << 20) {
        return_freed_memory();
    }
    if (!has_failed(&dense->status) && !take_room(dense)) {
        record_failure(&dense->status, TM_OUT_OF_MEMORY);
    }
    dense->statistics.cpu_seconds += thread_cpu_seconds() - began;
    return (tm_status)atomic_load(&dense->status);
}

/* The first even family has no strand. Its one state is the route that is not begun, or is over. */
void tm_dense_begin(tm_dense *dense) {
    double *states = resting_states(dense);
    memset(states, 0, resting_count(dense) * sizeof *states);
    states[0] = states[even_count(dense)] = 1;
    dense->has_sketch = false;
}

typedef struct {
    tm_dense *dense;
    size_t count;
    bool has_totals;
    atomic_size_t next;
    extremes seen[MAX_THREADS];
} comparing;

static void take_stretches(void *context, int thread) {
    comparing *job = context;
    const tm_dense *dense = job->dense;
    extremes seen = NOTHING_SEEN;
    for (size_t at; (at = atomic_fetch_add(&job->next, REALS_AT_ONCE)) < job->count;) {
        size_t count = job->count - at < REALS_AT_ONCE ? job->count - at : REALS_AT_ONCE;
        double *states = resting_states(dense) + at;
        uint32_t *sketch = (uint32_t *)dense->sketch.data + at;
        if (!dense->has_sketch) {
            memset(sketch, 0, count * sizeof *sketch);
        }
        dense->shop.code->compare_reals(states, sketch,
                                        job->has_totals ? states + job->count : NULL, count, &seen);
    }
    job->seen[thread] = seen;
}

static extremes compare(tm_dense *dense, bool has_totals) {
    comparing job;
    job.dense = dense;
    job.count = has_totals ? even_count(dense) : resting_count(dense);
    job.has_totals = has_totals;
    atomic_init(&job.next, 0);
    pool_run(&dense->threads, take_stretches, &job);
    for (int thread = 1; thread <= dense->threads.helper_count; thread++) {
        widen(job.seen, job.seen[thread]);
    }
    dense->statistics.bytes_moved += job.count * sizeof(double) * (has_totals ? 4 : 2);
    return job.seen[0];
}

tm_status tm_dense_sweep(tm_dense *dense, tm_era era, double x, tm_report *report) {
    if (!within((int)era, 0, ERAS - 1) || !(x >= 0.125 && x <= 1)) {
        record_failure(&dense->status, TM_INVALID);
    }
    if (has_failed(&dense->status)) {
        return (tm_status)atomic_load(&dense->status);
    }
    double began = thread_cpu_seconds(), *states = resting_states(dense);
    bool is_before = era == TM_BEFORE_THE_ENDS;
    period_run(&dense->eras[era], &dense->shop, x, &dense->statistics);
    if (has_failed(&dense->status)) {
        return (tm_status)atomic_load(&dense->status);
    }
    /* A route must begin in the first period. */
    double finished = is_before ? 0 : states[0];
    states[0] = 0;
    extremes seen = compare(dense, is_before);
    uint64_t lowest =
        seen.lowest_ratio < seen.highest_ratio ? seen.lowest_ratio : seen.highest_ratio;
    *report = (tm_report){.finished = finished,
                          .has_ratios = dense->has_sketch,
                          .lowest_ratio = real_with_bits(lowest),
                          .highest_ratio = real_with_bits(seen.highest_ratio),
                          .highest_fraction = real_with_bits(seen.highest_fraction),
                          .roundings = dense->eras[era].roundings};
    dense->has_sketch = true;
    if (seen.least < LEAST_REAL || seen.greatest > GREATEST_REAL) {
        record_failure(&dense->status, TM_OVERFLOW);
    }
    dense->statistics.cpu_seconds += thread_cpu_seconds() - began;
    return (tm_status)atomic_load(&dense->status);
}

/* The totals' room is left empty, as the odd families may not cover all of it. */
void tm_dense_take_totals(tm_dense *dense, double tail) {
    double *states = resting_states(dense), *totals = states + even_count(dense);
    for (size_t i = 0, count = even_count(dense); i < count; i++) {
        states[i] = totals[i] + tail * states[i];
        totals[i] = 0;
    }
    dense->has_sketch = false;
}

double *tm_dense_states(tm_dense *dense, size_t *count) {
    *count = resting_count(dense);
    return resting_states(dense);
}

tm_statistics tm_dense_statistics(const tm_dense *dense) {
    tm_statistics statistics = dense->statistics;
    statistics.cpu_seconds += dense->threads.helper_cpu_seconds;
    statistics.peak_states = dense->places.size;
    statistics.peak_memory_bytes = atomic_load(&dense->memory.peak);
    return statistics;
}

void tm_dense_stop(tm_dense *dense) {
    record_failure(&dense->status, TM_STOPPED);
}

void tm_dense_free(tm_dense *dense) {
    if (!dense) {
        return;
    }
    pool_stop(&dense->threads);
    for (int era = 0; era < ERAS; era++) {
        period_free(&dense->eras[era], &dense->memory);
    }
    chains_free(&dense->tables);
    layout_free(&dense->places, &dense->memory);
    buffer_release(&dense->states, &dense->memory);
    buffer_release(&dense->sketch, &dense->memory);
    buffer_release(&dense->rooms, &dense->memory);
    free(dense);
}
