#include "sweep/column.h"

#include "numbers/digits.h"
#include "numbers/summation.h"

/* For each tally and situation, a bound on a coefficient, in units of the largest at the start. */
typedef double gains[TM_MAX_TALLIES][SITUATIONS];

/* A family is fed by one family for each move that leads to it. Those moves agree on whether they
 * leave a bond to the right, and that choice takes the place of `from_left` while they are added.
 * With `weighted` false it counts the summands instead. Returns the largest bound. */
static double grow(const step *at, int tallies, bool weighted, gains bounds) {
    gains sums;
    memset(sums, 0, (size_t)tallies * sizeof *sums);
    for (int i = 0; i < tallies * SITUATIONS; i++) {
        situation from = situation_numbered(i % SITUATIONS);
        move_range moves = moves_from(at, i / SITUATIONS, from);
        for (const move *m = moves.first; m < moves.end; m++) {
            situation to = {m->arrival.content, m->departure.horizontal,
                            from.ends_left - ends_placed_by(m)};
            sums[m->tally][situation_number(to)] +=
                weighted ? m->factor * bounds[i / SITUATIONS][i % SITUATIONS] : 1;
        }
    }
    double largest = 0;
    for (int i = 0; i < tallies * SITUATIONS; i++) {
        situation other = situation_numbered(i % SITUATIONS);
        other.from_left = !other.from_left;
        const double *sum = sums[i / SITUATIONS];
        double one = sum[i % SITUATIONS], two = sum[situation_number(other)];
        double larger = one > two ? one : two;
        largest = larger > largest ? larger : largest;
        if (weighted) {
            bounds[i / SITUATIONS][i % SITUATIONS] = larger;
        }
    }
    return largest;
}

/* False if the window leaves no room for a digit. A used cap only takes moves away. */
static bool plan_window(window_plan *w, column *plan, int tallies) {
    gains bounds;
    for (int i = 0; i < tallies * SITUATIONS; i++) {
        bounds[i / SITUATIONS][i % SITUATIONS] = 1;
    }
    w->rows = ((2u << w->step_count) - 1) << w->first_row >> 1;
    w->most_summands = 1;
    for (int row = w->first_row; row < w->first_row + w->step_count; row++) {
        int summands = (int)grow(&plan->steps[row][0], tallies, false, bounds);
        summands *= row == 0 ? MOST_PARTS : 1;
        w->most_summands = summands > w->most_summands ? summands : w->most_summands;
        double gain = grow(&plan->steps[row][0], tallies, true, bounds);
        while (gain > (double)((uint64_t)1 << (64 - plan->digit_bits))) {
            if (--plan->digit_bits < MIN_DIGIT_BITS) {
                return false;
            }
        }
    }
    return w->most_summands <= MAX_SUMMANDS;
}

/* It only ever lowers the digit's bits. */
static bool divide_into_windows(column *plan, const geometry *shape, int longest) {
    plan->window_count = (shape->rows + longest) / longest;
    for (int i = 0, row = 0; i < plan->window_count; i++) {
        window_plan *w = &plan->windows[i];
        w->first_row = row;
        w->step_count = (shape->rows + 1 - row) / (plan->window_count - i);
        row += w->step_count;
        if (!plan_window(w, plan, shape->strip.tallies.count)) {
            return false;
        }
    }
    return true;
}

/* Longer windows pack and unpack less often. Shorter ones make smaller groups, which matters once
 * there are too many patterns to stay in cache. The thresholds are measured. */
int tm_longest_window(uint64_t patterns, bool strands_cross) {
    return patterns > 100000 ? 3 : patterns > 2000 ? (strands_cross ? 4 : 6) : MAX_WINDOW_STEPS;
}

/* The largest group should be a small part of one thread's work. Each row outside the window
 * leaves it about two thirds of its size. */
static int longest_to_share(const geometry *shape, uint64_t threads) {
    int steps = shape->rows - 1;
    for (double fraction = 1; fraction * (double)threads > 1 && steps > 2; fraction *= 2.0 / 3) {
        steps--;
    }
    return threads > 1 && steps > 0 ? steps : MAX_WINDOW_STEPS;
}

tm_status column_plan(column *plan, const geometry *shape, const catalogue *book, uint64_t threads,
                      budget *memory) {
    memset(plan, 0, sizeof *plan);
    for (int i = 0; i < 2 * (shape->rows + 1); i++) {
        tm_status status =
            step_init(&plan->steps[i / 2][i % 2], shape, book->rules, i / 2, i % 2, memory);
        if (status != TM_OK) {
            return status;
        }
    }
    /* The digits suit every length that might be chosen, so a checkpoint suits any threads. */
    int longest = 0;
    int most = tm_longest_window(longest_pattern_list(book), book->rules->strands_cross);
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
