/* The transfer-matrix kernel: counts routes (undirected paths) in one strip of the square lattice.
 *
 * The declarations between the two marker comments are also read by cffi, so they use no macros.
 */
#ifndef TRAILMILL_H
#define TRAILMILL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* BEGIN INTERFACE */
enum { TM_MAX_ROWS = 23, TM_MAX_BONDS = 152, TM_COUNT_BYTES = 32 };
enum { TM_MAX_TALLIES = 255, TM_NO_MIRROR = 255 };

typedef enum { TM_WALKS, TM_TRAILS } tm_model;
typedef enum { TM_ISA_BEST, TM_ISA_PORTABLE, TM_ISA_AVX2, TM_ISA_AVX512 } tm_isa;
typedef enum { TM_OK, TM_INVALID, TM_OUT_OF_MEMORY, TM_STOPPED, TM_OVERFLOW } tm_status;

/* What the sweep meets along a route. It takes columns from the left, each from the top. */
typedef enum {
    TM_FIRST_END,
    TM_SECOND_END,
    TM_NEW_COLUMN, /* only while exactly one end lies behind */
    TM_REVISIT     /* each visit of a trail to a site but its first */
} tm_event;

/* At the event, tally `to` gets `factor` times what tally `from` was. `row` is that of an end, and
 * otherwise 0. */
typedef struct {
    uint8_t event, row, from, to;
    uint32_t factor;
} tm_rule;

/* The sums to keep. A route starts with 1 in tally 0. An end may lie only where it has a rule; the
 * other two events change nothing unless they have one. */
typedef struct {
    int count;
    const tm_rule *rules; /* sorted by event, row and `from`; they must outlive the run */
    size_t rule_count;

    /* By the ends still to come: the tally that holds the same sum for the routes turned upside
     * down, or TM_NO_MIRROR. With two caps every tally has one, and with one cap none. */
    uint8_t mirror[3][TM_MAX_TALLIES];
} tm_tallies;

/* What to count. Routes are flush with the strip's left edge and have at least one bond.
 *
 * A cap is an extra row outside the strip, which a route may use for one straight segment. It
 * stands for whatever lies beyond a gap that is crossed exactly twice. Its bonds, and the two that
 * lead to it, are left out of h and v; its length is reported apart.
 */
typedef struct {
    tm_model model;
    int width;
    bool closed; /* count closed loops instead of routes with two ends */
    bool top_cap, bottom_cap;
    tm_tallies tallies;

    /* Only routes within all three limits are counted. Against the last two a route is also charged
     * the length of both its caps, or of the shorter one. */
    int max_vertical, max_horizontal, max_bonds;
    bool charge_shorter_cap;

    bool modular;     /* otherwise counts are exact */
    uint64_t modulus; /* 0 stands for 2^64 */
} tm_strip;

typedef struct {
    int threads;
    size_t memory_bytes;
    tm_isa isa;
} tm_resources;

/* A nonzero sum. With both caps, of two terms that are mirror images only the one with
 * top_cap >= bottom_cap is reported. */
typedef struct {
    uint8_t tally, top_cap, bottom_cap, h, v;
    uint8_t count[TM_COUNT_BYTES]; /* little-endian */
} tm_term;

typedef struct {
    uint64_t state_visits, peak_states, bytes_moved, peak_bytes;
    double cpu_seconds;
} tm_statistics;

typedef struct tm_run tm_run;

bool tm_isa_available(tm_isa isa);

/* NULL if there is no memory. */
tm_run *tm_run_new(const tm_strip *strip, const tm_resources *resources);

/* Blocks until the count ends. Call it once. All memory but the terms is released on return. */
tm_status tm_run_execute(tm_run *run);

/* These two may be called from any thread while the count runs. */
double tm_run_progress(const tm_run *run);
void tm_run_stop(tm_run *run);

/* The terms belong to the run. There are none unless it returned TM_OK. */
const tm_term *tm_run_terms(const tm_run *run, size_t *count);
tm_statistics tm_run_statistics(const tm_run *run);
void tm_run_free(tm_run *run);
/* END INTERFACE */

#endif
