/* One step of a group. All branching on rules happens here, once for a whole family: first find
 * which families feed which, then hand each target family to the inner loop. */
#include "sweep/group.h"

/* Its summands are in the group's array of them, at the window's `most_summands` to a target. */
typedef struct {
    family_key key;
    uint32_t rest;
    uint16_t summand_count;
    bool scaled;
} target;

/* All of a key but its slots. Its bonds follow from the rest. */
static uint32_t rest_of(family_key key) {
    return (uint32_t)(key.content | key.ends_left << 4 | key.tally << 8 | key.diagonals << 16);
}

/* The entry of a hash table that has the key's target, numbered from 1, or is free for it. */
static uint32_t *entry_for(const group *g, family_key key) {
    const target *targets = g->targets.data;
    uint32_t *entries = g->index.data, rest = rest_of(key);
    size_t at = (key.occupied ^ (uint64_t)rest << 42) * 0x9e3779b97f4a7c15u >> (64 - g->index_bits);
    while (entries[at] && (targets[entries[at] - 1].key.occupied != key.occupied ||
                           targets[entries[at] - 1].rest != rest)) {
        at = (at + 1) & (((size_t)1 << g->index_bits) - 1);
    }
    return &entries[at];
}

/* Of the first `count` targets, with room for so many in all. */
static bool index_targets(group *g, size_t count, size_t room) {
    g->index_bits = 64 - __builtin_clzll(8 * room);
    if (!buffer_reserve(&g->index, g->memory, sizeof(uint32_t) << g->index_bits, 0)) {
        return false;
    }
    memset(g->index.data, 0, sizeof(uint32_t) << g->index_bits);
    for (size_t i = 0; i < count; i++) {
        *entry_for(g, ((const target *)g->targets.data)[i].key) = (uint32_t)i + 1;
    }
    return true;
}

/* Works out where a move takes a family, and by which tables. False if it cannot be made. */
static bool apply_move(const group *g, const step *at, const move *m, int above, family_key *key,
                       const uint32_t **undo) {
    bool stays_unstarted = key->tally == UNSTARTED && !m->begins_a_strand;
    /* With nothing cut, only a route that is not finished may lay a bond. */
    if (m->begins_a_strand && key->bonds == 0 && key->tally != UNSTARTED) {
        return false;
    }
    key->diagonals = (uint8_t)(key->diagonals + m->is_diagonal);
    if (key->diagonals > g->shape->most_diagonals) {
        return false;
    }
    int bonds = key->bonds, ends = key->ends_left;
    for (int i = 0; i < m->edit_count; i++) {
        placed_edit e = m->edits[i];
        bonds -= edit_changes[e.undo].bonds;
        ends -= edit_changes[e.undo].ends;
        /* A list has no table for an edit that none of its patterns can have come by. */
        if (!(undo[i] = g->book->lists[bonds][ends].tables[e.undo][above + e.offset].entries)) {
            return false;
        }
    }
    key->bonds = (uint8_t)bonds;
    key->ends_left = (uint8_t)ends;
    key->tally = stays_unstarted ? UNSTARTED : m->tally;
    key->content = m->content;
    key->occupied = (key->occupied & ~at->read) | (slot_set)as_slots(m->written) << at->write_at;
    /* Ends are left with nothing cut only before the route starts. It starts in either phase, but
     * there is one way not to. */
    return stays_unstarted ? m->tally == 0 : bonds > 0 || ends == 0;
}

static summand *summands_of(const group *g, const window *w, size_t target_number) {
    return (summand *)g->summands.data + target_number * (size_t)w->plan.most_summands;
}

static bool reserve_targets(group *g, const window *w, size_t count, size_t more) {
    size_t each = (size_t)w->plan.most_summands * sizeof(summand);
    return buffer_reserve(&g->targets, g->memory, (count + more) * sizeof(target),
                          count * sizeof(target)) &&
           buffer_reserve(&g->summands, g->memory, (count + more) * each, count * each) &&
           (4 * (count + more) < (size_t)1 << g->index_bits ||
            index_targets(g, count, count + more));
}

static tm_status find_targets(group *g, const window *w, const step *at, size_t *count) {
    const uint32_t *undo[MAX_EDITS] = {0};
    const family *families = g->now.families.data;
    for (const family *f = families; f < families + g->now.family_count; f++) {
        unsigned other = as_slots((unsigned)((f->key.occupied & at->read) >> at->read_at));
        situation here = {f->key.content, other, f->key.ends_left};
        move_range moves = f->key.tally == UNSTARTED ? moves_from(at, here, 0, g->shape->phases)
                                                     : moves_from(at, here, f->key.tally, 1);
        if (!reserve_targets(g, w, *count, (size_t)(moves.end - moves.first))) {
            return TM_OUT_OF_MEMORY;
        }
        target *targets = g->targets.data;
        int above = bonds_above(g->shape, f->key, at->row_before);
        bool shifts = !g->shape->strip.closed || vertical_parity(g->shape, f->key, at->row_before);
        for (const move *m = moves.first; m < moves.end; m++) {
            family_key key = f->key;
            if (!apply_move(g, at, m, above, &key, undo)) {
                continue;
            }
            uint32_t *number = entry_for(g, key);
            if (!*number) {
                targets[*count] = (target){.key = key, .rest = rest_of(key)};
                *number = (uint32_t)++*count;
            }
            target *to = &targets[*number - 1];
            if (to->summand_count == w->plan.most_summands) {
                return TM_OVERFLOW;
            }
            /* Field by field: a copy of the whole would wait for each of its stores. */
            summand *term = summands_of(g, w, *number - 1) + to->summand_count++;
            term->states = (const state *)g->now.states.data + f->first_state;
            term->factor = m->factor;
            term->shift = shifts ? m->shift : 0;
            term->edit_count = m->edit_count;
            term->undo[0] = undo[0];
            term->undo[1] = undo[1];
            for (int i = 2; i < m->edit_count; i++) {
                term->undo[i] = undo[i];
            }
            to->scaled |= m->factor != 1;
        }
    }
    return TM_OK;
}

