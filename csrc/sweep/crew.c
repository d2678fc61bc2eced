#include "sweep/crew.h"

/* Below this many states, waking other threads costs more than it saves. */
enum { PARALLEL_STATES = 500 };

typedef struct {
    crew *team;
    const window *w;
    const consignment *groups;
    atomic_size_t next_input;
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

void crew_add_work(crew *team, tm_statistics *statistics) {
    statistics->cpu_seconds += team->threads.helper_cpu_seconds;
    for (int i = 0; i < team->thread_count; i++) {
        statistics->state_visits += team->groups[i].state_visits;
        statistics->bytes_moved += team->groups[i].bytes_moved;
    }
}

void crew_stop(crew *team) {
    pool_stop(&team->threads);
    for (int i = 0; i < team->thread_count; i++) {
        group_free(&team->groups[i]);
    }
    buffer_release(&team->group_storage, team->memory);
}

static tm_status sweep_group(group *g, const window *w, reading *inputs) {
    tm_status status = has_failed(g->status) ? TM_STOPPED : group_load(g, w, inputs);
    while (inputs) {
        inputs = depot_release(w->store, inputs);
    }
    for (int i = 0; i < w->plan.step_count && status == TM_OK; i++) {
        const step *ways = w->steps[w->plan.first_step + i];
        int side = ways->place.side;
        bool cap_used = side != NO_SIDE && (side == 0 ? g->tracks.first : w->bottom_cap) > 0;
        status = group_step(g, w, &ways[cap_used]);
    }
    return status == TM_OK ? group_store(g, w) : status;
}

/* Takes the readings of one group off a bucket's list. */
static reading *next_group(const geometry *shape, const window_plan *plan, reading **bucket) {
    reading *first = *bucket, **same = &first, **other = bucket;
    slot_set outside = slots_outside(shape, plan, first);
    for (reading *input = first; input; input = input->next) {
        reading ***list = slots_outside(shape, plan, input) == outside ? &same : &other;
        **list = input;
        *list = &input->next;
    }
    *same = *other = NULL;
    return first;
}

static void take_groups(void *context, int thread) {
    assignment *job = context;
    const group_input *inputs = job->groups->inputs;
    for (size_t i; (i = atomic_fetch_add(&job->next_input, 1)) < job->groups->count;) {
        depot_expect(job->w->store, inputs[i].first);
        group *g = &job->team->groups[thread];
        for (reading *rest = inputs[i].first; rest;) {
            reading *one = next_group(g->shape, &job->w->plan, &rest);
            record_failure(job->team->status, sweep_group(g, job->w, one));
        }
    }
}

void sweep_window(crew *team, const window *w, const consignment *groups) {
    assignment job = {.team = team, .w = w, .groups = groups};
    if (groups->states < PARALLEL_STATES) {
        take_groups(&job, 0);
    } else {
        pool_run(&team->threads, take_groups, &job);
    }
}
