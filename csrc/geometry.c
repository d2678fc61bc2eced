#include "geometry.h"

#include <stdlib.h>
#include <string.h>

static bool within(int value, int low, int high) {
    return low <= value && value <= high;
}

static bool has_marks(const tm_strip *strip) {
    for (int row = 0; row <= strip->width; row++) {
        if (strip->end_marks[0][row] > 0 || strip->end_marks[1][row] > 0) {
            return true;
        }
    }
    return false;
}

bool strip_is_valid(const tm_strip *strip) {
    if (!within((int)strip->model, TM_WALKS, TM_TRAILS) ||
        !within(strip->width, 0, TM_MAX_ROWS - 1 - strip->top_cap - strip->bottom_cap) ||
        !within(strip->max_vertical, 0, TM_MAX_BONDS) ||
        !within(strip->max_horizontal, 0, TM_MAX_BONDS) ||
        !within(strip->max_bonds, 0, TM_MAX_BONDS) || (strip->modular && strip->modulus == 1)) {
        return false;
    }
    for (int row = 0; row <= strip->width; row++) {
        if (!within(strip->end_marks[0][row], TM_NO_END, 1) ||
            !within(strip->end_marks[1][row], TM_NO_END, 1)) {
            return false;
        }
    }
    if (!strip->top_cap || !strip->bottom_cap) {
        return true;
    }
    /* Two caps are reported up to mirror images, so the ends must not tell top from bottom. */
    for (int row = 0; row <= strip->width; row++) {
        if (strip->end_marks[0][row] || strip->end_marks[1][row]) {
            return false;
        }
    }
    return true;
}

static bool is_symmetric(const tm_strip *strip) {
    for (int row = 0; row <= strip->width; row++) {
        if (strip->end_marks[0][row] != 0 || strip->end_marks[1][row] == TM_NO_END ||
            strip->end_marks[1][row] != strip->end_marks[1][strip->width - row]) {
            return false;
        }
    }
    return strip->top_cap == strip->bottom_cap;
}

static int distance_to_an_end(const tm_strip *strip, int level) {
    int nearest = strip->width;
    for (int row = 0; row <= strip->width; row++) {
        bool allowed =
            strip->end_marks[0][row] != TM_NO_END || strip->end_marks[1][row] != TM_NO_END;
        if (allowed && abs(row - level) < nearest) {
            nearest = abs(row - level);
        }
    }
    return nearest;
}

static void fill_spans(geometry *shape, int kink_row) {
    int level[SLOT_CODES] = {[KINK] = shape->level[kink_row]};
    memcpy(level + FIRST_ROW, shape->level, sizeof shape->level);
    for (int p = KINK; p < FIRST_ROW + shape->rows; p++) {
        for (int q = KINK; q < FIRST_ROW + shape->rows; q++) {
            shape->span[kink_row][p][q] = (uint8_t)abs(level[p] - level[q]);
        }
        shape->span[kink_row][p][END] = shape->span[kink_row][END][p] =
            (uint8_t)distance_to_an_end(&shape->strip, level[p]);
    }
}

void geometry_init(geometry *shape, const tm_strip *strip) {
    int rows = strip->width + 1 + strip->top_cap + strip->bottom_cap;
    memset(shape, 0, sizeof *shape);
    shape->strip = *strip;
    shape->rows = rows;
    shape->top_cap_slot = (uint32_t)strip->top_cap << FIRST_ROW;
    shape->bottom_cap_slot = (uint32_t)strip->bottom_cap << (FIRST_ROW + rows - 1);
    shape->charged_slots = strip->closed ? ~(shape->top_cap_slot | shape->bottom_cap_slot) : ~0u;
    shape->symmetric = is_symmetric(strip);
    shape->marked = has_marks(strip);
    shape->key_bytes = (SLOT_BITS * (FIRST_ROW + rows) + 7) / 8;

    for (int row = 0; row < rows; row++) {
        int level = row - strip->top_cap;
        bool is_cap = !within(level, 0, strip->width);
        shape->level[row] = level < 0 ? 0 : level > strip->width ? strip->width : level;
        for (int end = 0; end < 2; end++) {
            shape->end_marks[end][row] =
                (int8_t)(is_cap || strip->closed ? TM_NO_END : strip->end_marks[end][level]);
        }
    }
    for (int p = KINK; p < FIRST_ROW + rows; p++) {
        for (int q = KINK; q < FIRST_ROW + rows; q++) {
            shape->join[p][q] = slot_holding(p, q) | slot_holding(q, p);
        }
        shape->join[p][END] = shape->join[END][p] = slot_holding(p, END);
    }
    for (int row = 0; row < rows; row++) {
        fill_spans(shape, row);
    }
}

int layer_charge(const geometry *shape, layer_index layer) {
    int shorter = layer.top_cap < layer.bottom_cap ? layer.top_cap : layer.bottom_cap;
    return layer.h + (shape->strip.closed ? shorter : layer.top_cap + layer.bottom_cap);
}

int vertical_limit(const geometry *shape, int charge) {
    const tm_strip *strip = &shape->strip;
    if (charge > strip->max_horizontal) {
        return -1;
    }
    int left = strip->max_bonds - charge;
    return left < strip->max_vertical ? left : strip->max_vertical;
}

static int mirror_slot(const geometry *shape, int slot) {
    return slot == END ? END : 2 * FIRST_ROW + shape->rows - 1 - slot;
}

uint32_t mirror_occupancy(const geometry *shape, uint32_t occupied) {
    uint32_t mirrored = 0;
    for (; occupied; occupied &= occupied - 1) {
        mirrored |= 1u << mirror_slot(shape, __builtin_ctz(occupied));
    }
    return mirrored;
}

signature mirror_signature(const geometry *shape, signature key, uint32_t occupied) {
    signature mirrored = key & (SLOT_CODES - 1);
    for (; occupied; occupied &= occupied - 1) {
        int slot = __builtin_ctz(occupied);
        mirrored |= shape->join[mirror_slot(shape, slot)][mirror_slot(shape, partner(key, slot))];
    }
    return mirrored;
}
