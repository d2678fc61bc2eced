/* A pattern: what the part of the strip that is not yet swept must do with the occupied cut bonds.
 *
 * The future joins each of them to another, or runs it to an end of the path. Recording the future
 * instead of the past (Clisby and Jensen 2012) makes pruning nearly free: the vertical bonds still
 * needed are just the summed heights of the promised joins.
 *
 * Bonds are numbered from the top, skipping empty ones. A signature is so a set of occupied rows
 * and a pattern, and all sets of one size share their patterns and the tables of moves between
 * them.
 *
 * While both ends are to come, the past cannot tell two bonds that run to ends from two that are
 * joined: either way it must make them one path. So those two are tied together, and the patterns
 * that differ only in which join is the tie become one.
 */
#ifndef PATTERN_H
#define PATTERN_H

#include "trailmill.h"

enum { MAX_CUT_BONDS = 24, END = 31 };
enum { MAX_EDITS = 6 }; /* in one move */

typedef struct {
    int bonds;
    uint8_t partner[MAX_CUT_BONDS + 2]; /* another bond, or END */
} pattern;

/* An edit undoes a move: from the pattern after it, it gives the one pattern before it. A corner
 * can be spliced into any promised strand, but there is only one way to take it out again. */
typedef enum {
    ADD_JOIN, /* two bonds met, so they were partners */
    ADD_END,  /* a bond stopped, so it ran to an end */
    FUSE,     /* two new bonds form a corner, so their futures were one strand */
    DROP,     /* a new bond starts from an end, so its partner ran to that end */
    EXCHANGE, /* two strands in one site changed places */

    /* Two strands in one site may each leave either way, so their order is forgotten. These are
     * between all patterns and the shorter list of those in which the pair is in order. */
    UNORDER,
    IN_ORDER,
    OUT_OF_ORDER,

    MIRROR,
    EDIT_COUNT
} edit;

/* How an edit changes the numbers of bonds and of ends left. */
typedef struct {
    int bonds, ends;
} edit_change;

extern const edit_change edit_changes[EDIT_COUNT];

/* Applies the edit to the bonds from `position` on. False if no move can have led here. The three
 * edits of order also exchange the pair. */
bool pattern_edit(pattern *p, edit change, int position);

static inline bool ends_are_tied(int ends_left) {
    return ends_left == 2;
}

/* False unless just two bonds run to ends, or there are no bonds. */
bool tie_ends(pattern *p);

#endif
