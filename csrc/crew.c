#include "crew.h"

#include <stdlib.h>

#include "status.h"

/* Below this many states, waking other threads costs more than it saves. */
enum { PARALLEL_STATES = 500 };

typedef struct {
    size_t first, count, states;
} share;

typedef struct {
    crew *team;
    const window *w;
    size_t share_count;
    atomic_size_t next_share;
} assignment;

bool crew_start(crew *team, const group *blank, int threads) {
    *team = (crew){.memory = blank->memory, .status = blank->status};
    pool_start(&team->threads, threads);
    if (!buffer_reserve(&team->group_storage, team->memory, (size_t)threads * sizeof *blank, 0)) {
        return false;
    }
    team->groups = team->group_storage.data;
    for (; team->thread_count < threads; team->thread_count++) {
        team->groups[team->thread_count] = *blank;
    }
    return true;
}

void crew_stop(crew *team, tm_statistics *statistics) {
    pool_stop(&team->threads);
    statistics->cpu_seconds += team->threads.helper_cpu_seconds;
    statistics->peak_states = team->peak_states;
    for (int i = 0; i < team->thread_count; i++) {
        statistics->state_visits += team->groups[i].state_visits;
        statistics->bytes_moved += team->groups[i].bytes_moved;
        group_free(&team->groups[i]);
    }
    buffer_release(&team->group_storage, team->memory);
    buffer_release(&team->inputs, team->memory);
    buffer_release(&team->shares, team->memory);
}

static tm_status sweep_group(group *g, const assignment *job, const group_input *inputs,
                             size_t count) {
    const window *w = job->w;
    tm_status status = (tm_status)atomic_load(g->status);
    if (status == TM_OK) {
        status = group_load(g, w, inputs, count);
    }
    for (size_t i = 0; i < count; i++) {
        block_release(g->memory, inputs[i].source);
    }
    for (int i = 0; i < w->step_count && status == TM_OK; i++) {
        status = group_step(g, w, w->steps[i]);
    }
    return status == TM_OK ? group_store(g, w) : status;
}

static void take_shares(void *context, int thread) {
    assignment *job = context;
    const share *shares = job->team->shares.data;
    const group_input *inputs = job->team->inputs.data;
    for (size_t i; (i = atomic_fetch_add(&job->next_share, 1)) < job->share_count;) {
        tm_status status =
            sweep_group(&job->team->groups[thread], job, inputs + shares[i].first, shares[i].count);
        if (status != TM_OK) {
            record_failure(job->team->status, status);
        }
    }
}

static int by_sort_key(const void *a, const void *b) {
    uint64_t x = ((const group_input *)a)->sort_key, y = ((const group_input *)b)->sort_key;
    return (x > y) - (x < y);
}

static int largest_first(const void *a, const void *b) {
    size_t x = ((const share *)a)->states, y = ((const share *)b)->states;
    return (x < y) - (x > y);
}

static group_input input_for(block *b, uint32_t occupied, uint32_t window_rows) {
    return (group_input){b, occupied, (uint64_t)(occupied & ~window_rows) << 32 | occupied};
}

/* Sorts the blocks into groups, largest first so that the threads finish together. Returns the
 * number of states. */
static size_t share_out(assignment *job, block *blocks) {
    group_input *inputs = job->team->inputs.data;
    share *shares = job->team->shares.data;
    size_t count = 0, states = 0;
    for (block *b = blocks; b; b = b->next) {
        inputs[count++] = input_for(b, b->key.occupied, job->w->rows);
        if (b->also_mirrored) {
            uint32_t mirrored = mirror_rows(job->team->groups[0].shape, b->key.occupied);
            inputs[count++] = input_for(b, mirrored, job->w->rows);
        }
    }
    qsort(inputs, count, sizeof *inputs, by_sort_key);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || (inputs[i].occupied ^ inputs[i - 1].occupied) & ~job->w->rows) {
            shares[job->share_count++] = (share){.first = i};
        }
        shares[job->share_count - 1].count++;
        shares[job->share_count - 1].states += inputs[i].source->states;
        states += inputs[i].source->states;
    }
    qsort(shares, job->share_count, sizeof *shares, largest_first);
    return states;
}

void sweep_window(crew *team, const window *w, block_list *blocks) {
    size_t inputs = 0;
    for (const block *b = atomic_load(blocks); b; b = b->next) {
        inputs += 1u + b->also_mirrored;
    }
    if (inputs == 0) {
        return;
    }
    if (!buffer_reserve(&team->inputs, team->memory, inputs * sizeof(group_input), 0) ||
        !buffer_reserve(&team->shares, team->memory, inputs * sizeof(share), 0)) {
        record_failure(team->status, TM_OUT_OF_MEMORY);
        block_list_free(blocks, team->memory);
        return;
    }
    assignment job = {.team = team, .w = w};
    size_t states = share_out(&job, atomic_exchange(blocks, NULL));
    team->peak_states = states > team->peak_states ? states : team->peak_states;
    if (states < PARALLEL_STATES) {
        take_shares(&job, 0);
    } else {
        pool_run(&team->threads, take_shares, &job);
    }
}
