/* The numbers of the dense sweep: one double for each state.
 *
 * All are positive or zero, and are only multiplied and added, so nothing cancels. After n
 * operations a result is within (1 ± 2^-52)^n of the truth, whichever way each was rounded, fused
 * or reordered. So no bound depends on a rounding mode or a compiler's flag. That fails only near
 * the ends of a double's range, which `extremes` watches.
 */
#ifndef REALS_H
#define REALS_H

#include <assert.h>
#include <float.h>
#include <stdint.h>
#include <string.h>

#include "trailmill.h"

static_assert(DBL_MANT_DIG == 53 && DBL_MAX_EXP == 1024, "doubles must be IEEE's");
#if FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "the x87 unit may be set to round to fewer bits: compile with -msse2 -mfpmath=sse"
#endif

/* Families are padded to whole lines, with at least one zero, which stands for "no pattern". */
enum { LINE_REALS = 8 };

static inline uint32_t padded(uint32_t patterns) {
    return (patterns + LINE_REALS) / LINE_REALS * LINE_REALS;
}

/* A family lies so many reals after one of a group's base addresses. */
typedef struct {
    uint32_t base, offset;
} real_place;

typedef struct {
    real_place from;
    uint32_t weight;       /* its number */
    const uint32_t *table; /* for each pattern, the one that it reads; NULL for the same one */
} real_term;

/* It has the next so many terms, of which those with no table come first. */
typedef struct {
    real_place to;
    uint32_t length;
    uint16_t plain, looked_up;
} real_sum;

typedef struct {
    const real_sum *sums;
    const real_term *terms;
    size_t count;
} real_sums;

/* Base 0 is a thread's own room, which is in its cache. */
enum { OWN_ROOM };

/* A family is too short for the processor to learn that it is being read, so its start is asked for
 * early. That saves 7%. Gives the next sum's terms. */
enum { SUMS_AHEAD = 2, REALS_AHEAD = 48 * LINE_REALS };
static inline const real_term *prefetch_terms(const real_sum *sum, const real_term *term,
                                              double *const *bases) {
    uint32_t length = sum->length < REALS_AHEAD ? sum->length : REALS_AHEAD;
    for (int left = sum->plain + sum->looked_up; left > 0; left--, term++) {
        for (uint32_t at = 0; term->from.base != OWN_ROOM && at < length; at += LINE_REALS) {
            __builtin_prefetch(
                (const void *)((uintptr_t)bases[term->from.base] + at * sizeof(double)));
        }
    }
    return term;
}

/* A sketch keeps 9 bits of each state's exponent and its first digits, which is enough for a ratio.
 * It is made of pairs of lines. */
enum { SKETCH_SHIFT = 52 - TM_SKETCH_BITS, SKETCH_REALS = 2 * LINE_REALS };

/* As the bits of doubles, which are in the order of their values. States that are zero are left out
 * of `least`, and of the ratios if they were zero before. */
typedef struct {
    uint64_t least, greatest, lowest_ratio, highest_ratio, highest_fraction;
} extremes;

static const extremes NOTHING_SEEN = {.least = UINT64_MAX, .lowest_ratio = UINT64_MAX};

static inline void widen(extremes *seen, extremes more) {
    seen->least = more.least < seen->least ? more.least : seen->least;
    seen->greatest = more.greatest > seen->greatest ? more.greatest : seen->greatest;
    seen->lowest_ratio =
        more.lowest_ratio < seen->lowest_ratio ? more.lowest_ratio : seen->lowest_ratio;
    seen->highest_ratio =
        more.highest_ratio > seen->highest_ratio ? more.highest_ratio : seen->highest_ratio;
    seen->highest_fraction = more.highest_fraction > seen->highest_fraction
                                 ? more.highest_fraction
                                 : seen->highest_fraction;
}

#define POWER_OF_TWO(exponent) ((uint64_t)(1023 + (exponent)) << 52)

/* A period multiplies a state by x^100 at least, and 2^500 at most. From within this range nothing
 * can underflow or overflow, and a sketch can hold it. */
static const uint64_t LEAST_REAL = POWER_OF_TWO(-450), GREATEST_REAL = POWER_OF_TWO(60);
static const uint64_t SKETCH_ZERO = POWER_OF_TWO(-451);

static inline double real_with_bits(uint64_t bits) {
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

#endif
