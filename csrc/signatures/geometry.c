#include "signatures/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "signatures/tally.h"

static bool within(int value, int low, int high) {
    return low <= value && value <= high;
}

static bool mirrors_suit_the_caps(const tm_strip *strip) {
    for (int i = 0; i < 3 * strip->tallies.count && (strip->top_cap || strip->bottom_cap); i++) {
        if ((strip->tallies.mirror[i % 3][i / 3] != TM_NO_MIRROR) != strip->bottom_cap) {
            return false;
        }
    }
    return true;
}

bool strip_is_valid(const tm_strip *strip) {
    return within((int)strip->model, TM_WALKS, TM_TRAILS) && strip->top_cap >= strip->bottom_cap &&
           within(strip->width, 0, TM_MAX_ROWS - 1 - strip->top_cap - strip->bottom_cap) &&
           within(strip->max_vertical, 0, TM_MAX_BONDS) &&
           within(strip->max_horizontal, 0, TM_MAX_BONDS) &&
           within(strip->max_bonds, 0, TM_MAX_BONDS) && !(strip->modular && strip->modulus == 1) &&
           tallies_are_valid(&strip->tallies) && mirrors_suit_the_caps(strip);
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
    shape->top_cap_row = strip->top_cap;
    shape->bottom_cap_row = (uint32_t)strip->bottom_cap << (rows - 1);
    /* The bottom cap is never the longer. */
    int longest = strip->max_horizontal / (strip->charge_shorter_cap ? 1 : 2);
    shape->bottom_caps = strip->bottom_cap ? longest + 1 : 1;
    shape->charged_rows = strip->charge_shorter_cap ? ~shape->top_cap_row : ~0u;

    shape->ends_on_rim = true;
    for (int row = 0; row < rows; row++) {
        int level = row - strip->top_cap;
        shape->level[row] = level < 0 ? 0 : level > strip->width ? strip->width : level;
        shape->odd_rows |= (uint32_t)(shape->level[row] % 2) << row;
        shape->to_an_end[row] = distance_to_an_end(strip, shape->level[row]);
        shape->ends_on_rim &= row == 0 || row == rows - 1 || shape->to_an_end[row] > 0;
    }
}

int vertical_limit(const geometry *shape, int charge) {
    const tm_strip *strip = &shape->strip;
    if (charge > strip->max_horizontal) {
        return -1;
    }
    int left = strip->max_bonds - charge;
    return left < strip->max_vertical ? left : strip->max_vertical;
}

int horizontal_room(const geometry *shape, int charge) {
    const tm_strip *strip = &shape->strip;
    return strip->max_horizontal - charge + strip->charge_shorter_cap * TM_MAX_BONDS;
}

int flat_gaps(const geometry *shape) {
    return 1 + shape->strip.top_cap + shape->strip.bottom_cap;
}

/* Between n cut bonds a route has n - 1 strands or more. Each has a vertical bond, unless it joins
 * bonds that are level, which on each side of the boundary is so for at most one a flat gap. */
int max_cut_bonds(const geometry *shape) {
    int affordable = shape->strip.max_vertical + 1 + 2 * flat_gaps(shape);
    return affordable < shape->rows + 1 ? affordable : shape->rows + 1;
}

uint32_t mirror_rows(const geometry *shape, uint32_t rows) {
    uint32_t mirrored = 0;
    for (; rows; rows &= rows - 1) {
        mirrored |= 1u << (shape->rows - 1 - __builtin_ctz(rows));
    }
    return mirrored;
}
