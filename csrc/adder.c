#include "adder.h"

static void add_portable(const addition *list, size_t count, const uint64_t *restrict source,
                         uint64_t *restrict target) {
    for (const addition *a = list; a < list + count; a++) {
        for (size_t i = 0; i < a->words; i++) {
            target[a->to + i] += source[a->from + i];
        }
    }
}

#ifdef __x86_64__
#include <immintrin.h>

__attribute__((target("avx2"))) static void add_avx2(const addition *list, size_t count,
                                                     const uint64_t *source, uint64_t *target) {
    for (const addition *a = list; a < list + count; a++) {
        uint32_t skip = a->to % 4, end = skip + a->words;
        const uint64_t *from = source + a->from - skip;
        __m256i *to = (__m256i *)(target + a->to - skip);
        __m256i lane = _mm256_setr_epi64x(0, 1, 2, 3);
        for (uint32_t i = 0; i < end; i += 4, to++) {
            __m256i wanted = _mm256_andnot_si256(_mm256_cmpgt_epi64(_mm256_set1_epi64x(skip), lane),
                                                 _mm256_cmpgt_epi64(_mm256_set1_epi64x(end), lane));
            __m256i words = _mm256_loadu_si256((const __m256i *)(from + i));
            *to = _mm256_add_epi64(*to, _mm256_and_si256(wanted, words));
            lane = _mm256_add_epi64(lane, _mm256_set1_epi64x(4));
        }
    }
}

__attribute__((target("avx512f,bmi2"))) static void
add_avx512(const addition *list, size_t count, const uint64_t *source, uint64_t *target) {
    for (const addition *a = list; a < list + count; a++) {
        uint32_t skip = a->to % 8;
        int left = (int)(skip + a->words);
        const uint64_t *from = source + a->from - skip;
        __m512i *to = (__m512i *)(target + a->to - skip);
        uint32_t wanted = 0xffu << skip;
        do {
            __mmask8 mask = (__mmask8)_bzhi_u32(wanted, (uint32_t)(left < 8 ? left : 8));
            *to = _mm512_add_epi64(*to, _mm512_maskz_loadu_epi64(mask, from));
            wanted = 0xff;
            from += 8;
            to++;
            left -= 8;
        } while (left > 0);
    }
}
#endif

adder *adder_for(tm_isa isa) {
#ifdef __x86_64__
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("bmi2")) {
        return add_avx512;
    }
    if ((isa == TM_ISA_BEST || isa == TM_ISA_AVX2) && __builtin_cpu_supports("avx2")) {
        return add_avx2;
    }
#endif
    return isa == TM_ISA_BEST || isa == TM_ISA_PORTABLE ? add_portable : NULL;
}

bool tm_isa_available(tm_isa isa) {
    return adder_for(isa) != NULL;
}
