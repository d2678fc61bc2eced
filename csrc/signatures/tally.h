/* Tallies: the several sums that are kept for one set of routes, such as their number and the sum
 * of their squared lengths. The caller's rules say how events along a route feed one from another.
 * The engine knows nothing of what they mean, and sweeps each tally as a family of its own.
 */
#ifndef TALLY_H
#define TALLY_H

#include "trailmill.h"

enum { UNSTARTED = TM_MAX_TALLIES }; /* in place of tally 0: no bond has been laid yet */

/* A sum of multiples of tallies: what one tally has become after some events. */
enum { MAX_ADDENDS = 8 };
typedef struct {
    int count;
    struct {
        int tally;
        uint32_t factor;
    } addends[MAX_ADDENDS];
} tally_sum;

bool tallies_are_valid(const tm_tallies *tallies);

/* Whether any rule is for this event in this row. */
bool is_tallied(const tm_tallies *tallies, tm_event event, int row);

/* False if the sum outgrows its room. */
bool tally_event(const tm_tallies *tallies, tm_event event, int row, tally_sum *sum);

#endif
