/* From a group's working form to blocks. */
#include "sweep/group.h"

/* Some tracks of a family, in the list of those that make one block. */
typedef struct portion {
    const family *from;
    destination to;
    const struct portion *next;
} portion;

/* Leaves the portion's digits in the group's planes. */
static tm_status carry_portion(group *g, const window *w, const portion *part, planes *carried) {
    polynomials from = group_polynomials(g, part->from->first_word, part->to.tracks);
    *carried = (planes){
        .powers = part->from->powers, .tracks = part->to.tracks.count, .digits = g->digits + 1};
    if (!group_reserve_planes(g, carried)) {
        return TM_OUT_OF_MEMORY;
    }
    g->code->carry(&from, w->digit_bits, carried);
    return carried->digits > MAX_DIGITS ? TM_OVERFLOW : TM_OK;
}

/* Adds it to the block that starts here in the records buffer, and to its label. */
static bool pack_portion(group *g, const portion *part, const planes *carried, size_t start,
                         block_label *b) {
    const family *f = part->from;
    track_range tracks = {(uint8_t)(part->to.tracks.first + part->to.growth),
                          part->to.tracks.count};
    family_header header = {.diagonals = f->key.diagonals,
                            .content = f->key.content,
                            .ends_left = f->key.ends_left,
                            .tally = f->key.tally,
                            .bonds = f->key.bonds,
                            .tracks = tracks,
                            .digits = (uint8_t)carried->digits,
                            .powers = f->powers};
    size_t size = f->size, room = sizeof header + 2 * size + most_squeezed_bytes(carried);
    if (!buffer_reserve(&g->records, g->memory, start + b->bytes + room, start + b->bytes)) {
        return false;
    }
    uint8_t *records = (uint8_t *)g->records.data + start, *cursor = records + b->bytes;
    memcpy(cursor, &header, sizeof header);
    cursor += sizeof header;
    memcpy(cursor, (const uint8_t *)g->now.powers.data + f->first_state, size);
    cursor += size;
    const state *states = (const state *)g->now.states.data + f->first_state;
    for (size_t member = 0; member < size; member++) {
        cursor[member] = (uint8_t)low_of(states[member]);
    }
    cursor += size;
    for (size_t d = 0; d < header.digits; d++) {
        cursor =
            g->code->squeeze(carried->words + d * plane_words(carried), octets_in(carried), cursor);
    }
    b->bytes = (uint64_t)(cursor - records);
    b->states += (uint64_t)f->live * tracks.count;
    b->powers += f->powers;
    b->digits = header.digits > b->digits ? header.digits : b->digits;
    b->tracks = covering(b->tracks, tracks);
    return true;
}

static tm_status pack_block(group *g, const window *w, const portion *first, size_t start,
                            block_label *b) {
    slot_set slots = first->from->key.occupied;
    *b = (block_label){.low_slots = (uint32_t)slots,
                       .high_slots = (uint32_t)(slots >> 32),
                       .views = (uint8_t)first->to.views};
    tm_status status = TM_OK;
    for (const portion *part = first; part && status == TM_OK; part = part->next) {
        planes carried;
        if ((status = carry_portion(g, w, part, &carried)) != TM_OK || carried.digits == 0) {
            continue;
        }
        if (part->to.to.window == FINISHED) { /* With no bond cut, a family has one state. */
            state only = ((const state *)g->now.states.data)[part->from->first_state];
            status =
                w->finish(w->context, part->from->key, part->to.tracks, low_of(only), &carried);
        } else if (!pack_portion(g, part, &carried, start, b)) {
            status = TM_OUT_OF_MEMORY;
        }
    }
    return status;
}

