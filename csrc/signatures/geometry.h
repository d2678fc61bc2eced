/* A strip as the sweep sees it: its rows, caps included, and its limits. */
#ifndef GEOMETRY_H
#define GEOMETRY_H

#include "signatures/model.h"

/* Column boundaries are sorted into layers by the horizontal bonds behind them: those of the bottom
 * cap, and the others that are charged, with any diagonals. Top caps of all lengths are so swept
 * together, in tracks.
 */
typedef struct {
    int bottom_cap, other_bonds;
} layer_index;

/* A slot is a place for a strand that waits for the sweep. A row has one, or two with diagonals. */
typedef uint64_t slot_set;

typedef struct {
    tm_strip strip;
    model rules;
    int rows;
    int phases;                           /* of the columns: 2 if bonds alternate */
    int bottom_caps;                      /* how many lengths it can have, 0 included */
    slot_set top_cap_row, bottom_cap_row; /* empty without that cap */
    slot_set charged_slots;
    slot_set first_slots; /* of each row */
    slot_set odd_rows;    /* by their level */
    int most_diagonals;
    bool ends_on_rim;        /* an end may lie only in the first or the last row */
    bool drops_images_early; /* no tally or track needs both of two mirror images */
    int level[TM_MAX_SLOTS]; /* a cap is level with the row beside it, as the way there is free */
    int to_an_end[TM_MAX_SLOTS]; /* the distance to the nearest row where an end may lie */
} geometry;

bool strip_is_valid(const tm_strip *strip);
void geometry_init(geometry *shape, const tm_strip *strip);

/* Less a family's diagonals, these are the horizontal bonds that count against the limits. */
static inline int layer_charge(layer_index layer) {
    return layer.other_bonds + layer.bottom_cap;
}

/* The most vertical bonds that a route with this charge may have; negative if there is none. */
static inline int vertical_limit(const geometry *shape, int charge) {
    const tm_strip *strip = &shape->strip;
    int left = charge > strip->max_horizontal ? -1 : strip->max_bonds - charge;
    return left < strip->max_vertical ? left : strip->max_vertical;
}

/* The most horizontal bonds that its joins may still take, unless an uncharged cap or diagonals
 * can stand in for them. */
static inline int horizontal_room(const geometry *shape, int charge) {
    const tm_strip *strip = &shape->strip;
    bool is_unlimited = strip->charge_shorter_cap || strip->grid.diagonals;
    return strip->max_horizontal - charge + is_unlimited * (UINT8_MAX + 1);
}

int max_cut_bonds(const geometry *shape);

static inline slot_set mirror_rows(const geometry *shape, slot_set rows) {
    rows = (rows >> 1 & 0x5555555555555555u) | (rows & 0x5555555555555555u) << 1;
    rows = (rows >> 2 & 0x3333333333333333u) | (rows & 0x3333333333333333u) << 2;
    rows = (rows >> 4 & 0x0f0f0f0f0f0f0f0fu) | (rows & 0x0f0f0f0f0f0f0f0fu) << 4;
    return __builtin_bswap64(rows) >> (64 - shape->rows);
}

/* Without an instruction for it, the compiler's own is a call. */
static inline int count_of(slot_set slots) {
    slots -= slots >> 1 & 0x5555555555555555u;
    slots = (slots & 0x3333333333333333u) + (slots >> 2 & 0x3333333333333333u);
    return (int)(((slots + (slots >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u >> 56);
}

static inline int first_slot(const geometry *shape, int row) {
    return row << shape->strip.grid.diagonals;
}

static inline slot_set slots_above(const geometry *shape, int row) {
    return row > 0 ? ((slot_set)1 << first_slot(shape, row)) - 1 : 0;
}

/* A row's second slot alone says that its site is TAKEN. */
static inline slot_set strands_among(const geometry *shape, slot_set occupied) {
    return occupied & (shape->first_slots | (occupied & shape->first_slots) << 1);
}

/* The bonds that lead into these slots and are charged. */
static inline int charge_of(const geometry *shape, slot_set occupied) {
    occupied &= shape->charged_slots;
    slot_set taken = occupied ^ strands_among(shape, occupied);
    return count_of(occupied) + (taken ? count_of(taken) : 0);
}

static inline bool is_cap_row(const geometry *shape, int row) {
    return (shape->top_cap_row | shape->bottom_cap_row) >> first_slot(shape, row) & 1;
}

static inline bool is_even_site(const geometry *shape, int row, int phase) {
    return (row + shape->strip.top_cap + phase) % 2 == 0;
}

static inline bool has_bond_right(const geometry *shape, int row, int phase) {
    return !shape->strip.grid.alternate_right || is_even_site(shape, row, phase) ||
           is_cap_row(shape, row);
}

static inline bool has_bond_down(const geometry *shape, int row, int phase) {
    return row + 1 < shape->rows &&
           (!shape->strip.grid.alternate_down || is_even_site(shape, row, phase));
}

/* Tracks are swept together only within a band, so that a group stays in cache. Track 0 is a band
 * of its own, since only there can a top cap still begin. */
enum { BAND_TRACKS = 8 };
static inline int band_of(int track) {
    return (track + BAND_TRACKS - 1) / BAND_TRACKS;
}

static inline int most_charge(const geometry *shape) {
    return shape->strip.max_horizontal + shape->most_diagonals;
}

/* Layers are numbered in the order in which they are swept. A cap grows by one bond a column at
 * most, so only two lengths of the bottom cap have states waiting at any time. */
static inline int layer_number(const geometry *shape, layer_index layer) {
    return layer.bottom_cap * (most_charge(shape) + 1) + layer.other_bonds;
}

static inline layer_index layer_numbered(const geometry *shape, int number) {
    int span = most_charge(shape) + 1;
    return (layer_index){number / span, number % span};
}

static inline int layer_count(const geometry *shape) {
    return layer_number(shape, (layer_index){shape->bottom_caps, 0});
}

#endif
