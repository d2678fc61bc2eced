/* Strips to test with, and a way to compare their terms. */
#ifndef STRIPS_H
#define STRIPS_H

#include <stdio.h>
#include <stdlib.h>

#include "numbers/digits.h"

#define EXPECT(condition) expect((condition), #condition, __FILE__, __LINE__)

static inline void expect(bool holds, const char *condition, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
        exit(1);
    }
}

/* The thread sanitizer is slow. It learns nothing from one thread, or from a second instruction
 * set, and little from a slightly larger budget. */
#ifdef __SANITIZE_THREAD__
enum { SEEKS_RACES = true, LAST_ISA = TM_ISA_PORTABLE, BUDGET_STEP_PERCENT = 30 };
#else
enum { SEEKS_RACES = false, LAST_ISA = TM_ISA_AVX512, BUDGET_STEP_PERCENT = 10 };
#endif

static const tm_resources AMPLE = {.threads = 1, .memory_bytes = (size_t)1 << 30};

/* Tally 1 sums a weight for each end's row, the columns between the ends, and the revisits. */
static inline tm_tallies tallies_for(int width, bool mirrored) {
    static tm_rule rules[TM_MAX_SLOTS][6 * TM_MAX_SLOTS + 6];
    tm_rule *rule = rules[width];
    for (uint8_t event = TM_FIRST_END; event <= TM_REVISIT; event++) {
        for (uint8_t row = 0; row <= (event <= TM_SECOND_END ? width : 0); row++) {
            *rule++ = (tm_rule){event, row, 0, 0, 1};
            *rule++ = (tm_rule){event, row, 0, 1, 1u + (uint32_t)(row * (width - row))};
            *rule++ = (tm_rule){event, row, 1, 1, 1};
        }
    }
    tm_tallies tallies = {2, rules[width], (size_t)(rule - rules[width]), {{0, 1}, {0, 1}, {0, 1}}};
    if (!mirrored) {
        memset(tallies.mirror, TM_NO_MIRROR, sizeof tallies.mirror);
    }
    return tallies;
}

static inline tm_strip plain_strip(tm_model model, int width, int vertical, int horizontal) {
    return (tm_strip){.model = model,
                      .width = width,
                      .tallies = tallies_for(width, true),
                      .max_vertical = vertical,
                      .max_horizontal = horizontal,
                      .max_bonds = TM_MAX_BONDS};
}

static inline tm_strip capped_strip(tm_model model, bool closed) {
    return (tm_strip){.model = model,
                      .width = 3,
                      .closed = closed,
                      .top_cap = true,
                      .bottom_cap = true,
                      .tallies = tallies_for(3, true),
                      .max_vertical = 9,
                      .max_horizontal = 10,
                      .max_bonds = 17,
                      .charge_shorter_cap = closed};
}

/* One tally for each phase, and ends anywhere. With diagonals, a cap may be a point. */
static inline tm_strip on_a_grid(tm_strip strip, tm_grid grid) {
    static tm_rule rules[4 * TM_MAX_SLOTS + 2];
    uint8_t phases = grid.diagonals ? 1 : 2;
    tm_rule *rule = rules;
    for (uint8_t event = TM_FIRST_END; event <= TM_SECOND_END; event++) {
        for (int i = 0; i < phases * (strip.width + 1); i++) {
            uint8_t tally = (uint8_t)(i % phases);
            *rule++ = (tm_rule){event, (uint8_t)(i / phases), tally, tally, 1};
        }
    }
    for (uint8_t side = 0; side < 2 * grid.diagonals; side++) {
        *rule++ = (tm_rule){TM_POINT_CAP, side, 0, 0, 1};
    }
    strip.grid = grid;
    strip.tallies = (tm_tallies){phases, rules, (size_t)(rule - rules), {{0}}};
    memset(strip.tallies.mirror, TM_NO_MIRROR, sizeof strip.tallies.mirror);
    return strip;
}

/* A sum that does not depend on the terms' order. It reads each count modulo this, or 2^64. */
static inline uint64_t sum_of_terms(const tm_run *run, uint64_t modulus) {
    size_t count;
    const tm_term *terms = tm_run_terms(run, &count);
    uint64_t sum = 0;
    for (size_t t = 0; t < count; t++) {
        uint128 residue = 0;
        for (int i = TM_COUNT_BYTES; i-- > 0;) {
            residue = (residue << 8 | terms[t].count[i]) % (modulus ? modulus : (uint128)1 << 64);
        }
        uint64_t place = 0;
        memcpy(&place, &terms[t], offsetof(tm_term, count));
        sum += (uint64_t)residue * (place * 0x9e3779b97f4a7c15u | 1);
    }
    return sum;
}

static inline uint64_t fingerprint(tm_strip strip, tm_resources resources, uint64_t modulus) {
    tm_run *run = tm_run_new(&strip, &resources);
    EXPECT(tm_run_execute(run) == TM_OK);
    EXPECT(tm_run_progress(run) == 1.0);
    uint64_t sum = sum_of_terms(run, modulus);
    EXPECT(sum != 0);
    tm_run_free(run);
    return sum;
}

void test_long_runs(void);
void test_budget(void);
void test_dense(void);

#endif
