/* From blocks to a group's working form. */
#include "sweep/group.h"

static bool place_states(group *g, family_key key, uint32_t size, const uint8_t *shapes,
                         bool mirrored) {
    const family *f = generation_draft(&g->now, g->memory, key, size);
    if (!f) {
        return false;
    }
    const uint32_t *mirror = mirrored ? patterns_of(g->book, key)->tables[MIRROR][0].entries : NULL;
    const uint8_t *powers = shapes, *lows = shapes + size;
    state *states = (state *)g->now.states.data + f->first_state;
    size_t used = g->now.word_count;
    int stride = g->stride;
    for (uint32_t member = 0; member < size; member++) {
        states[mirror ? mirror[member] : member] =
            state_if(powers[member] > 0, used, lows[member], stride);
        used += (size_t)(powers[member] * stride);
    }
    g->now.word_count = used;
    generation_keep(&g->now);
    return true;
}

/* Returns the end of the family's bytes, or NULL if there is no memory. */
static const uint8_t *unpack_family(group *g, const window *w, const uint8_t *cursor,
                                    const reading *input) {
    family_header header;
    memcpy(&header, cursor, sizeof header);
    cursor += sizeof header;
    bool mirrored = is_mirrored(input);
    family_key key = key_of_family(g->shape, label_of(input), header);
    key = mirrored ? mirror_image(g->shape, key) : key;
    uint32_t size = family_size(g->book, key, w->plan.first_row - 1);
    polynomials to = group_polynomials(g, g->now.word_count, header.tracks);
    planes from = {.powers = header.powers, .tracks = header.tracks.count, .digits = g->digits};
    if (!place_states(g, key, size, cursor, mirrored)) {
        return NULL;
    }
    cursor += 2 * (size_t)size;
    if (g->stride == 1) { /* Its one plane is the working form. */
        return g->code->expand(cursor, octets_in(&from), to.words);
    }
    if (!group_reserve_planes(g, &from)) {
        return NULL;
    }
    for (int d = 0; d < g->digits; d++) {
        uint64_t *plane = from.words + (size_t)d * plane_words(&from);
        if (d < header.digits) {
            cursor = g->code->expand(cursor, octets_in(&from), plane);
        } else {
            memset(plane, 0, plane_words(&from) * sizeof *plane);
        }
    }
    g->code->spread(&from, &to);
    return cursor;
}

static bool unpack_block(group *g, const window *w, const reading *input) {
    const uint8_t *records = depot_read(w->store, input, &g->records), *cursor = records;
    size_t bytes = label_of(input)->bytes;
    while (cursor && cursor < records + bytes) {
        cursor = unpack_family(g, w, cursor, input);
    }
    g->bytes_moved += bytes;
    return cursor != NULL;
}

tm_status group_load(group *g, const window *w, const reading *inputs) {
    size_t powers = 0;
    g->digits = 1;
    g->tracks = (track_range){0};
    for (const reading *input = inputs; input; input = input->next) {
        const block_label *label = label_of(input);
        powers += label->powers;
        g->digits = label->digits > g->digits ? label->digits : g->digits;
        g->tracks = covering(g->tracks, label->tracks);
    }
    if (!group_lay_out(g)) {
        return TM_OUT_OF_MEMORY;
    }
    generation_clear(g, &g->now);
    bool loaded = generation_reserve(g, &g->now, powers * (size_t)g->stride);
    for (const reading *input = inputs; input && loaded; input = input->next) {
        loaded = unpack_block(g, w, input);
    }
    return loaded ? TM_OK : TM_OUT_OF_MEMORY;
}
