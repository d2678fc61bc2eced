/* One step of a group. All branching on rules happens here, once for a whole family: first find
 * which families feed which, then hand each target family to the inner loop. */
#include "sweep/group.h"

/* Its summands are in the group's array of them, at the window's `most_summands` to a target. */
typedef struct {
    family_key key;
    uint16_t summand_count;
    bool scaled;
} target;

/* The keys of a group differ in the window's rows, in four more bits, and in their tally. */
enum { LOCAL_BITS = MAX_WINDOW_STEPS + 1 + 4 };

static size_t local_number(const window *w, family_key key) {
    size_t rows = (key.occupied & w->plan.rows) >> __builtin_ctz(w->plan.rows);
    size_t tally = key.tally == UNSTARTED ? 0 : key.tally + 1u;
    return tally << LOCAL_BITS | rows << 4 | (size_t)(key.content << 2 | key.ends_left);
}

/* False if the pattern list has no such table, as no pattern can have made the move. */
static bool find_table(const pattern_list *list, half_move half, int position,
                       const uint32_t **entries) {
    *entries = list->tables[half.undo][position + half.offset].entries;
    return half.undo == KEEP ? list->size > 0 : *entries != NULL;
}

/* Works out where a move takes a family, and by which tables. False if it cannot be made. */
static bool apply_move(const group *g, const move *m, int row, int above, family_key *key,
                       summand *term) {
    half_move departure = m->departure, arrival = m->arrival;
    int laid = departure.horizontal + departure.vertical;
    /* With nothing cut, only a route that is not finished may lay a bond. */
    if (laid > 0 && key->bonds == 0 && key->tally != UNSTARTED) {
        return false;
    }
    int bonds = key->bonds - strands_in(departure.content) + laid;
    int ends = key->ends_left - edit_changes[departure.undo].ends;
    if (!find_table(&g->book->lists[bonds][ends], departure, above, &term->undo_departure)) {
        return false;
    }
    key->bonds =
        (uint8_t)(bonds - arrival.horizontal - arrival.vertical + strands_in(arrival.content));
    key->ends_left = (uint8_t)(ends - edit_changes[arrival.undo].ends);
    key->tally = laid == 0 && key->tally == UNSTARTED ? UNSTARTED : m->tally;
    key->content = arrival.content;
    key->occupied = (key->occupied & ~(1u << row)) | (uint32_t)departure.horizontal << row >> 1;
    /* Ends are left with nothing cut only before the route starts. */
    return !(key->bonds == 0 && key->ends_left > 0 && key->tally != UNSTARTED) &&
           find_table(patterns_of(g->book, *key), arrival, above + departure.horizontal,
                      &term->undo_arrival);
}

static summand *summands_of(const group *g, const window *w, size_t target_number) {
    return (summand *)g->summands.data + target_number * (size_t)w->plan.most_summands;
}

static bool reserve_targets(group *g, const window *w, size_t count, size_t more) {
    size_t each = (size_t)w->plan.most_summands * sizeof(summand);
    return buffer_reserve(&g->targets, g->memory, (count + more) * sizeof(target),
                          count * sizeof(target)) &&
           buffer_reserve(&g->summands, g->memory, (count + more) * each, count * each);
}

static tm_status find_targets(group *g, const window *w, const step *at, size_t *count) {
    uint32_t *numbers = g->target_numbers.data; /* of targets, from 1; all 0 between steps */
    const family *families = g->now.families.data;
    bool halved = g->shape->strip.closed;
    for (const family *f = families; f < families + g->now.family_count; f++) {
        situation here = {f->key.content, f->key.occupied >> at->row & 1, f->key.ends_left};
        move_range moves = moves_from(at, f->key.tally == UNSTARTED ? 0 : f->key.tally, here);
        if (!reserve_targets(g, w, *count, (size_t)(moves.end - moves.first))) {
            return TM_OUT_OF_MEMORY;
        }
        target *targets = g->targets.data;
        int above = bonds_above(f->key, at->row - 1);
        int bond_is_a_power = halved ? vertical_parity(g->shape, f->key, at->row - 1) : 1;
        for (const move *m = moves.first; m < moves.end; m++) {
            family_key key = f->key;
            summand term = {.states = (const state *)g->now.states.data + f->first_state,
                            .shift = m->shift & bond_is_a_power,
                            .factor = m->factor};
            if (!apply_move(g, m, at->row, above, &key, &term)) {
                continue;
            }
            uint32_t *number = &numbers[local_number(w, key)];
            if (!*number) {
                targets[*count] = (target){.key = key};
                *number = (uint32_t)++*count;
            }
            target *to = &targets[*number - 1];
            if (to->summand_count == w->plan.most_summands) {
                return TM_OVERFLOW;
            }
            summands_of(g, w, *number - 1)[to->summand_count++] = term;
            to->scaled |= m->factor != 1;
        }
    }
    return TM_OK;
}

static void measure_room(family_room *room, const geometry *shape, const window *w, family_key key,
                         int row) {
    int laid = __builtin_popcount(key.occupied & ((1u << row) - 1) & shape->charged_rows);
    room->bonds = key.bonds;
    room->halved = shape->strip.closed;
    room->vertical = w->limit[laid] & ~(int)room->halved;
    room->horizontal = w->horizontal_room - laid;
    int strands = strands_in(key.content), above = bonds_above(key, row), bond = 0;
    uint8_t rows[MAX_CUT_BONDS + 2];
    for (uint32_t rest = key.occupied; rest; rest &= rest - 1, bond++) {
        rows[bond < above ? bond : bond + strands] = (uint8_t)__builtin_ctz(rest);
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
                     .used_words = g->next.word_count};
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
    if (!g->target_numbers.data) {
        size_t bytes = (size_t)(g->shape->strip.tallies.count + 1) * sizeof(uint32_t) << LOCAL_BITS;
        if (!buffer_reserve(&g->target_numbers, g->memory, bytes, 0)) {
            return TM_OUT_OF_MEMORY;
        }
        memset(g->target_numbers.data, 0, bytes);
    }
    size_t count = 0;
    tm_status status = find_targets(g, w, at, &count);
    generation_clear(g, &g->next);
    for (size_t i = 0; i < count; i++) {
        const target *to = (const target *)g->targets.data + i;
        ((uint32_t *)g->target_numbers.data)[local_number(w, to->key)] = 0;
        if (status == TM_OK) {
            status = sum_family(g, w, at->row, to, summands_of(g, w, i));
        }
    }
    generation before = g->now;
    g->now = g->next;
    g->next = before;
    return status;
}
