/* One step of a group. All branching on rules happens here, once for a whole family: first find
 * which families feed which, then hand each target family to the inner loop. */
#include "group.h"
#include "status.h"

typedef struct {
    family_key key;
    int summand_count;
    summand summands[1 << MAX_GROWTH_BITS];
} target;

/* The keys of a group differ in the window's rows and in six more bits. */
static size_t local_number(const window *w, family_key key) {
    size_t rows = (key.occupied & w->rows) >> __builtin_ctz(w->rows);
    return rows << 6 | (size_t)(key.content << 4 | key.ends_left << 2 | key.mark);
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
    if (laid > 0 && key->bonds == 0) {
        /* With nothing cut, only a route that is not finished may lay a bond. */
        if (key->mark != UNSTARTED) {
            return false;
        }
        key->mark = 0;
    }
    int bonds = key->bonds - strands_in(departure.content) + laid;
    int ends = key->ends_left - edit_changes[departure.undo].ends;
    if (!find_table(&g->book->lists[bonds][ends], departure, above, &term->undo_departure)) {
        return false;
    }
    key->bonds =
        (uint8_t)(bonds - arrival.horizontal - arrival.vertical + strands_in(arrival.content));
    key->ends_left = (uint8_t)(ends - edit_changes[arrival.undo].ends);
    key->mark = (uint8_t)(key->mark + m->mark);
    key->content = (uint8_t)arrival.content;
    key->occupied = (key->occupied & ~(1u << row)) | (uint32_t)departure.horizontal << row >> 1;
    term->shift = m->shift;
    /* Ends are left with nothing cut only before the route starts. */
    return !(key->bonds == 0 && key->ends_left > 0 && key->mark != UNSTARTED) &&
           find_table(patterns_of(g->book, *key), arrival, above + departure.horizontal,
                      &term->undo_arrival);
}

static tm_status find_targets(group *g, const window *w, const step *at, size_t *count) {
    uint32_t *numbers = g->target_numbers.data; /* of targets, from 1; all 0 between steps */
    const family *families = g->now.families.data;
    for (const family *f = families; f < families + g->now.family_count; f++) {
        const move_list *list =
            &at->from[f->key.content][f->key.occupied >> at->row & 1][f->key.ends_left];
        if (!buffer_reserve(&g->targets, g->memory, (*count + MAX_MOVES) * sizeof(target),
                            *count * sizeof(target))) {
            return TM_OUT_OF_MEMORY;
        }
        target *targets = g->targets.data;
        int above = bonds_above(f->key, at->row - 1);
        for (const move *m = list->moves; m < list->moves + list->count; m++) {
            family_key key = f->key;
            summand term = {.states = (const state *)g->now.states.data + f->first_state};
            if (!apply_move(g, m, at->row, above, &key, &term)) {
                continue;
            }
            uint32_t *number = &numbers[local_number(w, key)];
            if (!*number) {
                targets[*count].key = key;
                targets[*count].summand_count = 0;
                *number = (uint32_t)++*count;
            }
            target *to = &targets[*number - 1];
            if (to->summand_count == 1 << g->book->rules->growth_bits) {
                return TM_OVERFLOW;
            }
            to->summands[to->summand_count++] = term;
        }
    }
    return TM_OK;
}

static family_heights heights_of(const geometry *shape, const window *w, family_key key, int row) {
    uint32_t above = key.occupied & ((1u << row) - 1);
    family_heights heights = {.limit = w->limit[__builtin_popcount(above & shape->charged_rows)]};
    int strands = strands_in(key.content), last_level = 0;
    for (uint32_t rows = key.occupied | (uint32_t)(strands > 0) << row; rows; heights.bonds++) {
        int r = __builtin_ctz(rows);
        if (heights.bonds > 0) {
            heights.gap_below[heights.bonds - 1] = (uint16_t)(shape->level[r] - last_level);
        }
        heights.reach[heights.bonds] = (uint16_t)shape->reach[r];
        last_level = shape->level[r];
        if (r != row || --strands == 0) {
            rows &= rows - 1;
        }
    }
    return heights;
}

static tm_status sum_family(group *g, const window *w, int row, const target *to) {
    family_heights heights = heights_of(g->shape, w, to->key, row);
    if (heights.limit < 0) {
        return TM_OK;
    }
    const pattern_list *list = patterns_of(g->book, to->key);
    const edit_table *members = members_of(g->book, to->key, row);
    const family *f =
        generation_draft(&g->next, g->memory, to->key, members ? members->size : list->size);
    if (!f || !buffer_reserve(&g->highest, g->memory,
                              (list->size + PROFILE_SLACK) * sizeof(int16_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    g->code->find_highest(&heights, list->profiles.data, list->size, g->highest.data);

    summation sum = {.summands = to->summands,
                     .summand_count = to->summand_count,
                     .digits = g->base.digits,
                     .source_words = g->now.words.data,
                     .members = members ? members->entries : NULL,
                     .highest = g->highest.data,
                     .states = (state *)g->next.states.data + f->first_state,
                     .powers = (uint8_t *)g->next.powers.data + f->first_state,
                     .used_words = g->next.word_count};
    size_t batch_words = (size_t)(BATCH * (heights.limit + 1) * sum.digits);
    for (uint32_t first = 0; first < f->size; first += BATCH) {
        if (has_failed(g->status)) {
            return TM_STOPPED;
        }
        if (!generation_reserve(&g->next, g->memory, batch_words)) {
            return TM_OUT_OF_MEMORY;
        }
        sum.words = g->next.words.data;
        g->code->sum_batch(&sum, first, f->size - first < BATCH ? (int)(f->size - first) : BATCH);
        g->next.word_count = sum.used_words;
    }
    if (sum.live_states > 0) {
        generation_keep(&g->next);
        g->state_visits += sum.live_states;
    }
    return TM_OK;
}

tm_status group_step(group *g, const window *w, const step *at) {
    if (!g->target_numbers.data) {
        size_t bytes = sizeof(uint32_t) << (MAX_WINDOW_STEPS + 1 + 6);
        if (!buffer_reserve(&g->target_numbers, g->memory, bytes, 0)) {
            return TM_OUT_OF_MEMORY;
        }
        memset(g->target_numbers.data, 0, bytes);
    }
    size_t count = 0;
    tm_status status = find_targets(g, w, at, &count);
    generation_clear(&g->next);
    for (size_t i = 0; i < count; i++) {
        const target *to = (const target *)g->targets.data + i;
        ((uint32_t *)g->target_numbers.data)[local_number(w, to->key)] = 0;
        if (status == TM_OK) {
            status = sum_family(g, w, at->row, to);
        }
    }
    generation before = g->now;
    g->now = g->next;
    g->next = before;
    return status;
}
