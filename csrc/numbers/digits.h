/* Coefficients are kept as digits, each in a word with bits to spare.
 *
 * The steps of a window only add small multiples, and column.c bounds how far that can make the
 * largest digit grow. So digits are added as independent words, with no carry and no reduction, and
 * cannot overflow. Carrying and the modulus wait until the window ends.
 */
#ifndef DIGITS_H
#define DIGITS_H

#include <assert.h>
#include <string.h>

#include "trailmill.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

__extension__ typedef unsigned __int128 uint128;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored digits are little-endian");

enum { MIN_DIGIT_BITS = 32, MAX_DIGITS = 8 * TM_COUNT_BYTES / MIN_DIGIT_BITS + 1 };

ALWAYS_INLINE uint64_t low_bits(int bits) {
    return ((uint64_t)1 << bits) - 1;
}

/* By Barrett's method: the quotient from the reciprocal is at most one too small. */
static inline void reduce_words(uint64_t *words, size_t count, uint64_t modulus) {
    uint64_t reciprocal = modulus ? UINT64_MAX / modulus : 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t rest = words[i] - (uint64_t)((uint128)words[i] * reciprocal >> 64) * modulus;
        words[i] = rest - modulus < rest ? rest - modulus : rest;
    }
}

/* The two digits of a coefficient lie `apart` words from each other. A modulus of 0 is 2^64.
 * Reduced coefficients fit a word, so there is no third. */
ALWAYS_INLINE void reduce_digits(uint64_t *word, size_t apart, int bits, uint64_t modulus) {
    uint128 value = ((uint128)word[apart] << bits) + word[0];
    uint64_t residue = (uint64_t)(modulus && value >= modulus ? value % modulus : value);
    word[0] = residue & low_bits(bits);
    word[apart] = residue >> bits;
}

/* From carried digits. False if the number does not fit. */
static inline bool digits_to_count(const uint64_t *word, int digits, size_t apart, int bits,
                                   uint8_t count[TM_COUNT_BYTES]) {
    uint8_t bytes[(MAX_DIGITS + 2) * sizeof *word] = {0};
    for (int d = 0; d < digits; d++) {
        uint128 shifted = (uint128)word[(size_t)d * apart] << d * bits % 8;
        shifted |= bytes[d * bits / 8];
        memcpy(bytes + d * bits / 8, &shifted, sizeof shifted);
    }
    static const uint8_t zeros[sizeof bytes - TM_COUNT_BYTES];
    memcpy(count, bytes, TM_COUNT_BYTES);
    return memcmp(bytes + TM_COUNT_BYTES, zeros, sizeof zeros) == 0;
}

#endif
