#include "numbers/vectors.h"

#include "signatures/catalogue.h"

static const chunk COUNTING[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/* An octet from the right place in this has its first so many words set. */
static const uint64_t WORD_MASKS[2 * OCTET] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                               UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};

static const uint64_t BYTE_MASKS[16] = {0,
                                        UINT64_MAX >> 56,
                                        UINT64_MAX >> 48,
                                        UINT64_MAX >> 40,
                                        UINT64_MAX >> 32,
                                        UINT64_MAX >> 24,
                                        UINT64_MAX >> 16,
                                        UINT64_MAX >> 8,
                                        UINT64_MAX};

/* Calls a function with this as its first argument, compiled apart for the usual values. */
#define FOR_FEW(count, function, ...)                                                              \
    ((count) == 1   ? function(1, __VA_ARGS__)                                                     \
     : (count) == 2 ? function(2, __VA_ARGS__)                                                     \
     : (count) == 3 ? function(3, __VA_ARGS__)                                                     \
                    : function(count, __VA_ARGS__))

/* Keeps a loop scalar. Gathering into vectors is slower, by instruction or by hand. */
ALWAYS_INLINE size_t opaque(size_t index) {
    __asm__("" : "+r"(index));
    return index;
}

ALWAYS_INLINE void look_up(const summand *term, int stride, uint32_t first, int count,
                           state *restrict found, state *restrict least, bool is_first) {
    const state *states = term->states;
    state times_w = (state)term->shift * (((state)1 << 32) - (state)stride);
    if (term->edit_count >= 2) {
        const uint32_t *outer = term->undo[0], *inner = term->undo[term->edit_count - 1] + first;
        uint32_t between[BATCH];
        for (int later = term->edit_count - 2; later > 0; later--, inner = between) {
            for (int i = 0; i < count; i++) {
                between[i] = term->undo[later][opaque(inner[i])];
            }
        }
        for (int i = 0; i < count; i++) {
            found[i] = states[outer[opaque(inner[i])]] + times_w;
        }
    } else if (term->edit_count == 1) {
        const uint32_t *table = term->undo[0] + first;
        for (int i = 0; i < count; i++) {
            found[i] = states[opaque(table[i])] + times_w;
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
typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));
typedef uint64_t two_words __attribute__((vector_size(16)));

#define NAMED(name) name##_portable
#define TARGET
#define VECTOR_BYTES 16
#ifdef __clang__
#define WIDEN_BYTES(p) __builtin_convertvector(*(const eight_bytes *)(p), numbers)
#else /* GCC has that only from release 9, so put a zero after each byte. */
#define WIDEN_BYTES(p)                                                                             \
    __builtin_shuffle((sixteen_bytes)(two_words){(uint64_t)*(const eight_bytes *)(p)},             \
                      (sixteen_bytes){0},                                                          \
                      (sixteen_bytes){0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23})
#endif
#include "numbers/vector_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2,bmi2,lzcnt")))
#define VECTOR_BYTES 32
#define WIDEN_BYTES(p) _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(p)))
#include "numbers/vector_loops.h"

#define NAMED(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi2,lzcnt")))
#define VECTOR_BYTES 64
#define WIDEN_BYTES(p) _mm512_cvtepu8_epi16(_mm256_loadu_si256((const void *)(p)))
#include "numbers/vector_loops.h"

/* VBMI2 moves an octet's bytes together or apart in one instruction. */
#define VBMI2 __attribute__((target("avx512f,avx512bw,avx512cd,avx512vbmi2,popcnt")))

VBMI2 static uint8_t *squeeze_vbmi2(const uint64_t *words, size_t octets, uint8_t *lengths) {
    uint8_t *bytes = lengths + octets * sizeof(uint32_t);
    for (; octets > 0; octets--, words += OCTET, lengths += sizeof(uint32_t)) {
        __m512i octet = _mm512_loadu_si512(words), zeros = _mm512_lzcnt_epi64(octet) & ~7;
        __mmask64 kept = _mm512_movepi8_mask(_mm512_srlv_epi64(_mm512_set1_epi64(-1), zeros));
        _mm512_storeu_si512(bytes, _mm512_mask_compress_epi8(octet, kept, octet));
        bytes += __builtin_popcountll(kept);
        uint64_t each = (uint64_t)_mm_cvtsi128_si64(_mm512_cvtepi64_epi8((64 - zeros) >> 3));
        memcpy(lengths, &(uint32_t){(uint32_t)(each | each >> 28)}, sizeof(uint32_t));
    }
    return bytes;
}

VBMI2 static const uint8_t *expand_vbmi2(const uint8_t *lengths, size_t octets, uint64_t *words) {
    const __m512i places = {0, 8, 16, 24, 4, 12, 20, 28};
    const uint8_t *bytes = lengths + octets * sizeof(uint32_t);
    for (; octets > 0; octets--, words += OCTET, lengths += sizeof(uint32_t)) {
        int32_t nibbles;
        memcpy(&nibbles, lengths, sizeof nibbles);
        __m512i bits = (_mm512_srlv_epi64(_mm512_set1_epi32(nibbles), places) & 15) << 3;
        __m512i unused = _mm512_sllv_epi64(_mm512_set1_epi64(-1), bits);
        __mmask64 kept = _mm512_testn_epi8_mask(unused, unused);
        __m512i zero = _mm512_setzero_si512();
        _mm512_storeu_si512(words, _mm512_mask_expand_epi8(zero, kept, _mm512_loadu_si512(bytes)));
        bytes += __builtin_popcountll(kept);
    }
    return bytes;
}

static const vector_code code_vbmi2 = {find_highest_avx512, sum_batch_avx512,    carry_avx512,
                                       spread_avx512,       squeeze_vbmi2,       expand_vbmi2,
                                       sum_reals_avx512,    compare_reals_avx512};
#endif

const vector_code *vector_code_for(tm_isa isa) {
#ifdef __x86_64__
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return __builtin_cpu_supports("avx512vbmi2") ? &code_vbmi2 : &code_avx512;
    }
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX2) && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("bmi2")) {
        return &code_avx2;
    }
#endif
    return isa == TM_ISA_BEST || isa == TM_ISA_PORTABLE ? &code_portable : NULL;
}

bool tm_isa_available(tm_isa isa) {
    return vector_code_for(isa) != NULL;
}
