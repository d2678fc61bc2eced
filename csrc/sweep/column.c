#include "sweep/column.h"

#include "numbers/digits.h"
#include "numbers/summation.h"

enum { MOST_WINDOW_ROWS = 11, MOST_WITH_DIAGONALS = 4, MOST_BUCKET_BITS = 18 };

/* For each tally, content and number of ends left, a bound on a coefficient, in units of the
 * largest at the start. */
typedef double gains[TM_MAX_TALLIES][CONTENT_COUNT][3];

/* A family is fed by one family for each move that leads to it, and those moves agree on what they
 * write. With `weighted` false it counts the summands instead. Returns the largest bound. */
static double grow(const step *at, bool weighted, gains bounds) {
    double sums[TM_MAX_TALLIES][SITUATIONS], largest = 0;
    memset(sums, 0, (size_t)at->tallies * sizeof *sums);
    for (int number = 0; number < SITUATIONS; number++) {
        situation from = situation_numbered(number);
        for (int tally = 0; tally < at->tallies; tally++) {
            move_range moves = moves_from(at, from, tally, 1);
            for (const move *m = moves.first; m < moves.end; m++) {
                situation to = {m->content, m->written, from.ends_left - m->ends};
                sums[m->tally][situation_number(to)] +=
                    weighted ? m->factor * bounds[tally][from.content][from.ends_left] : 1;
            }
        }
    }
    if (weighted) {
        memset(bounds, 0, (size_t)at->tallies * sizeof *bounds);
    }
    for (int number = 0; number < SITUATIONS; number++) {
        situation to = situation_numbered(number);
        for (int tally = 0; tally < at->tallies; tally++) {
            double sum = sums[tally][number], *bound = &bounds[tally][to.content][to.ends_left];
            largest = sum > largest ? sum : largest;
            *bound = weighted && sum > *bound ? sum : *bound;
        }
    }
    return largest;
}

/* False if the window leaves no room for a digit. A used cap only takes moves away. */
static bool bound_window(window_plan *w, column *plan) {
    gains bounds;
    for (int i = 0; i < plan->steps[0][0].tallies * CONTENT_COUNT * 3; i++) {
        bounds[i / (CONTENT_COUNT * 3)][i / 3 % CONTENT_COUNT][i % 3] = 1;
    }
    w->most_summands = 1;
    for (int i = w->first_step; i < w->first_step + w->step_count; i++) {
        int summands = (int)grow(plan->steps[i], false, bounds) * (i == 0 ? MOST_PARTS : 1);
        w->most_summands = summands > w->most_summands ? summands : w->most_summands;
        double gain = grow(plan->steps[i], true, bounds);
        while (gain > (double)((uint64_t)1 << (64 - plan->digit_bits))) {
            if (--plan->digit_bits < MIN_DIGIT_BITS) {
                return false;
            }
        }
    }
    return w->most_summands <= MAX_SUMMANDS;
}

/* Where bonds to the right alternate, half the rows are empty. With diagonals a row has three
 * contents, but most sets of them cost too many bonds. */
static int bucket_bits(const geometry *shape, slot_set window) {
    int bits = __builtin_popcountll(shape->first_slots & ~window);
    bits = shape->strip.grid.alternate_right ? bits / 2 + 2 : bits;
    bits = shape->strip.grid.diagonals ? bits * 5 / 4 : bits;
    return bits < MOST_BUCKET_BITS ? bits : MOST_BUCKET_BITS;
}

/* It only ever lowers the digit's bits. */
static bool divide_into_windows(column *plan, const geometry *shape, int most_rows) {
    plan->window_count = (shape->rows + most_rows) / most_rows;
    for (int i = 0, row = 0, steps = 0; i < plan->window_count; i++) {
        window_plan *w = &plan->windows[i];
        *w = (window_plan){.first_row = row, .first_step = steps};
        row += (shape->rows + 1 - row) / (plan->window_count - i);
        for (; steps < plan->step_count && plan->steps[steps]->place.row < row; steps++) {
            w->step_count++;
        }
        w->slots = slots_above(shape, row) & ~slots_above(shape, w->first_row - 1);
        w->bucket_bits = bucket_bits(shape, w->slots);
        if (!bound_window(w, plan)) {
            return false;
        }
    }
    return true;
}

/* Longer windows pack and unpack less often. Shorter ones make smaller groups, which matters once
 * there are too many patterns to stay in cache. The thresholds are measured. */
int tm_longest_window(uint64_t patterns, bool strands_cross) {
    return patterns > 100000 ? 3 : patterns > 2000 ? (strands_cross ? 4 : 6) : 7;
}

static int rows_in_a_window(const geometry *shape, const catalogue *book) {
    int rows = tm_longest_window(longest_pattern_list(book), shape->rules.strands_cross);
    int most = shape->strip.grid.diagonals ? MOST_WITH_DIAGONALS : MOST_WINDOW_ROWS;
    rows = shape->strip.grid.alternate_right ? 2 * rows : rows;
    rows = shape->strip.grid.diagonals ? (2 * rows + 2) / 3 : rows;
    return rows < most ? rows : most;
}

/* The largest group should be a small part of one thread's work. Each row outside the window
 * leaves it about two thirds of its size. */
static int longest_to_share(const geometry *shape, uint64_t threads) {
    int rows = shape->rows - 1;
    for (double fraction = 1; fraction * (double)threads > 1 && rows > 2; fraction *= 2.0 / 3) {
        rows -= 1 + (shape->strip.grid.alternate_right && rows > 3);
    }
    return threads > 1 && rows > 0 ? rows : MOST_WINDOW_ROWS;
}

static tm_status list_steps(column *plan, const geometry *shape, budget *memory) {
    tm_status status = TM_OK;
    for (int row = 0; row <= shape->rows; row++) {
        step_place places[MAX_STEPS_IN_A_ROW];
        for (int i = 0, count = steps_in_row(shape, row, places); i < count; i++) {
            step *ways = plan->steps[plan->step_count++];
            for (int used = 0; used <= (places[i].side != NO_SIDE) && status == TM_OK; used++) {
                status = step_init(&ways[used], shape, places[i], used, memory);
            }
        }
    }
    return status;
}

tm_status column_plan(column *plan, const geometry *shape, const catalogue *book, uint64_t threads,
                      budget *memory) {
    memset(plan, 0, sizeof *plan);
    tm_status status = list_steps(plan, shape, memory);
    if (status != TM_OK) {
        return status;
    }
    /* The digits suit every length that might be chosen, so a checkpoint suits any threads. */
    int longest = 0, most = rows_in_a_window(shape, book);
    plan->digit_bits = 63;
    for (int bits = plan->digit_bits; longest < most; longest++) {
        if (!divide_into_windows(plan, shape, longest + 1)) {
            plan->digit_bits = bits;
            break;
        }
        bits = plan->digit_bits;
    }
    int shared = longest_to_share(shape, threads);
    longest = shared < longest ? shared : longest;
    return longest > 0 && divide_into_windows(plan, shape, longest) ? TM_OK : TM_INVALID;
}

void column_free(column *plan, budget *memory) {
    for (int i = 0; i < 2 * MAX_STEPS; i++) {
        step_free(&plan->steps[i / 2][i % 2], memory);
    }
}
