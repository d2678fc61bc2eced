#include "storage/exchange.h"

/* Blocks travel as labels and records in a stream of parcels. A label is never split. */
enum { PARCEL_BYTES = 1 << 18 };

typedef struct {
    uint32_t bytes, is_last;
    uint8_t contents[PARCEL_BYTES];
} parcel;

typedef struct {
    uint64_t states;
    int rank;
} load;

void exchange_open(exchange *link, const depot_setting *setting, size_t most_groups) {
    *link = (exchange){.peers = setting->resources->peers, .status = &setting->state->status};
    size_t peers = (size_t)link->peers.count;
    budget *memory = setting->memory;
    if (peers > 1 && !(buffer_reserve(&link->numbers, memory,
                                      most_groups * sizeof(uint64_t) + peers * sizeof(load), 0) &&
                       buffer_reserve(&link->owners, memory, most_groups * sizeof(int), 0) &&
                       buffer_reserve(&link->outgoing, memory, sizeof(parcel), 0) &&
                       buffer_reserve(&link->incoming, memory, sizeof(parcel), 0))) {
        record_failure(link->status, TM_OUT_OF_MEMORY);
    }
}

void exchange_close(exchange *link, budget *memory) {
    buffer_release(&link->numbers, memory);
    buffer_release(&link->owners, memory);
    buffer_release(&link->outgoing, memory);
    buffer_release(&link->incoming, memory);
    buffer_release(&link->spare, memory);
}

bool agree(exchange *link, uint64_t *numbers, size_t count) {
    uint64_t all[1 + MOST_AGREED] = {has_failed(link->status)};
    if (link->peers.count > 1) {
        for (size_t i = 0; i < count; i++) {
            all[1 + i] = numbers[i];
        }
        link->peers.add_up(link->peers.context, all, 1 + count);
        for (size_t i = 0; i < count; i++) {
            numbers[i] = all[1 + i];
        }
    }
    if (all[0]) {
        record_failure(link->status, TM_PEER_FAILED);
    }
    return !all[0];
}

/* Each peer's work in the last window travels along, to measure their balance. */
void add_up_groups(exchange *link, group_input *groups, size_t count, uint64_t state_visits) {
    uint64_t *numbers = link->numbers.data, *visits = numbers + count, slowest = 0;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = groups[i].states;
    }
    memset(visits, 0, (size_t)link->peers.count * sizeof *visits);
    visits[link->peers.rank] = state_visits - link->visits_reported;
    link->visits_reported = state_visits;
    link->peers.add_up(link->peers.context, numbers, count + (size_t)link->peers.count);
    for (size_t i = 0; i < count; i++) {
        groups[i].states = numbers[i];
    }
    for (int rank = 0; rank < link->peers.count; rank++) {
        slowest = visits[rank] > slowest ? visits[rank] : slowest;
    }
    link->slowest_visits += slowest;
}

/* Each group goes to the peer with least so far, which is at the top of a heap. */
static void choose_owners(exchange *link, const group_input *groups, size_t count) {
    load *heap = link->numbers.data;
    int peers = link->peers.count, *owners = link->owners.data;
    for (int rank = 0; rank < peers; rank++) {
        heap[rank] = (load){0, rank};
    }
    for (size_t i = 0; i < count; i++) {
        load chosen = {heap[0].states + groups[i].states, heap[0].rank};
        owners[i] = chosen.rank;
        int at = 0;
        for (int child; (child = 2 * at + 1) < peers; at = child) {
            child += child + 1 < peers && heap[child + 1].states < heap[child].states;
            if (heap[child].states >= chosen.states) {
                break;
            }
            heap[at] = heap[child];
        }
        heap[at] = chosen;
    }
}

typedef struct {
    int to;
    group_input *group, *end;
    const int *owner;
    const uint8_t *records; /* of the group's first reading, once its label has gone */
    size_t sent;
} sender;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* After a failure it only releases the blocks. */
static void pack_parcel(exchange *link, rack *all, sender *s, parcel *out) {
    out->bytes = out->is_last = 0;
    while (out->bytes + sizeof(block_label) <= PARCEL_BYTES) {
        for (; s->group < s->end && (*s->owner != s->to || !s->group->first); s->group++) {
            s->owner++;
        }
        if (s->group == s->end) {
            out->is_last = true;
            return;
        }
        reading *input = s->group->first;
        block_label label = *label_of(input);
        if (!s->records && !has_failed(link->status) &&
            (s->records = block_records(all, input->source, &link->spare))) {
            label.views = is_mirrored(input) ? AS_MIRROR_IMAGE : AS_IT_IS;
            memcpy(out->contents + out->bytes, &label, sizeof label);
            out->bytes += (uint32_t)sizeof label;
        }
        if (s->records) {
            size_t part = smaller(label.bytes - s->sent, PARCEL_BYTES - out->bytes);
            memcpy(out->contents + out->bytes, s->records + s->sent, part);
            out->bytes += (uint32_t)part;
            if ((s->sent += part) < label.bytes) {
                return;
            }
        }
        s->records = NULL;
        s->sent = 0;
        s->group->first = reading_release(all, input);
    }
}

typedef struct {
    bundle *partial; /* NULL if there was no memory for it */
    size_t missing;
} receiver;

static void unpack_parcel(rack *all, const window_plan *window, receiver *r, const parcel *in) {
    for (const uint8_t *at = in->contents, *end = at + in->bytes; at < end;) {
        if (r->missing == 0) {
            block_label label;
            memcpy(&label, at, sizeof label);
            at += sizeof label;
            *r = (receiver){has_failed(all->status) ? NULL : bundle_new(all, &label, 1, true),
                            label.bytes};
        }
        size_t part = smaller(r->missing, (size_t)(end - at));
        if (r->partial) {
            memcpy(r->partial->records + r->partial->bytes - r->missing, at, part);
        }
        at += part;
        if ((r->missing -= part) == 0 && r->partial) {
            shelf_add(all, FROM_PEERS, window, r->partial);
        }
    }
}

size_t deal_groups(exchange *link, rack *all, const window_plan *window, group_input *groups,
                   size_t count) {
    const tm_peers *peers = &link->peers;
    const int *owners = link->owners.data;
    parcel *out = link->outgoing.data, *in = link->incoming.data;
    choose_owners(link, groups, count);
    for (int distance = 1; distance < peers->count; distance++) {
        sender s = {(peers->rank + distance) % peers->count, groups, groups + count, owners, 0, 0};
        int from = (peers->rank + peers->count - distance) % peers->count;
        receiver r = {0};
        while (s.to != TM_NOBODY || from != TM_NOBODY) {
            if (s.to != TM_NOBODY) {
                pack_parcel(link, all, &s, out);
                link->bytes_sent += out->bytes;
            }
            peers->swap(peers->context, s.to, out, offsetof(parcel, contents) + out->bytes, from,
                        in, sizeof *in);
            s.to = out->is_last ? TM_NOBODY : s.to;
            if (from != TM_NOBODY) {
                unpack_parcel(all, window, &r, in);
                from = in->is_last ? TM_NOBODY : from;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (owners[i] == peers->rank) {
            groups[kept++] = groups[i];
        }
    }
    return kept;
}
