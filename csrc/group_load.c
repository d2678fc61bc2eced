/* From blocks to a group's working form. */
#include "layout.h"

/* Returns the words now in use. */
ALWAYS_INLINE size_t unpack_records(layout at, const uint8_t *cursor, const uint8_t *end,
                                    const uint32_t *mirror, state *states, uint64_t *words,
                                    size_t used) {
    for (uint32_t member = 0; cursor < end;) {
        record_header header;
        memcpy(&header, cursor, sizeof header);
        cursor += sizeof header;
        member += header.skipped;
        if (header.powers > 0) {
            states[mirror ? mirror[member] : member] = state_at(used, header.low, at.stride);
            runs all = runs_of(at, words + used, header.powers);
            if (at.lanes * at.base.digits < at.spacing * at.stride) {
                memset(words + used, 0, (size_t)(header.powers * at.stride) * sizeof *words);
            }
            for (int i = 0; i < all.count; i++, cursor += all.run.count * header.width) {
                split_digits(at.base, cursor, header.width, run_numbered(all, i));
            }
            used += (size_t)(header.powers * at.stride);
            member++;
        }
    }
    return used;
}

static bool unpack_family(group *g, const window *w, family_header header, const uint8_t *records,
                          bool mirrored) {
    family_key key = mirrored ? mirror_image(g->shape, header.key) : header.key;
    const family *f =
        generation_draft(&g->now, g->memory, key, family_size(g->book, key, w->plan.first_row - 1));
    if (!f) {
        return false;
    }
    state *states = (state *)g->now.states.data + f->first_state;
    for (uint32_t i = 0; i <= f->size; i++) {
        states[i] = NO_STATE;
    }
    const uint32_t *mirror = mirrored ? patterns_of(g->book, key)->tables[MIRROR][0].entries : NULL;
    layout at = layout_of(g, key, header.lanes);
    g->now.word_count = WITH_LAYOUT(at, unpack_records, records, records + header.bytes, mirror,
                                    states, g->now.words.data, g->now.word_count);
    generation_keep(&g->now);
    return true;
}

static bool unpack_block(group *g, const window *w, const reading *input) {
    const uint8_t *cursor = depot_read(w->store, input, &g->records);
    if (!cursor) {
        return false;
    }
    g->bytes_moved += label_of(input)->bytes;
    family_header header;
    for (const uint8_t *end = cursor + label_of(input)->bytes; cursor < end;
         cursor += header.bytes) {
        memcpy(&header, cursor, sizeof header);
        cursor += sizeof header;
        if (!unpack_family(g, w, header, cursor, is_mirrored(input))) {
            return false;
        }
    }
    return true;
}

tm_status group_load(group *g, const window *w, const reading *inputs) {
    size_t powers = 0;
    int width = 1;
    g->lanes = (lane_range){0};
    for (const reading *input = inputs; input; input = input->next) {
        const block_label *label = label_of(input);
        powers += label->powers;
        width = label->width > width ? label->width : width;
        g->lanes = covering(g->lanes, label->lanes);
    }
    g->base = radix_for(width, w->plan.spare_bits);
    g->stride = g->base.digits * g->lanes.count;
    g->guard_words = (size_t)(MAX_STRIDE + (w->limit[0] + 1) * g->stride + CHUNK_WORDS);
    generation_clear(g, &g->now);
    bool loaded = generation_reserve(g, &g->now, powers * (size_t)g->stride);
    for (const reading *input = inputs; input && loaded; input = input->next) {
        loaded = unpack_block(g, w, input);
    }
    return loaded ? TM_OK : TM_OUT_OF_MEMORY;
}
