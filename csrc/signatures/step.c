#include "signatures/step.h"

#include "signatures/tally.h"

static bool is_idle(half_move half) {
    return !half.vertical && !half.horizontal && half.content == FREE;
}

static bool fits_the_strip(const geometry *shape, int row, move m, bool cap_used) {
    bool enters_top_cap = shape->top_cap_row && row == 1 && m.departure.undo == FUSE;
    bool enters_bottom_cap = shape->bottom_cap_row && row == shape->rows - 1 &&
                             m.arrival.vertical && !m.arrival.horizontal;
    bool traps_a_strand = row == shape->rows - 1 && m.arrival.content == TWO_STRANDS;
    return m.departure.vertical == m.arrival.vertical && (row > 0 || is_idle(m.departure)) &&
           (row < shape->rows || is_idle(m.arrival)) && !traps_a_strand &&
           !(cap_used && (enters_top_cap || enters_bottom_cap));
}

/* Applies the events of a half move in its row. The sum is emptied if it may not be made. */
static bool tally_half_move(const geometry *shape, int row, half_move half, int *ends_left,
                            tally_sum *sum) {
    const tm_tallies *tallies = &shape->strip.tallies;
    bool fits = true;
    for (int i = 0; i < edit_changes[half.undo].ends; i++, --*ends_left) {
        if (*ends_left <= 0 || is_cap_row(shape, row)) {
            sum->count = 0;
        }
        fits &= tally_event(tallies, *ends_left == 2 ? TM_FIRST_END : TM_SECOND_END,
                            shape->level[row], sum);
    }
    for (int i = 0; i < half.revisits; i++) {
        fits &= tally_event(tallies, TM_REVISIT, 0, sum);
    }
    return fits;
}

/* Lists a move once for each tally that it feeds from this one. */
static tm_status list_move(step *at, const geometry *shape, move m, int tally, int ends_left,
                           uint32_t *listed, budget *memory) {
    const tm_tallies *tallies = &shape->strip.tallies;
    tally_sum sum = {1, {{tally, 1}}};
    bool between_ends = at->row == 0 && ends_left == 1 && is_tallied(tallies, TM_NEW_COLUMN, 0);
    if ((between_ends && !tally_event(tallies, TM_NEW_COLUMN, 0, &sum)) ||
        !tally_half_move(shape, at->row - 1, m.departure, &ends_left, &sum) ||
        !tally_half_move(shape, at->row, m.arrival, &ends_left, &sum)) {
        return TM_INVALID;
    }
    if (!buffer_reserve(&at->moves, memory, (*listed + MAX_ADDENDS) * sizeof m,
                        *listed * sizeof m)) {
        return TM_OUT_OF_MEMORY;
    }
    for (int i = 0; i < sum.count; i++) {
        m.tally = (uint8_t)sum.addends[i].tally;
        m.factor = sum.addends[i].factor;
        ((move *)at->moves.data)[(*listed)++] = m;
    }
    return TM_OK;
}

tm_status step_init(step *at, const geometry *shape, const model *rules, int row, bool cap_used,
                    budget *memory) {
    *at = (step){.row = row};
    int list_count = shape->strip.tallies.count * SITUATIONS;
    if (!buffer_reserve(&at->starts, memory, (size_t)(list_count + 1) * sizeof(uint32_t), 0)) {
        return TM_OUT_OF_MEMORY;
    }
    uint32_t *starts = at->starts.data, listed = 0;
    tm_status status = TM_OK;
    for (int list = 0; list < list_count; list++) {
        starts[list] = listed;
        situation here = situation_numbered(list % SITUATIONS);
        for (int d = 0; d < rules->departure_count; d++) {
            for (int a = 0; a < rules->arrival_count && status == TM_OK &&
                            rules->departures[d].content == here.content;
                 a++) {
                move m = {.departure = rules->departures[d], .arrival = rules->arrivals[a]};
                if (m.arrival.horizontal == here.from_left &&
                    ends_placed_by(&m) <= here.ends_left &&
                    fits_the_strip(shape, row, m, cap_used)) {
                    m.shift = m.departure.vertical && shape->level[row] != shape->level[row - 1];
                    status =
                        list_move(at, shape, m, list / SITUATIONS, here.ends_left, &listed, memory);
                }
            }
        }
    }
    starts[list_count] = listed;
    return status;
}

void step_free(step *at, budget *memory) {
    buffer_release(&at->moves, memory);
    buffer_release(&at->starts, memory);
}
