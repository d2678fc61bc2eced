/* The fewest bonds that the future of a pattern takes. States that cannot afford them are pruned,
 * so these must never be too many. docs/method.md derives them. */
#ifndef NEED_H
#define NEED_H

#include "signatures/model.h"
#include "signatures/pattern.h"

enum { RUNS_TO_END = 0x80 };

typedef struct {
    uint8_t profile[MAX_CUT_BONDS]; /* the joins that pass just below a bond, and RUNS_TO_END */
    uint8_t horizontal;             /* if the boundary is straight */
} need;

/* If its ends are tied, any join may be the tie, so it needs the least that any choice does. */
need need_of(const pattern *p, const model *rules, bool ends_are_tied);

#endif
