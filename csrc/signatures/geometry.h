/* A strip as the sweep sees it: its rows, caps included, and its limits. */
#ifndef GEOMETRY_H
#define GEOMETRY_H

#include "trailmill.h"

/* Column boundaries are sorted into layers by the horizontal bonds behind them: those of the bottom
 * cap, and the others that are charged. Top caps of all lengths are so swept together, in tracks.
 */
typedef struct {
    int bottom_cap, other_bonds;
} layer_index;

/* Sets of rows are bit masks. */
typedef struct {
    tm_strip strip;
    int rows;
    int bottom_caps;                      /* how many lengths it can have, 0 included */
    uint32_t top_cap_row, bottom_cap_row; /* empty without that cap */
    uint32_t charged_rows;
    bool ends_on_rim;       /* an end may lie only in the first or the last row */
    uint32_t odd_rows;      /* by their level */
    int level[TM_MAX_ROWS]; /* a cap is level with the row beside it, as the way there is free */
    int to_an_end[TM_MAX_ROWS]; /* the distance to the nearest row where an end may lie */
} geometry;

bool strip_is_valid(const tm_strip *strip);
void geometry_init(geometry *shape, const tm_strip *strip);

/* The horizontal bonds that count against the limits. */
static inline int layer_charge(layer_index layer) {
    return layer.other_bonds + layer.bottom_cap;
}

/* The most vertical bonds that a route with this charge may have; negative if there is none. */
int vertical_limit(const geometry *shape, int charge);

/* The most horizontal bonds that its joins may still take, an uncharged cap's included. */
int horizontal_room(const geometry *shape, int charge);

/* How many neighbouring cut bonds can be level: the two at the kink, and each cap with its row. */
int flat_gaps(const geometry *shape);

int max_cut_bonds(const geometry *shape);

uint32_t mirror_rows(const geometry *shape, uint32_t rows);

static inline bool is_cap_row(const geometry *shape, int row) {
    return (shape->top_cap_row | shape->bottom_cap_row) >> row & 1;
}

/* Tracks are swept together only within a band, so that a group stays in cache. Track 0 is a band
 * of its own, since only there can a top cap still begin. */
enum { BAND_TRACKS = 8 };
static inline int band_of(int track) {
    return (track + BAND_TRACKS - 1) / BAND_TRACKS;
}

/* Layers are numbered in the order in which they are swept. A cap grows by one bond a column at
 * most, so only two lengths of the bottom cap have states waiting at any time. */
static inline int layer_number(const geometry *shape, layer_index layer) {
    return layer.bottom_cap * (shape->strip.max_horizontal + 1) + layer.other_bonds;
}

static inline layer_index layer_numbered(const geometry *shape, int number) {
    int span = shape->strip.max_horizontal + 1;
    return (layer_index){number / span, number % span};
}

static inline int layer_count(const geometry *shape) {
    return layer_number(shape, (layer_index){shape->bottom_caps, 0});
}

#endif
