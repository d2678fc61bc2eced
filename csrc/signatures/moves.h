/* One rule gives every move. A site takes its half-bonds one at a time. Each is empty, or joins a
 * strand that waits in the site, or is an end, or waits itself. None may wait once the site is
 * left. So every partial matching of the half-bonds comes up once, and a walk just may not use a
 * site twice. Patterns keep their promises, so no loop and no third end can arise.
 *
 * States rest in the middle of a site. There a strand has forgotten which way it came in, and has
 * not chosen its way out: half the states.
 */
#ifndef MOVES_H
#define MOVES_H

#include "signatures/geometry.h"
#include "signatures/pattern.h"

typedef enum {
    DOWNWARD,  /* leaves the site above, to the right and down, and arrives at this one */
    POINT_CAP, /* may give it both legs of a cap */
    DIAGONAL   /* may lay its bond up and to the right */
} step_kind;

typedef struct {
    step_kind kind;
    int row;
    int side;               /* of the cap that it may give a leg: 0 for the top, 1 for the bottom */
    int half_bonds_to_come; /* in the site's later steps, before it is left */
} step_place;
enum { NO_SIDE = -1 };

static inline bool is_first_step(step_place at) {
    return at.kind == DOWNWARD && at.row == 0;
}

/* Besides its tally, all that decides a family's moves. */
typedef struct {
    site_content content, other; /* of the current site, and of the one that the step reaches */
    int ends_left;
} situation;

enum { MAX_EVENTS = 10, MAX_MOVES = 256 };

typedef struct {
    uint8_t undo;
    int8_t offset; /* from the first strand of the current site */
} placed_edit;

typedef struct {
    uint8_t event, row;
} placed_event;

typedef struct {
    uint8_t edit_count;
    placed_edit edits[MAX_EDITS];
    uint8_t content, written; /* the contents of the current site, and of the one to the right */
    uint8_t ends;             /* that it places */
    uint8_t shift;            /* the vertical bonds that it counts */
    bool begins_a_strand, is_diagonal;
    uint8_t tally; /* that it adds to */
    uint32_t factor;
} move;

/* A move in the making, which knows its events but no tally yet. */
typedef struct {
    move m;
    int event_count;
    placed_event events[MAX_EVENTS];

    int first, waiting; /* the site's first strand, as an offset, and how many it has */
    bool visited;
    bool carries; /* a strand is on its way into a site */
} draft;

typedef struct {
    int count;
    bool has_overflowed;
    draft all[MAX_MOVES];
} drafts;

/* `phase` is the column's parity. A cap is one segment, so a used one cannot be entered again. */
void find_moves(drafts *found, const geometry *shape, step_place at, situation here, int phase,
                bool cap_used);

#endif
