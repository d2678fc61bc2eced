/* The moves of one step: each departure from a site with each arrival at the next that it allows.
 */
#ifndef STEP_H
#define STEP_H

#include "geometry.h"
#include "model.h"

typedef struct {
    half_move departure, arrival;
    int shift; /* the power of w that it multiplies by */
    int mark;  /* what its ends add */
} move;

enum { MAX_MOVES = 32 };

typedef struct {
    int count;
    move moves[MAX_MOVES];
} move_list;

typedef struct {
    int row; /* of arrival */
    /* By what the site holds, whether a bond comes into the next from the left, and the ends left.
     */
    move_list from[CONTENT_COUNT][2][3];
} step;

/* A cap is one segment, so one that an earlier column has used cannot be entered again. */
void step_init(step *at, const geometry *shape, const model *rules, int row, bool cap_used);

#endif
