/* Between blocks and a group's working form. */
#include "group.h"

/* Nearly all coefficients have one or two digits; these loops are compiled for each case. */
#define WITH_CONSTANT_DIGITS(base, function, ...)                                                  \
    ((base).digits == 1   ? function((radix){1, (base).digit_bytes}, __VA_ARGS__)                  \
     : (base).digits == 2 ? function((radix){2, (base).digit_bytes}, __VA_ARGS__)                  \
                          : function((base), __VA_ARGS__))

ALWAYS_INLINE size_t unpack_block(radix base, group *g, group_input input, int row, size_t used) {
    const geometry *shape = g->shape;
    const block *b = input.source;
    const uint8_t *cursor = b->records;
    state *next = (state *)g->states.data + g->count;
    uint64_t *words = g->words.data;
    uint32_t left_behind = row > 0 ? (1u << (FIRST_ROW + row - 1)) - 1 : 0;
    int laid = __builtin_popcount(input.occupied & left_behind & shape->charged_slots);
    for (uint32_t i = 0, count = b->states; i < count; i++) {
        record r = read_record(&cursor, shape->key_bytes);
        if (input.occupied != b->occupied) {
            if (!equals_its_mirror(shape, r.key)) {
                continue;
            }
            r.key = mirror_signature(shape, r.key, b->occupied);
        }
        *next++ = (state){.key = r.key,
                          .occupied = input.occupied,
                          .index = (uint32_t)used,
                          .need = r.header.need,
                          .low = r.header.low,
                          .high = (uint8_t)(r.header.low + r.header.terms - 1),
                          .laid = (uint8_t)laid};
        split_digits(base, r.coefficients, r.header.width, r.header.terms, words + used);
        used += (size_t)(r.header.terms * base.digits);
    }
    g->count = (uint32_t)(next - (state *)g->states.data);
    return used;
}

tm_status group_load(group *g, const group_input *inputs, size_t count, int row, int steps) {
    size_t states = 0, terms = 0;
    int width = 1;
    for (size_t i = 0; i < count; i++) {
        const block *b = inputs[i].source;
        states += b->states;
        terms += b->terms;
        width = b->width > width ? b->width : width;
        g->bytes_moved += b->bytes;
    }
    g->base = radix_for(width, g->rules->growth_bits, steps);
    g->count = 0;
    size_t words = terms * (size_t)g->base.digits + 2 * GUARD_WORDS;
    if (words > UINT32_MAX || !buffer_reserve(&g->states, g->memory, states * sizeof(state), 0) ||
        !buffer_reserve(&g->words, g->memory, words * sizeof(uint64_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    size_t used = GUARD_WORDS;
    for (size_t i = 0; i < count; i++) {
        used = WITH_CONSTANT_DIGITS(g->base, unpack_block, g, inputs[i], row, used);
    }
    return TM_OK;
}

/* Packs the listed states into the records buffer, and describes them. */
ALWAYS_INLINE bool pack_states(radix base, group *g, const uint32_t *members, uint32_t count,
                               destination to, block *packed) {
    enum { LONGEST_RECORD = 20 + (TM_MAX_BONDS + 1) * (TM_COUNT_BYTES + 8) + RECORD_SLACK };
    const geometry *shape = g->shape;
    const state *states = g->states.data;
    for (uint32_t i = 0; i < count; i++) {
        const state *s = &states[members[i]];
        if (to.only_unequal && equals_its_mirror(shape, s->key)) {
            continue;
        }
        uint64_t *words = (uint64_t *)g->words.data + s->index;
        int terms = s->high - s->low + 1;
        if (shape->strip.modular) {
            reduce_digits(base, words, terms, shape->strip.modulus);
        }
        int width = carry_digits(base, words, terms);
        if (width == 0) {
            continue;
        }
        if (!buffer_reserve(&g->records, g->memory, packed->bytes + LONGEST_RECORD,
                            packed->bytes)) {
            return false;
        }
        uint8_t *records = g->records.data;
        record_header header = {s->need, s->low, (uint8_t)terms, (uint8_t)width};
        uint8_t *bytes = start_record(records + packed->bytes, header, s->key, shape->key_bytes);
        merge_digits(base, words, terms, width, bytes);
        packed->bytes = (size_t)(bytes + terms * width - records);
        packed->states++;
        packed->terms += (size_t)terms;
        packed->width = width > packed->width ? width : packed->width;
    }
    return true;
}

static tm_status store_block(group *g, const uint32_t *members, uint32_t count, router *route,
                             void *context) {
    block packed = {.occupied = ((const state *)g->states.data)[members[0]].occupied};
    destination to = route(context, packed.occupied);
    if (!to.list) {
        return TM_OK;
    }
    packed.also_mirrored = to.also_mirrored;
    if (!WITH_CONSTANT_DIGITS(g->base, pack_states, g, members, count, to, &packed)) {
        return TM_OUT_OF_MEMORY;
    }
    if (packed.width > TM_COUNT_BYTES) {
        return TM_OVERFLOW;
    }
    if (packed.states > 0) {
        block *b = block_new(g->memory, &packed, g->records.data);
        if (!b) {
            return TM_OUT_OF_MEMORY;
        }
        g->bytes_moved += b->bytes;
        block_list_add(to.list, b);
    }
    return TM_OK;
}

tm_status group_store(group *g, uint32_t window_slots, router *route, void *context) {
    int shift = __builtin_ctz(window_slots);
    uint32_t patterns = (window_slots >> shift) + 1;
    if (!buffer_reserve(&g->order, g->memory, (g->count + patterns + 1) * sizeof(uint32_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    /* A counting sort by occupancy; afterwards end[p] is where pattern p ends. */
    const state *states = g->states.data;
    uint32_t *order = g->order.data, *end = order + g->count;
    memset(end, 0, (patterns + 1) * sizeof *end);
    for (uint32_t i = 0; i < g->count; i++) {
        end[((states[i].occupied & window_slots) >> shift) + 1]++;
    }
    for (uint32_t p = 1; p < patterns; p++) {
        end[p] += end[p - 1];
    }
    for (uint32_t i = 0; i < g->count; i++) {
        order[end[(states[i].occupied & window_slots) >> shift]++] = i;
    }

    tm_status status = TM_OK;
    for (uint32_t p = 0, start = 0; p < patterns && status == TM_OK; start = end[p++]) {
        if (end[p] > start) {
            status = store_block(g, order + start, end[p] - start, route, context);
        }
    }
    return status;
}
