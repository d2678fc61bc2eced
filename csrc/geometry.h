/* A strip as the sweep sees it: its rows, caps included, and tables that the moves look up. */
#ifndef GEOMETRY_H
#define GEOMETRY_H

#include "signature.h"

typedef uint8_t span_table[SLOT_CODES][SLOT_CODES];

/* Column boundaries are sorted into layers by the horizontal bonds behind them. */
typedef struct {
    int top_cap, bottom_cap, h;
} layer_index;

typedef struct {
    tm_strip strip;
    int rows;
    uint32_t top_cap_slot, bottom_cap_slot; /* as occupancy bits; 0 without that cap */
    uint32_t charged_slots;
    bool symmetric; /* top to bottom, so that half of the boundary states need not be stored */
    bool marked;
    int key_bytes;
    int level[TM_MAX_ROWS]; /* a cap is level with the row beside it, as the way there is free */
    int8_t end_marks[2][TM_MAX_ROWS];
    signature join[SLOT_CODES][SLOT_CODES];
    span_table span[TM_MAX_ROWS]; /* vertical bonds that a join needs, with the kink at each row */
} geometry;

bool strip_is_valid(const tm_strip *strip);
void geometry_init(geometry *shape, const tm_strip *strip);

/* The horizontal bonds that count against the limits. */
int layer_charge(const geometry *shape, layer_index layer);

/* The most vertical bonds that a route with this charge may have; negative if there is none. */
int vertical_limit(const geometry *shape, int charge);

uint32_t mirror_occupancy(const geometry *shape, uint32_t occupied);
signature mirror_signature(const geometry *shape, signature key, uint32_t occupied);

/* Whether a boundary state of a symmetric strip has the same polynomial as its mirror image. Marks
 * spoil this once both ends are placed: of two ends in one column, the upper one is met first. */
ALWAYS_INLINE bool equals_its_mirror(const geometry *shape, signature key) {
    return !shape->marked || ends_left(key) > 0;
}

#endif
