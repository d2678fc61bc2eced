/* The only arithmetic of a step: adding runs of words, on the best instruction set at hand. */
#ifndef ADDER_H
#define ADDER_H

#include "trailmill.h"

/* A polynomial starts on a multiple of this many words and is padded to one. Stores then never
 * straddle a cache line or half overlap an earlier store, either of which stalls the processor. */
enum { VECTOR_WORDS = 8 };

typedef struct {
    uint32_t to, from, words;
} addition;

/* Both arrays need VECTOR_WORDS readable words before and after their polynomials. */
typedef void adder(const addition *list, size_t count, const uint64_t *source, uint64_t *target);

/* NULL if this processor lacks the instruction set. */
adder *adder_for(tm_isa isa);

#endif
