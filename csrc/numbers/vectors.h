/* The inner loops, compiled once for each instruction set. All give the same bytes, but for
 * the rounding of reals. */
#ifndef VECTORS_H
#define VECTORS_H

#include "numbers/packing.h"
#include "numbers/reals.h"
#include "numbers/summation.h"

typedef struct {
    /* For each pattern, the limit less the heights of its joins and the way to its ends, or a
     * negative number if it needs too many horizontal bonds. It reads and writes up to
     * PROFILE_SLACK entries too many.
     */
    void (*find_highest)(const family_room *room, const uint8_t *profiles, size_t size,
                         int16_t *highest);

    /* Sums up to BATCH members. It may write CHUNK_WORDS past what it uses. */
    void (*sum_batch)(summation *sum, uint32_t first, int count);

    /* Needs room for one more plane than there are digits. It sets how many are in use. */
    void (*carry)(const polynomials *from, int digit_bits, planes *to);

    /* Reads as many planes as `to` has digits, and up to an octet before the first. */
    void (*spread)(const planes *from, const polynomials *to);

    /* Of one plane. Each returns the end of its bytes. */
    uint8_t *(*squeeze)(const uint64_t *words, size_t octets, uint8_t *bytes);
    const uint8_t *(*expand)(const uint8_t *bytes, size_t octets, uint64_t *words);

    void (*sum_reals)(const real_sums *all, double *const *bases, const double *weights);

    /* Widens `seen`, renews the sketch, and adds the states to their totals, if there are any. */
    void (*compare_reals)(const double *states, uint32_t *sketch, double *totals, size_t count,
                          extremes *seen);
} vector_code;

/* NULL if this processor lacks the instruction set. */
const vector_code *vector_code_for(tm_isa isa);

#endif
