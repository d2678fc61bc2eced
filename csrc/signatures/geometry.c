#include "signatures/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "signatures/pattern.h"

static bool within(int value, int low, int high) {
    return low <= value && value <= high;
}

static int mirrored_tallies(const tm_strip *strip) {
    int mirrored = 0;
    for (int i = 0; i < 3 * strip->tallies.count; i++) {
        mirrored += strip->tallies.mirror[i % 3][i / 3] != TM_NO_MIRROR;
    }
    return mirrored;
}

static bool mirrors_suit(const tm_strip *strip) {
    int count = 3 * strip->tallies.count, mirrored = mirrored_tallies(strip);
    bool is_lopsided = strip->grid.diagonals || strip->top_cap != strip->bottom_cap;
    return mirrored == 0 || (!is_lopsided && (mirrored == count || !strip->bottom_cap));
}

static bool rules_suit_the_grid(const tm_strip *strip) {
    const tm_tallies *tallies = &strip->tallies;
    int phase_bit = strip->grid.alternate_right || strip->grid.alternate_down;
    for (const tm_rule *rule = tallies->rules; rule < tallies->rules + tallies->rule_count;
         rule++) {
        if (rule->event == (strip->grid.diagonals ? TM_VISIT : TM_POINT_CAP) ||
            ((rule->from ^ rule->to) & phase_bit)) {
            return false;
        }
    }
    return !(tallies->count & phase_bit) &&
           strip->grid.alternate_right + strip->grid.alternate_down + strip->grid.diagonals <= 1;
}

bool strip_is_valid(const tm_strip *strip) {
    int most_rows = TM_MAX_SLOTS >> strip->grid.diagonals;
    bool is_valid =
        within((int)strip->model, TM_WALKS, TM_TRAILS) && strip->top_cap >= strip->bottom_cap &&
        within(strip->width, 0, most_rows - 1 - strip->top_cap - strip->bottom_cap) &&
        within(strip->max_vertical, 0, TM_MAX_BONDS) &&
        within(strip->max_horizontal, 0, TM_MAX_BONDS) &&
        within(strip->max_bonds, 0, TM_MAX_BONDS) && !(strip->modular && strip->modulus == 1) &&
        tallies_are_valid(&strip->tallies) && mirrors_suit(strip) && rules_suit_the_grid(strip);
    geometry shape;
    if (is_valid) {
        geometry_init(&shape, strip);
    }
    return is_valid && max_cut_bonds(&shape) <= MAX_CUT_BONDS;
}

static int distance_to_an_end(const tm_strip *strip, int level) {
    int nearest = strip->width;
    for (int row = 0; row <= strip->width; row++) {
        if (abs(row - level) < nearest && (is_tallied(&strip->tallies, TM_FIRST_END, row) ||
                                           is_tallied(&strip->tallies, TM_SECOND_END, row))) {
            nearest = abs(row - level);
        }
    }
    return nearest;
}

void geometry_init(geometry *shape, const tm_strip *strip) {
    int rows = strip->width + 1 + strip->top_cap + strip->bottom_cap;
    memset(shape, 0, sizeof *shape);
    shape->strip = *strip;
    shape->rows = rows;
    shape->rules = model_for(strip);
    shape->phases = 1 + (strip->grid.alternate_right || strip->grid.alternate_down);
    shape->top_cap_row = strip->top_cap;
    shape->bottom_cap_row = (slot_set)strip->bottom_cap << first_slot(shape, rows - 1);
    shape->most_diagonals = strip->grid.diagonals * strip->max_vertical;
    /* The bottom cap is never the longer. */
    int longest = strip->max_horizontal / (strip->charge_shorter_cap ? 1 : 2);
    shape->bottom_caps = strip->bottom_cap ? longest + 1 : 1;
    shape->charged_slots = ~(strip->charge_shorter_cap ? shape->top_cap_row : 0);
    shape->drops_images_early =
        !strip->top_cap && mirrored_tallies(strip) == 3 * strip->tallies.count;

    shape->ends_on_rim = true;
    for (int row = 0; row < rows; row++) {
        int level = row - strip->top_cap;
        shape->level[row] = level < 0 ? 0 : level > strip->width ? strip->width : level;
        shape->first_slots |= (slot_set)1 << first_slot(shape, row);
        shape->odd_rows |= (shape->level[row] % 2 ? slots_above(shape, 1) : 0)
                           << first_slot(shape, row);
        shape->to_an_end[row] = distance_to_an_end(strip, shape->level[row]);
        shape->ends_on_rim &= row == 0 || row == rows - 1 || shape->to_an_end[row] > 0;
    }
}

static int lesser(int a, int b) {
    return a < b ? a : b;
}

int max_cut_bonds(const geometry *shape) {
    const tm_strip *strip = &shape->strip;
    int caps = strip->top_cap + strip->bottom_cap;
    /* Between n cut bonds a route has n - 1 strands or more. Each has a vertical bond, unless it
     * joins bonds that are level: on each side of the boundary, at the kink and at each cap. */
    int most = strip->max_vertical + 3 + 2 * caps;
    /* One is in the current site, and each cap may bring two legs, or a leg and itself. */
    int unpaid = 1 + 2 * caps;
    if (strip->grid.diagonals) {
        return lesser(most + unpaid,
                      (1 + shape->rules.strands_cross) * (strip->width + 1) + unpaid);
    }
    /* Where bonds to the right alternate, half the rows on each side of the kink have none. */
    int slots = strip->grid.alternate_right ? (strip->width + 1) / 2 + 1 + caps : shape->rows;
    return lesser(lesser(most, slots + 1), strip->max_horizontal + 1 + unpaid);
}
