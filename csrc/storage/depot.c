#include "storage/depot.h"

#include <stdlib.h>

#include "storage/checkpoint.h"

/* Of a block. Past that, the processor sees for itself what will be read. */
enum { PREFETCHED_BYTES = 2048 };

struct depot {
    const window_plan *windows;
    int window_count;
    rack all;
    exchange link;
    checkpoints saves;

    int window;     /* whose blocks have been taken */
    shelf taken[2]; /* this process's own, and those from its peers */
    buffer inputs;
    uint64_t peak_states, peak_working_bytes, peak_whole_bytes;
};

static size_t groups_before(const depot *store, int window) {
    return bucket_count(store->all.shape, &store->windows[window]);
}

static void raise_to(uint64_t *peak, uint64_t now) {
    *peak = now > *peak ? now : *peak;
}

static int shelf_number(place at) {
    return at.window > 0 ? NEXT_WINDOW : FIRST_LAYER + at.layer;
}

depot *depot_open(const depot_setting *setting, ledger *so_far) {
    atomic_int *status = &setting->state->status;
    depot *store = has_failed(status) ? NULL : budget_allocate(setting->memory, sizeof *store);
    if (!store) {
        record_failure(status, TM_OUT_OF_MEMORY);
        agree(&(exchange){.peers = setting->resources->peers, .status = status}, NULL, 0);
        return NULL;
    }
    *store = (depot){.windows = setting->windows, .window_count = setting->window_count};
    store->taken[0].file.descriptor = store->taken[1].file.descriptor = NO_FILE;
    rack_open(&store->all, setting, layer_count(setting->shape));
    size_t most_groups = 0;
    for (int window = 0; window < store->window_count; window++) {
        size_t groups = groups_before(store, window);
        most_groups = groups > most_groups ? groups : most_groups;
    }
    exchange_open(&store->link, setting, most_groups);
    if (!buffer_reserve(&store->inputs, setting->memory, most_groups * sizeof(group_input), 0)) {
        record_failure(status, TM_OUT_OF_MEMORY);
    }
    if (!agree(&store->link, NULL, 0) ||
        !checkpoints_start(&store->saves, &store->all, &store->link, setting, so_far)) {
        depot_close(store, &so_far->statistics);
        return NULL;
    }
    store->link.visits_reported = so_far->statistics.state_visits;
    return store;
}

void depot_put(depot *store, place to, const block_label *labels, int count,
               const uint8_t *records) {
    bundle *b = bundle_new(&store->all, labels, count, true);
    if (b) {
        memcpy(b->records, records, b->bytes);
        shelf_add(&store->all, shelf_number(to), &store->windows[to.window], b);
    }
}

/* Ties are broken, so that all peers sort alike. */
static int largest_first(const void *a, const void *b) {
    const group_input *x = a, *y = b;
    return x->states != y->states ? (x->states < y->states) - (x->states > y->states)
                                  : (x->number > y->number) - (x->number < y->number);
}

/* Takes over the readings of a group, and puts them before the ones that it has. */
static void collect(group_input *group, shelf *from) {
    bucket *buckets = from->buckets;
    reading *first = buckets ? buckets[group->number].first : NULL, *last = first;
    if (first) {
        buckets[group->number].first = NULL;
        for (; group->first && last->next; last = last->next) {
        }
        last->next = group->first ? group->first : last->next;
        group->first = first;
    }
}

bool depot_take(depot *store, place from, uint64_t state_visits, consignment *groups) {
    rack *all = &store->all;
    uint64_t holders = all->shelves[shelf_number(from)].buckets != NULL;
    *groups = (consignment){.is_empty = true};
    if (!agree(&store->link, &holders, 1)) {
        return false;
    }
    if (!holders) {
        return true;
    }
    raise_to(&store->peak_working_bytes, all->memory->used - all->resident_bytes);
    raise_to(&store->peak_whole_bytes, all->memory->used + all->absent_bytes);
    store->window = from.window;
    shelf_take(all, shelf_number(from), &store->taken[0]);

    bool has_peers = store->link.peers.count > 1;
    const bucket *buckets = store->taken[0].buckets;
    group_input *inputs = store->inputs.data;
    size_t every = groups_before(store, from.window), count = 0;
    for (uint32_t number = 0; number < every; number++) {
        inputs[number] =
            (group_input){.states = buckets ? buckets[number].states : 0, .number = number};
    }
    if (has_peers) {
        add_up_groups(&store->link, inputs, every, state_visits);
    }
    for (size_t i = 0; i < every; i++) {
        if (inputs[i].states > 0) {
            inputs[count] = inputs[i];
            collect(&inputs[count++], &store->taken[0]);
        }
    }
    qsort(inputs, count, sizeof *inputs, largest_first);
    if (has_peers) {
        count = deal_groups(&store->link, all, &store->windows[from.window], inputs, count);
        shelf_take(all, FROM_PEERS, &store->taken[1]);
    }
    *groups = (consignment){.inputs = inputs, .count = count};
    for (size_t i = 0; i < count; i++) {
        collect(&inputs[i], &store->taken[1]);
        groups->states += inputs[i].states;
    }
    raise_to(&store->peak_states, groups->states);
    return true;
}

void depot_finish(depot *store) {
    for (int i = 0; i < 2; i++) {
        shelf_clear(&store->all, &store->taken[i], groups_before(store, store->window));
    }
}

bool depot_between_layers(depot *store, const ledger *so_far) {
    return checkpoint_if_due(&store->saves, so_far);
}

void depot_close(depot *store, tm_statistics *statistics) {
    rack *all = &store->all;
    budget *memory = all->memory;
    for (int number = 0; number < all->shelf_count; number++) {
        int window = number == NEXT_WINDOW ? (store->window + 1) % store->window_count : 0;
        shelf_clear(all, &all->shelves[number], groups_before(store, window));
    }
    statistics->peak_states = store->peak_states;
    statistics->peak_working_bytes = store->peak_working_bytes;
    raise_to(&store->peak_whole_bytes, memory->peak);
    statistics->peak_whole_bytes = store->peak_whole_bytes;
    statistics->peak_disk_bytes = all->disk.peak_bytes;
    statistics->bytes_written = all->disk.written_bytes;
    statistics->bytes_sent = store->link.bytes_sent;
    statistics->slowest_visits = store->link.slowest_visits;
    statistics->saving_seconds = store->saves.seconds_saving;
    exchange_close(&store->link, memory);
    buffer_release(&store->inputs, memory);
    rack_close(all);
    budget_release(memory, store, sizeof *store);
}

void depot_expect(const depot *store, const reading *first) {
    for (; first && has_disk(&store->all.disk); first = first->next) {
        block_expect(first->source);
    }
}

const uint8_t *depot_read(depot *store, const reading *input, buffer *spare) {
    const block *next = input->next ? input->next->source : NULL;
    if (next && next->owner->records) {
        for (size_t at = 0; at < next->label.bytes && at < PREFETCHED_BYTES; at += CACHE_LINE) {
            __builtin_prefetch(next->owner->records + next->start + at);
        }
    }
    return block_records(&store->all, input->source, spare);
}

reading *depot_release(depot *store, reading *input) {
    return reading_release(&store->all, input);
}
