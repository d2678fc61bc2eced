#include "step.h"

#include <assert.h>

static bool is_idle(half_move half) {
    return !half.vertical && !half.horizontal && half.content == FREE;
}

/* Places the ends of a half move in its row, unless they may not lie there. */
static bool place_ends(const geometry *shape, int row, half_move half, int *ends_left, int *mark) {
    for (int i = 0; i < edit_changes[half.undo].ends; i++, --*ends_left) {
        if (*ends_left == 0 || shape->end_marks[2 - *ends_left][row] == TM_NO_END) {
            return false;
        }
        *mark += shape->end_marks[2 - *ends_left][row];
    }
    return true;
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

void step_init(step *at, const geometry *shape, const model *rules, int row, bool cap_used) {
    at->row = row;
    for (int i = 0; i < CONTENT_COUNT * 2 * 3; i++) {
        at->from[i / 6][i / 3 % 2][i % 3].count = 0;
    }
    for (int i = 0; i < rules->departure_count * rules->arrival_count; i++) {
        move m = {.departure = rules->departures[i / rules->arrival_count],
                  .arrival = rules->arrivals[i % rules->arrival_count]};
        if (!fits_the_strip(shape, row, m, cap_used)) {
            continue;
        }
        m.shift = m.departure.vertical ? shape->level[row] - shape->level[row - 1] : 0;
        for (int ends = 0; ends <= 2; ends++) {
            int left = ends;
            m.mark = 0;
            if (place_ends(shape, row - 1, m.departure, &left, &m.mark) &&
                place_ends(shape, row, m.arrival, &left, &m.mark)) {
                move_list *list = &at->from[m.departure.content][m.arrival.horizontal][ends];
                assert(list->count < MAX_MOVES);
                list->moves[list->count++] = m;
            }
        }
    }
}
