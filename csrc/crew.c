#include "crew.h"

#include <stdlib.h>

#include "status.h"

/* Below this many states, waking other threads costs more than it saves. */
enum { PARALLEL_STATES = 500 };

typedef struct {
    group_input *inputs;
    size_t states;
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
    size_t number_bytes = sizeof(uint32_t) << blank->shape->rows;
    if (!buffer_reserve(&team->group_storage, team->memory, (size_t)threads * sizeof *blank, 0) ||
        !buffer_reserve(&team->share_numbers, team->memory, number_bytes, 0)) {
        return false;
    }
    memset(team->share_numbers.data, 0, number_bytes);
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
    buffer_release(&team->share_numbers, team->memory);
}

static tm_status sweep_group(group *g, const window *w, const group_input *inputs) {
    tm_status status = has_failed(g->status) ? TM_STOPPED : group_load(g, w, inputs);
    for (const group_input *input = inputs; input; input = input->next) {
        block_release(g->memory, input->source);
    }
    for (int i = 0; i < w->plan.step_count && status == TM_OK; i++) {
        status = group_step(g, w, w->steps[i]);
    }
    return status == TM_OK ? group_store(g, w) : status;
}

static void take_shares(void *context, int thread) {
    assignment *job = context;
    const share *shares = job->team->shares.data;
    for (size_t i; (i = atomic_fetch_add(&job->next_share, 1)) < job->share_count;) {
        tm_status status = sweep_group(&job->team->groups[thread], job->w, shares[i].inputs);
        if (status != TM_OK) {
            record_failure(job->team->status, status);
        }
    }
}

static int largest_first(const void *a, const void *b) {
    size_t x = ((const share *)a)->states, y = ((const share *)b)->states;
    return (x < y) - (x > y);
}

/* Gathers the blocks into groups, largest first so that the threads finish together. Returns the
 * number of states. */
static size_t share_out(assignment *job, block *blocks) {
    group_input *input = job->team->inputs.data;
    share *shares = job->team->shares.data;
    uint32_t *numbers = job->team->share_numbers.data; /* from 1; all 0 between windows */
    uint32_t other_rows = ~job->w->plan.rows;
    size_t states = 0;
    for (block *b = blocks; b; b = b->next) {
        for (int mirrored = 0; mirrored <= b->also_mirrored; mirrored++, input++) {
            family_key key = mirrored ? mirror_image(job->team->groups->shape, b->key) : b->key;
            uint32_t *number = &numbers[key.occupied & other_rows];
            if (!*number) {
                shares[job->share_count++] = (share){0};
                *number = (uint32_t)job->share_count;
            }
            share *to = &shares[*number - 1];
            *input = (group_input){to->inputs, b, key};
            to->inputs = input;
            to->states += b->states;
            states += b->states;
        }
    }
    for (size_t i = 0; i < job->share_count; i++) {
        numbers[shares[i].inputs->key.occupied & other_rows] = 0;
    }
    qsort(shares, job->share_count, sizeof *shares, largest_first);
    return states;
}

void sweep_window(crew *team, const window *w, block_list *blocks) {
    size_t inputs = 2 * atomic_load(&blocks->count);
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
    size_t states = share_out(&job, block_list_take(blocks));
    team->peak_states = states > team->peak_states ? states : team->peak_states;
    if (states < PARALLEL_STATES) {
        take_shares(&job, 0);
    } else {
        pool_run(&team->threads, take_shares, &job);
    }
}
