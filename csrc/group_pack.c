/* Between blocks and a group's working form. */
#include "group.h"

/* Nearly all coefficients have one or two digits; these loops are compiled for each case. */
#define WITH_RADIX(g, spacing, function, ...)                                                      \
    ((g)->base.digits == 1 ? function(spaced((g)->base, 1, spacing), spacing, __VA_ARGS__)         \
     : (g)->base.digits == 2                                                                       \
         ? function(spaced((g)->base, 2, spacing), spacing, __VA_ARGS__)                           \
         : function(spaced((g)->base, (g)->base.digits, spacing), spacing, __VA_ARGS__))

ALWAYS_INLINE radix spaced(radix base, int digits, int spacing) {
    return (radix){digits, base.digit_bytes, digits * spacing};
}

ALWAYS_INLINE int stored_terms(int powers, int spacing) {
    return (powers + spacing - 1) >> (spacing - 1);
}

/* Returns the words now in use. */
ALWAYS_INLINE size_t unpack_records(radix base, int spacing, const block_label *b,
                                    const uint8_t *records, const uint32_t *mirror, state *states,
                                    uint64_t *words, size_t used) {
    if (spacing > 1) {
        memset(words + used, 0, b->powers * (size_t)base.digits * sizeof *words);
    }
    uint32_t member = 0;
    for (const uint8_t *cursor = records, *end = cursor + b->bytes; cursor < end;) {
        record_header header;
        memcpy(&header, cursor, sizeof header);
        cursor += sizeof header;
        member += header.skipped;
        if (header.powers > 0) {
            int terms = stored_terms(header.powers, spacing);
            states[mirror ? mirror[member] : member] = state_at(used, header.low, base.digits);
            split_digits(base, cursor, header.width, terms, words + used);
            cursor += terms * header.width;
            used += (size_t)(header.powers * base.digits);
            member++;
        }
    }
    return used;
}

static bool unpack_block(group *g, const window *w, const reading *input) {
    const block_label *b = label_of(input);
    family_key key = is_mirrored(input) ? mirror_image(g->shape, b->key) : b->key;
    const uint8_t *records = depot_read(w->store, input, &g->records);
    const family *f =
        generation_draft(&g->now, g->memory, key, family_size(g->book, key, w->plan.first_row - 1));
    if (!records || !f) {
        return false;
    }
    state *states = (state *)g->now.states.data + f->first_state;
    for (uint32_t i = 0; i <= f->size; i++) {
        states[i] = NO_STATE;
    }
    const uint32_t *mirror =
        is_mirrored(input) ? patterns_of(g->book, key)->tables[MIRROR][0].entries : NULL;
    g->now.word_count = WITH_RADIX(g, power_spacing(key), unpack_records, b, records, mirror,
                                   states, g->now.words.data, g->now.word_count);
    generation_keep(&g->now);
    g->bytes_moved += b->bytes;
    return true;
}

tm_status group_load(group *g, const window *w, const reading *inputs) {
    size_t powers = 0;
    int width = 1;
    for (const reading *input = inputs; input; input = input->next) {
        const block_label *label = label_of(input);
        powers += label->powers;
        width = label->width > width ? label->width : width;
        g->bottom_cap = label->bottom_cap;
    }
    g->base = radix_for(width, w->plan.spare_bits);
    generation_clear(&g->now);
    bool loaded = generation_reserve(&g->now, g->memory, powers * (size_t)g->base.digits);
    for (const reading *input = inputs; input && loaded; input = input->next) {
        loaded = unpack_block(g, w, input);
    }
    return loaded ? TM_OK : TM_OUT_OF_MEMORY;
}

/* Packs a family into the records buffer, and describes it. */
ALWAYS_INLINE bool pack_records(radix base, int spacing, group *g, const family *f,
                                block_label *packed) {
    enum { LONGEST_RECORD = (TM_MAX_BONDS + 1) * (TM_COUNT_BYTES + 8) + RECORD_SLACK };
    const state *states = (const state *)g->now.states.data + f->first_state;
    const uint8_t *powers = (const uint8_t *)g->now.powers.data + f->first_state;
    uint64_t *all_words = g->now.words.data, modulus = g->shape->strip.modulus;
    bool modular = g->shape->strip.modular;
    block_label b = *packed;
    uint32_t skipped = 0;
    for (uint32_t member = 0, size = f->size; member < size; member++, skipped++) {
        if (powers[member] == 0) {
            continue;
        }
        int low = low_of(states[member]), terms = stored_terms(powers[member], spacing);
        uint64_t *words = all_words + origin_of(states[member]) + low * base.digits;
        if (modular) {
            reduce_digits(base, words, terms, modulus);
        }
        int width = carry_digits(base, words, terms);
        if (width == 0) {
            continue;
        }
        size_t room = LONGEST_RECORD + (skipped / UINT8_MAX + 1) * sizeof(record_header);
        if (!buffer_reserve(&g->records, g->memory, b.bytes + room, b.bytes)) {
            return false;
        }
        uint8_t *records = g->records.data;
        for (; skipped > UINT8_MAX; skipped -= UINT8_MAX, b.bytes += sizeof(record_header)) {
            memcpy(records + b.bytes, &(record_header){.skipped = UINT8_MAX},
                   sizeof(record_header));
        }
        record_header header = {(uint8_t)skipped, (uint8_t)low, powers[member], (uint8_t)width};
        memcpy(records + b.bytes, &header, sizeof header);
        merge_digits(base, words, terms, width, records + b.bytes + sizeof header);
        b.bytes += sizeof header + (size_t)(terms * width);
        b.states++;
        b.powers += header.powers;
        b.width = width > b.width ? (uint8_t)width : b.width;
        skipped = UINT32_MAX;
    }
    *packed = b;
    return true;
}

static tm_status store_family(group *g, const window *w, const family *f, destination to) {
    block_label packed = {
        .key = f->key, .bottom_cap = (uint8_t)to.bottom_cap, .views = (uint8_t)to.views};
    if (!WITH_RADIX(g, power_spacing(f->key), pack_records, g, f, &packed)) {
        return TM_OUT_OF_MEMORY;
    }
    if (packed.width > TM_COUNT_BYTES) {
        return TM_OVERFLOW;
    }
    if (packed.states > 0) {
        w->deliver(w->context, to.to, &packed, g->records.data);
        g->bytes_moved += packed.bytes;
    }
    return TM_OK;
}

tm_status group_store(group *g, const window *w) {
    const family *families = g->now.families.data;
    tm_status status = TM_OK;
    for (size_t i = 0; i < g->now.family_count && status == TM_OK; i++) {
        destination to = w->route(w->context, families[i].key, g->bottom_cap);
        if (to.views) {
            status = store_family(g, w, &families[i], to);
        }
    }
    return status;
}
