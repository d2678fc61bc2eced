/* Where the coefficients of a block's records lie in a group's working form. */
#ifndef LAYOUT_H
#define LAYOUT_H

#include "group.h"

typedef struct {
    radix base;
    int stride, spacing; /* words to a power, and powers to one that is stored */
    int lanes, offset;   /* the block's, and the words before them in each power */
} layout;

static inline layout layout_of(const group *g, family_key key, lane_range lanes) {
    return (layout){g->base, g->stride, power_spacing(key), lanes.count,
                    (lanes.first - g->lanes.first) * g->base.digits};
}

/* Nearly all coefficients have one or two digits, and most strips one lane. These loops are
 * compiled for each case. */
#define WITH_LAYOUT(at, function, ...)                                                             \
    ((at).stride == 1        ? function(fixed(at, 1, true), __VA_ARGS__)                           \
     : (at).base.digits == 1 ? function(fixed(at, 1, false), __VA_ARGS__)                          \
     : (at).stride == 2      ? function(fixed(at, 2, true), __VA_ARGS__)                           \
     : (at).base.digits == 2 ? function(fixed(at, 2, false), __VA_ARGS__)                          \
                             : function(at, __VA_ARGS__))

ALWAYS_INLINE layout fixed(layout at, int digits, bool one_lane) {
    at.base.digits = digits;
    return one_lane ? (layout){at.base, digits, at.spacing, 1, 0} : at;
}

/* A polynomial's stored coefficients, as runs that are each evenly spaced. */
typedef struct {
    coefficients run;
    int count, distance;
} runs;

ALWAYS_INLINE runs runs_of(layout at, uint64_t *words, int powers) {
    int terms = (powers + at.spacing - 1) >> (at.spacing - 1), distance = at.spacing * at.stride;
    words += at.offset;
    return at.lanes == 1 ? (runs){{words, terms, distance}, 1, 0}
           : at.lanes * at.base.digits == distance
               ? (runs){{words, terms * at.lanes, at.base.digits}, 1, 0}
               : (runs){{words, at.lanes, at.base.digits}, terms, distance};
}

ALWAYS_INLINE coefficients run_numbered(runs all, int number) {
    all.run.words += number * all.distance;
    return all.run;
}

#endif