static void measure_room(family_room *room, const geometry *shape, const window *w, family_key key,
                         int row) {
    slot_set in_slots = strands_among(shape, key.occupied);
    int charge =
        w->charge + charge_of(shape, key.occupied & slots_above(shape, row)) - key.diagonals;
    room->bonds = key.bonds;
    room->halved = shape->strip.closed;
    room->vertical = vertical_limit(shape, charge) & ~(int)room->halved;
    room->horizontal = horizontal_room(shape, charge);
    int strands = strands_in(key.content), above = bonds_above(shape, key, row), bond = 0;
    uint8_t rows[MAX_CUT_BONDS + 2];
    for (slot_set rest = in_slots; rest; rest &= rest - 1, bond++) {
        rows[bond < above ? bond : bond + strands] =
            (uint8_t)(__builtin_ctzll(rest) >> shape->strip.grid.diagonals);
    }
    for (bond = above; bond < above + strands; bond++) {
        rows[bond] = (uint8_t)row;
    }
    int level_below = shape->strip.width;
    for (bond = key.bonds; bond-- > 0; level_below = shape->level[rows[bond]]) {
        room->costs[bond] = (bond_cost){(uint16_t)(level_below - shape->level[rows[bond]]),
                                        (uint16_t)shape->to_an_end[rows[bond]], 0};
    }
    /* A join past the kink has one end a column ahead. No gap lies between two strands of a site.
     * Where ends are tied, one more join may pass than the profile says. */
    int unseen = ends_are_tied(key.ends_left);
    if (0 < above && above < key.bonds) {
        room->costs[above - 1].relief = 1;
        room->horizontal += unseen;
    }
    if (key.content == TWO_STRANDS) {
        room->costs[above].relief = 2;
        room->horizontal += 2 * unseen;
    }
}

static tm_status sum_family(group *g, const window *w, int row, const target *to,
                            const summand *summands) {
    if (g->shape->drops_images_early && yields_to_its_image(g->shape, to->key.occupied, row)) {
        return TM_OK;
    }
    family_room room;
    measure_room(&room, g->shape, w, to->key, row);
    if (room.vertical < 0) {
        return TM_OK;
    }
    const pattern_list *list = patterns_of(g->book, to->key);
    const edit_table *members = members_of(g->book, to->key, row);
    family *f =
        generation_draft(&g->next, g->memory, to->key, members ? members->size : list->size);
    if (!f || !buffer_reserve(&g->highest, g->memory,
                              (list->size + PROFILE_SLACK) * sizeof(int16_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    g->code->find_highest(&room, list->profiles.data, list->size, g->highest.data);

    summation sum = {.summands = summands,
                     .summand_count = to->summand_count,
                     .scaled = to->scaled,
                     .stride = g->stride,
                     .source_words = g->now.words.data,
                     .ceilings = g->ceilings.data,
                     .chunks = g->chunks.data,
                     .members = members ? members->entries : NULL,
                     .highest = g->highest.data,
                     .states = (state *)g->next.states.data + f->first_state,
                     .powers = (uint8_t *)g->next.powers.data + f->first_state,
                     .words = NULL,
                     .used_words = g->next.word_count,
                     .live_states = 0};
    f->first_word = g->next.word_count;
    size_t batch_words = (size_t)(BATCH * (room.vertical + 1) * sum.stride);
    for (uint32_t first = 0; first < f->size; first += BATCH) {
        if (has_failed(g->status)) {
            return TM_STOPPED;
        }
        if (!generation_reserve(g, &g->next, batch_words)) {
            return TM_OUT_OF_MEMORY;
        }
        sum.words = g->next.words.data;
        g->code->sum_batch(&sum, first, f->size - first < BATCH ? (int)(f->size - first) : BATCH);
        g->next.word_count = sum.used_words;
    }
    if (sum.live_states > 0) {
        f->live = (uint32_t)sum.live_states;
        f->powers = (uint32_t)(sum.used_words - f->first_word) / (uint32_t)g->stride;
        generation_keep(&g->next);
        g->state_visits += sum.live_states;
    }
    return TM_OK;
}

tm_status group_step(group *g, const window *w, const step *at) {
    if (!index_targets(g, 0, g->now.family_count + 1)) {
        return TM_OUT_OF_MEMORY;
    }
    size_t count = 0;
    tm_status status = find_targets(g, w, at, &count);
    generation_clear(g, &g->next);
    for (size_t i = 0; i < count && status == TM_OK; i++) {
        const target *to = (const target *)g->targets.data + i;
        status = sum_family(g, w, at->place.row, to, summands_of(g, w, i));
    }
    generation before = g->now;
    g->now = g->next;
    g->next = before;
    return status;
}
