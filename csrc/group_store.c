/* From a group's working form to blocks. */
#include "layout.h"

/* Reduces and carries a polynomial. Returns the bytes that its largest coefficient needs. */
ALWAYS_INLINE int settle(radix base, runs all, const tm_strip *strip) {
    int width = 0;
    for (int i = 0; i < all.count; i++) {
        if (strip->modular) {
            reduce_digits(base, run_numbered(all, i), strip->modulus);
        }
        int bytes = carry_digits(base, run_numbered(all, i));
        width = bytes > width ? bytes : width;
    }
    return width;
}

/* Adds a family's records to the block in the records buffer, and to its label. */
ALWAYS_INLINE bool pack_records(layout at, group *g, const family *f, block_label *packed) {
    const state *states = (const state *)g->now.states.data + f->first_state;
    const uint8_t *powers = (const uint8_t *)g->now.powers.data + f->first_state;
    uint64_t *words = g->now.words.data;
    block_label b = *packed;
    uint32_t skipped = 0;
    for (uint32_t member = 0, size = f->size; member < size; member++, skipped++) {
        if (powers[member] == 0) {
            continue;
        }
        int low = low_of(states[member]);
        runs all = runs_of(at, words + origin_of(states[member]) + low * at.stride, powers[member]);
        int width = settle(at.base, all, &g->shape->strip);
        if (width == 0) {
            continue;
        }
        size_t room = (size_t)(all.count * all.run.count * width) + 2 * RECORD_SLACK +
                      (skipped / UINT8_MAX + 1) * sizeof(record_header);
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
        b.bytes += sizeof header;
        for (int i = 0; i < all.count; i++, b.bytes += (size_t)(all.run.count * width)) {
            merge_digits(at.base, run_numbered(all, i), width, records + b.bytes);
        }
        b.states += (uint64_t)at.lanes;
        b.powers += header.powers;
        b.width = width > b.width ? (uint8_t)width : b.width;
        skipped = UINT32_MAX;
    }
    *packed = b;
    return true;
}

/* Some lanes of a family, in the list of those that make one block. */
typedef struct portion {
    const family *from;
    destination to;
    const struct portion *next;
} portion;

static bool pack_family(group *g, const portion *part, block_label *b) {
    destination to = part->to;
    size_t start = b->bytes;
    family_header header = {
        part->from->key, {(uint8_t)(to.lanes.first + to.growth), to.lanes.count}, 0};
    layout at = layout_of(g, header.key, to.lanes);
    b->bytes += sizeof header;
    if (!buffer_reserve(&g->records, g->memory, b->bytes, start) ||
        !WITH_LAYOUT(at, pack_records, g, part->from, b)) {
        return false;
    }
    header.bytes = b->bytes - start - sizeof header;
    memcpy((uint8_t *)g->records.data + start, &header, sizeof header);
    b->bytes = header.bytes ? b->bytes : start;
    b->lanes = header.bytes ? covering(b->lanes, header.lanes) : b->lanes;
    return true;
}

static tm_status store_block(group *g, const window *w, const portion *first) {
    block_label b = {.occupied = first->from->key.occupied, .views = (uint8_t)first->to.views};
    for (const portion *part = first; part; part = part->next) {
        if (!pack_family(g, part, &b)) {
            return TM_OUT_OF_MEMORY;
        }
    }
    if (b.width > TM_COUNT_BYTES) {
        return TM_OVERFLOW;
    }
    if (b.states > 0) {
        w->deliver(w->context, first->to.to, &b, g->records.data);
        g->bytes_moved += b.bytes;
    }
    return TM_OK;
}

static bool lane_is_empty(const group *g, const family *f, int lane) {
    const state *states = (const state *)g->now.states.data + f->first_state;
    const uint8_t *powers = (const uint8_t *)g->now.powers.data + f->first_state;
    for (uint32_t member = 0; member < f->size; member++) {
        const uint64_t *word = (const uint64_t *)g->now.words.data + origin_of(states[member]) +
                               low_of(states[member]) * g->stride + lane * g->base.digits;
        uint64_t seen = 0;
        for (int power = 0; power < powers[member]; power++, word += g->stride) {
            for (int d = 0; d < g->base.digits; d++) {
                seen |= word[d];
            }
        }
        if (seen) {
            return false;
        }
    }
    return true;
}

/* A long cap leaves too few other bonds for most families, so the last lanes are often empty. */
static lane_range lanes_in_use(const group *g, const family *f) {
    lane_range lanes = g->lanes;
    while (lanes.count > 1 && lane_is_empty(g, f, lanes.count - 1)) {
        lanes.count--;
    }
    return lanes;
}

/* One window's blocks differ in its rows, in their band of lanes, and in their views. */
static size_t block_number(const group *g, const window *w, family_key key, destination to) {
    uint32_t rows = (key.occupied & w->plan.rows) >> __builtin_ctz(w->plan.rows);
    int band = band_of(to.lanes.first + to.growth) - band_of(g->lanes.first);
    return 4 * rows + 2 * (size_t)band + (to.views != AS_IT_IS);
}

tm_status group_store(group *g, const window *w) {
    size_t most_portions = MOST_PARTS * g->now.family_count;
    if (!buffer_reserve(&g->targets, g->memory, most_portions * sizeof(portion), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    portion *blocks[8 << MAX_WINDOW_STEPS], *part = g->targets.data;
    size_t block_count = (size_t)4 << __builtin_popcount(w->plan.rows);
    memset(blocks, 0, block_count * sizeof *blocks);
    const family *families = g->now.families.data;
    for (const family *f = families; f < families + g->now.family_count; f++) {
        destination to[MOST_PARTS];
        for (int i = w->route(w->context, f->key, lanes_in_use(g, f), to); i-- > 0; part++) {
            portion **list = &blocks[block_number(g, w, f->key, to[i])];
            *part = (portion){f, to[i], *list};
            *list = part;
        }
    }
    tm_status status = TM_OK;
    for (size_t i = 0; i < block_count && status == TM_OK; i++) {
        status = blocks[i] ? store_block(g, w, blocks[i]) : TM_OK;
    }
    return status;
}
