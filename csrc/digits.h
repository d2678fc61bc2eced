/* Coefficients: as few bytes as they need at rest, and digits with spare bits while being added.
 *
 * The steps of a window only add small multiples, and column.c bounds how far that can make the
 * largest coefficient grow. So a coefficient is split into digits that leave that many bits of a
 * word to spare. The digits are then added as independent words, with no carry and no reduction,
 * and cannot overflow. Carrying and the modulus wait until the coefficient is stored again.
 */
#ifndef DIGITS_H
#define DIGITS_H

#include <assert.h>
#include <string.h>

#include "trailmill.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

__extension__ typedef unsigned __int128 uint128;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored coefficients are little-endian");

enum { MIN_DIGIT_BYTES = 4, MAX_DIGITS = TM_COUNT_BYTES / MIN_DIGIT_BYTES };

typedef struct {
    int digits, digit_bytes;
} radix;

/* Some coefficients in working form, each `stride` words after the last. */
typedef struct {
    uint64_t *words;
    int count, stride;
} coefficients;

static inline radix radix_for(int coefficient_bytes, int spare_bits) {
    int digit_bytes = (64 - spare_bits) / 8;
    int digits = (coefficient_bytes + digit_bytes - 1) / digit_bytes;
    return (radix){digits, digit_bytes};
}

ALWAYS_INLINE uint64_t low_bytes_mask(int bytes) {
    return bytes > 0 ? ~(uint64_t)0 >> (64 - 8 * bytes) : 0;
}

/* Reads whole words, so up to TM_COUNT_BYTES + 8 bytes past the last coefficient. */
ALWAYS_INLINE void split_digits(radix base, const uint8_t *bytes, int width, coefficients c) {
    for (int d = 0; d < base.digits; d++) {
        int left = width - d * base.digit_bytes;
        uint64_t mask = low_bytes_mask(left < base.digit_bytes ? left : base.digit_bytes);
        for (int i = 0; i < c.count; i++) {
            uint64_t word;
            memcpy(&word, bytes + i * width + d * base.digit_bytes, sizeof word);
            c.words[i * c.stride + d] = word & mask;
        }
    }
}

/* Carries in place; the top digit keeps its whole word. Returns the bytes that the largest of the
 * coefficients needs. */
ALWAYS_INLINE int carry_digits(radix base, coefficients c) {
    int bits = 8 * base.digit_bytes, width = 0;
    for (int d = 0; d < base.digits; d++) {
        uint64_t seen = 0;
        for (uint64_t *word = c.words + d; word < c.words + c.count * c.stride; word += c.stride) {
            if (d + 1 < base.digits) {
                word[1] += *word >> bits;
                *word &= low_bytes_mask(base.digit_bytes);
            }
            seen |= *word;
        }
        if (seen) {
            width = d * base.digit_bytes + 8 - __builtin_clzll(seen) / 8;
        }
    }
    return width;
}

/* A modulus of 0 is 2^64. Reduced coefficients fit a word, so there are at most two digits. */
ALWAYS_INLINE void reduce_digits(radix base, coefficients c, uint64_t modulus) {
    int bits = 8 * base.digit_bytes;
    for (uint64_t *word = c.words; word < c.words + c.count * c.stride; word += c.stride) {
        uint128 value = base.digits == 1 ? word[0] : ((uint128)word[1] << bits) + word[0];
        uint64_t residue = (uint64_t)(modulus && value >= modulus ? value % modulus : value);
        if (base.digits == 1) {
            word[0] = residue;
        } else {
            word[0] = residue & low_bytes_mask(base.digit_bytes);
            word[1] = residue >> bits;
        }
    }
}

/* Writes whole words in rising order, each over the unused top of the one before. */
ALWAYS_INLINE void merge_digits(radix base, coefficients c, int width, uint8_t *bytes) {
    for (int i = 0; i < c.count; i++) {
        for (int d = 0; d < base.digits; d++) {
            memcpy(bytes + i * width + d * base.digit_bytes, &c.words[i * c.stride + d],
                   sizeof *c.words);
        }
    }
}

#endif
