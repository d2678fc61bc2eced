#include "summation.h"

#include "catalogue.h"

/* Twice each, as a word is compared in halves: the oldest vector units cannot compare whole ones.
 */
static const int32_t WORD_NUMBERS[2 * CHUNK_WORDS] = {0,  0,  1,  1,  2,  2,  3,  3,  4,  4,  5,
                                                      5,  6,  6,  7,  7,  8,  8,  9,  9,  10, 10,
                                                      11, 11, 12, 12, 13, 13, 14, 14, 15, 15};

ALWAYS_INLINE void look_up(const summand *term, int stride, uint32_t first, int count,
                           state *restrict found, state *restrict least, bool is_first) {
    const uint32_t *outer = term->undo_departure, *inner = term->undo_arrival;
    const state *states = term->states;
    state times_w = (state)term->shift * (((state)1 << 32) - (state)stride);
    if (inner && outer) {
        for (int i = 0; i < count; i++) {
            found[i] = states[outer[(inner + first)[i]]] + times_w;
        }
    } else if (inner || outer) {
        const uint32_t *table = (inner ? inner : outer) + first;
        for (int i = 0; i < count; i++) {
            found[i] = states[table[i]] + times_w;
        }
    } else {
        for (int i = 0; i < count; i++) {
            found[i] = (states + first)[i] + times_w;
        }
    }
    for (int i = 0; i < count; i++) {
        least[i] = is_first || found[i] < least[i] ? found[i] : least[i];
    }
}

typedef uint8_t eight_bytes __attribute__((vector_size(8), aligned(1), may_alias));

#define NAMED(name) name##_portable
#define TARGET
#define VECTOR_BYTES 16
#define WIDEN_BYTES(p) __builtin_convertvector(*(const eight_bytes *)(p), numbers)
#include "summation_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define VECTOR_BYTES 32
#define WIDEN_BYTES(p) _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(p)))
#include "summation_loops.h"

#define NAMED(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#define VECTOR_BYTES 64
#define WIDEN_BYTES(p) _mm512_cvtepu8_epi16(_mm256_loadu_si256((const void *)(p)))
#include "summation_loops.h"
#endif

const vector_code *vector_code_for(tm_isa isa) {
#ifdef __x86_64__
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return &code_avx512;
    }
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX2) && __builtin_cpu_supports("avx2")) {
        return &code_avx2;
    }
#endif
    return isa == TM_ISA_BEST || isa == TM_ISA_PORTABLE ? &code_portable : NULL;
}

bool tm_isa_available(tm_isa isa) {
    return vector_code_for(isa) != NULL;
}