/* Stores the blocks that go where the first does, and takes them off the list. */
static tm_status store_bundle(group *g, const window *w, const portion **blocks, size_t *count) {
    place to = blocks[0]->to.to;
    block_label *labels = g->labels.data;
    int packed = 0;
    size_t left = 0, bytes = 0;
    tm_status status = TM_OK;
    for (size_t i = 0; i < *count && status == TM_OK; i++) {
        if (blocks[i]->to.to.layer != to.layer || blocks[i]->to.to.window != to.window) {
            blocks[left++] = blocks[i];
        } else {
            status = pack_block(g, w, blocks[i], bytes, &labels[packed]);
            bytes += labels[packed].bytes;
            packed += labels[packed].bytes > 0;
        }
    }
    if (status == TM_OK && packed > 0) {
        depot_put(w->store, to, labels, packed, g->records.data);
        g->bytes_moved += bytes;
    }
    *count = left;
    return status;
}

static void reduce_family(const group *g, const window *w, const family *f) {
    uint64_t *power = (uint64_t *)g->now.words.data + f->first_word;
    uint64_t modulus = g->shape->strip.modulus;
    if (g->digits == 1) {
        reduce_words(power, f->powers * (size_t)g->stride, modulus);
        return;
    }
    for (size_t i = 0; i < f->powers; i++, power += g->stride) {
        for (int track = 0; track < g->tracks.count; track++) {
            reduce_digits(power + track, g->tracks.count, w->digit_bits, modulus);
        }
    }
}

static bool track_is_empty(const group *g, const family *f, int track) {
    const uint64_t *word = (const uint64_t *)g->now.words.data + f->first_word + track;
    for (size_t i = f->powers * (size_t)g->digits; i-- > 0;) {
        if (word[i * g->tracks.count]) {
            return false;
        }
    }
    return true;
}

/* A long cap leaves too few other bonds for most families, so the last tracks are often empty. */
static track_range tracks_in_use(const group *g, const family *f) {
    track_range tracks = g->tracks;
    while (tracks.count > 1 && track_is_empty(g, f, tracks.count - 1)) {
        tracks.count--;
    }
    return tracks;
}

/* One window's blocks differ in its slots, in their band of tracks, and in their views. */
static size_t block_number(const group *g, const window *w, family_key key, destination to) {
    int band = band_of(to.tracks.first + to.growth) - band_of(g->tracks.first);
    return 4 * slots_within(&w->plan, key.occupied) + 2 * (size_t)band + (to.views != AS_IT_IS);
}

tm_status group_store(group *g, const window *w) {
    size_t most_portions = MOST_PARTS * g->now.family_count;
    size_t index_bytes = 4 * (slots_within(&w->plan, w->plan.slots) + 1) * sizeof(uint16_t);
    if (!buffer_reserve(&g->index, g->memory, index_bytes, 0) ||
        !buffer_reserve(&g->targets, g->memory, most_portions * sizeof(portion), 0) ||
        !buffer_reserve(&g->blocks, g->memory, most_portions * sizeof(portion *), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    const portion **blocks = g->blocks.data;
    portion *part = g->targets.data;
    uint16_t *numbers = memset(g->index.data, 0, index_bytes); /* of the blocks, from 1 */
    size_t count = 0;
    const family *families = g->now.families.data;
    for (const family *f = families; f < families + g->now.family_count; f++) {
        if (g->shape->strip.modular) {
            reduce_family(g, w, f);
        }
        destination to[MOST_PARTS];
        for (int i = w->route(w->context, f->key, tracks_in_use(g, f), to); i-- > 0; part++) {
            uint16_t *number = &numbers[block_number(g, w, f->key, to[i])];
            *part = (portion){f, to[i], *number ? blocks[*number - 1] : NULL};
            *number = *number ? *number : (uint16_t)++count;
            blocks[*number - 1] = part;
        }
    }
    bool has_room = buffer_reserve(&g->labels, g->memory, count * sizeof(block_label), 0);
    tm_status status = has_room ? TM_OK : TM_OUT_OF_MEMORY;
    while (count > 0 && status == TM_OK) {
        status = store_bundle(g, w, blocks, &count);
    }
    return status;
}
