#include "signatures/step.h"

int steps_in_row(const geometry *shape, int row, step_place places[MAX_STEPS_IN_A_ROW]) {
    const tm_strip *strip = &shape->strip;
    int top = strip->top_cap, bottom = top + strip->width, count = 1;
    int side = top && row == top ? 0 : strip->bottom_cap && row == bottom + 1 ? 1 : NO_SIDE;
    places[0] = (step_place){DOWNWARD, row, side, 0};
    for (side = 0; side < top + strip->bottom_cap; side++) {
        if (row == (side ? bottom : top) && is_tallied(&strip->tallies, TM_POINT_CAP, side)) {
            places[count++] = (step_place){POINT_CAP, row, side, 0};
        }
    }
    if (strip->grid.diagonals && top < row && row <= bottom) {
        places[count++] = (step_place){DIAGONAL, row, NO_SIDE, 0};
    }
    for (int i = count - 1; i > 0; i--) {
        places[i - 1].half_bonds_to_come =
            places[i].half_bonds_to_come + (places[i].kind == POINT_CAP ? 2 : 1);
    }
    return count;
}

static bool needs_a_rule(tm_event event) {
    return event == TM_FIRST_END || event == TM_SECOND_END;
}

/* Lists a move once for each tally that it feeds from this one. */
static tm_status list_move(step *at, const tm_tallies *tallies, const draft *d, int tally,
                           uint32_t *listed, budget *memory) {
    tally_sum sum = {1, {{tally, 1}}};
    for (const placed_event *e = d->events; e < d->events + d->event_count; e++) {
        if ((needs_a_rule(e->event) || is_tallied(tallies, e->event, e->row)) &&
            !tally_event(tallies, e->event, e->row, &sum)) {
            return TM_INVALID;
        }
    }
    if (!buffer_reserve(&at->moves, memory, (*listed + MAX_ADDENDS) * sizeof(move),
                        *listed * sizeof(move))) {
        return TM_OUT_OF_MEMORY;
    }
    for (int i = 0; i < sum.count; i++) {
        move *m = (move *)at->moves.data + (*listed)++;
        *m = d->m;
        m->tally = (uint8_t)sum.addends[i].tally;
        m->factor = sum.addends[i].factor;
    }
    return TM_OK;
}

static void find_slots(step *at, const geometry *shape) {
    int row = at->place.row;
    at->row_before = row - (at->place.kind == DOWNWARD);
    at->write_at = first_slot(shape, row > 0 ? row - 1 : 0);
    at->read_at = at->place.kind == DIAGONAL ? at->write_at : first_slot(shape, row);
    at->read = at->place.kind == POINT_CAP ? 0 : slots_above(shape, 1) << at->read_at;
}

tm_status step_init(step *at, const geometry *shape, step_place place, bool cap_used,
                    budget *memory) {
    const tm_tallies *tallies = &shape->strip.tallies;
    *at = (step){.place = place, .tallies = tallies->count};
    find_slots(at, shape);
    size_t list_count = (size_t)tallies->count * SITUATIONS;
    if (!buffer_reserve(&at->starts, memory, (list_count + 1) * sizeof(uint32_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    uint32_t *start = at->starts.data, listed = 0;
    tm_status status = TM_OK;
    drafts by_phase[2];
    for (int number = 0; number < SITUATIONS; number++) {
        for (int phase = 0; phase < shape->phases; phase++) {
            find_moves(&by_phase[phase], shape, place, situation_numbered(number), phase, cap_used);
            status = by_phase[phase].has_overflowed ? TM_INVALID : status;
        }
        for (int from = 0; from < tallies->count; from++) {
            int tally = is_first_step(place) ? from ^ (shape->phases - 1) : from;
            const drafts *found = &by_phase[tally % shape->phases];
            *start++ = listed;
            for (int i = 0; i < found->count && status == TM_OK; i++) {
                status = list_move(at, tallies, &found->all[i], tally, &listed, memory);
            }
        }
    }
    *start = listed;
    return status;
}

void step_free(step *at, budget *memory) {
    buffer_release(&at->moves, memory);
    buffer_release(&at->starts, memory);
}
