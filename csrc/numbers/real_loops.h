/* The loops of reals.h, for one instruction set. See vector_loops.h. */

typedef double NAMED(reals) __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
#define REALS NAMED(reals)

/* The processor's own gathering instruction is slower. */
TARGET ALWAYS_INLINE REALS NAMED(look_up_reals)(const double *from, const uint32_t *table) {
#define AT(i) from[opaque(table[i])]
#if VECTOR_BYTES == 16
    return (REALS){AT(0), AT(1)};
#elif VECTOR_BYTES == 32
    return (REALS){AT(0), AT(1), AT(2), AT(3)};
#else
    return (REALS){AT(0), AT(1), AT(2), AT(3), AT(4), AT(5), AT(6), AT(7)};
#endif
#undef AT
}

enum { NAMED(MOST_AT_ONCE) = 5 };

/* One pass over a family. With `adds` it keeps what is there. */
TARGET ALWAYS_INLINE void NAMED(sum_terms)(int plain, int looked_up, bool adds, double *to,
                                           uint32_t length, const real_term *terms,
                                           double *const *bases, const double *weights) {
    const double *from[NAMED(MOST_AT_ONCE)];
    const uint32_t *tables[NAMED(MOST_AT_ONCE)];
    double by[NAMED(MOST_AT_ONCE)];
    for (int i = 0; i < plain + looked_up; i++) {
        from[i] = bases[terms[i].from.base] + terms[i].from.offset;
        tables[i] = terms[i].table;
        by[i] = weights[terms[i].weight];
    }
    for (size_t at = 0; at < length; at += VECTOR_WORDS) {
        REALS sum = adds ? *(REALS *)(to + at) : (REALS){0};
        for (int i = 0; i < plain; i++) {
            sum += by[i] * *(const REALS *)(from[i] + at);
        }
        for (int i = plain; i < plain + looked_up; i++) {
            sum += by[i] * NAMED(look_up_reals)(from[i], tables[i] + at);
        }
        *(REALS *)(to + at) = sum;
    }
}

TARGET static void NAMED(sum_reals)(const real_sums *all, double *const *bases,
                                    const double *weights) {
    const real_term *terms = all->terms, *coming = terms;
    const real_sum *end = all->sums + all->count, *ahead = all->sums;
    for (const real_sum *sum = all->sums; sum < end; sum++) {
        for (; ahead < end && ahead - sum <= SUMS_AHEAD; ahead++) {
            coming = prefetch_terms(ahead, coming, bases);
        }
        double *to = bases[sum->to.base] + sum->to.offset;
        int plain = sum->plain, looked_up = sum->looked_up;
        bool adds = false;
        do {
            int some_plain = plain < 3 ? plain : 3;
            int some_looked_up = plain > 3 ? 0 : looked_up < 2 ? looked_up : 2;
#define CASE(p, l)                                                                                 \
    case 3 * p + l:                                                                                \
        NAMED(sum_terms)(p, l, adds, to, sum->length, terms, bases, weights);                      \
        break;
#define CASES(p) CASE(p, 0) CASE(p, 1) CASE(p, 2)
            switch (3 * some_plain + some_looked_up) { CASES(0) CASES(1) CASES(2) CASES(3) }
#undef CASES
#undef CASE
            terms += some_plain + some_looked_up;
            plain -= some_plain;
            looked_up -= some_looked_up;
            adds = true;
        } while (plain + looked_up > 0);
    }
}

TARGET ALWAYS_INLINE WORDS NAMED(greater)(WORDS a, WORDS b) {
    WORDS is_a = (WORDS)(a > b);
    return (a & is_a) | (b & ~is_a);
}

/* Zero is given a value below the range, so that a state that has just appeared has a huge ratio.
 */
TARGET ALWAYS_INLINE WORDS NAMED(ratio)(WORDS now, WORDS before) {
    return (WORDS)((REALS)now / (REALS)(before | ((WORDS)(before == 0) & POWER_OF_TWO(-800))));
}

/* The least is kept as the greatest of the complements. */
TARGET static void NAMED(compare_reals)(const double *states, uint32_t *sketch, double *totals,
                                        size_t count, extremes *seen) {
    WORDS not_least = {0}, greatest = {0}, not_lowest = {0}, highest = {0}, fraction = {0};
    for (size_t line = 0; line < count; line += SKETCH_REALS) {
        for (size_t i = 0; i < LINE_REALS; i += VECTOR_WORDS) {
            WORDS *pairs = (WORDS *)(sketch + line + 2 * i), sketched = *pairs, renewed = {0};
            for (size_t half = 0; half < 2; half++) {
                size_t at = line + half * LINE_REALS + i;
                WORDS now = *(const WORDS *)(states + at);
                WORDS before = (sketched >> 32 * half & UINT32_MAX) << SKETCH_SHIFT;
                before += SKETCH_ZERO & (WORDS)(before != 0);
                WORDS ratio = NAMED(ratio)(now, before), is_positive = (WORDS)(now != 0);
                renewed |= ((now - SKETCH_ZERO) & is_positive) >> SKETCH_SHIFT << 32 * half;
                not_least = NAMED(greater)(not_least, ~now & is_positive);
                greatest = NAMED(greater)(greatest, now);
                not_lowest = NAMED(greater)(not_lowest, ~ratio & (WORDS)((now | before) != 0));
                highest = NAMED(greater)(highest, ratio);
                if (totals) {
                    REALS total = *(REALS *)(totals + at) += (REALS)now;
                    fraction = NAMED(greater)(fraction, NAMED(ratio)(now, (WORDS)total));
                }
            }
            *pairs = renewed;
        }
    }
    for (int i = 0; i < VECTOR_WORDS; i++) {
        widen(seen,
              (extremes){~not_least[i], greatest[i], ~not_lowest[i], highest[i], fraction[i]});
    }
}

#undef REALS
