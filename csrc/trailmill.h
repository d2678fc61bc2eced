/* The transfer-matrix kernel: counts routes (undirected paths) in one strip of a lattice, or sums
 * their weights.
 *
 * The declarations between the two marker comments are also read by cffi, so they use no macros.
 */
#ifndef TRAILMILL_H
#define TRAILMILL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* BEGIN INTERFACE */
enum { TM_MAX_SLOTS = 60, TM_MAX_BONDS = 200, TM_COUNT_BYTES = 31 };
enum { TM_MAX_TALLIES = 255, TM_NO_MIRROR = 255 };

typedef enum { TM_WALKS, TM_TRAILS } tm_model;
typedef enum { TM_ISA_BEST, TM_ISA_PORTABLE, TM_ISA_AVX2, TM_ISA_AVX512 } tm_isa;
typedef enum {
    TM_OK,
    TM_INVALID,
    TM_OUT_OF_MEMORY,
    TM_STOPPED,
    TM_OVERFLOW,
    TM_DISK_FAILED,  /* see tm_run_disk_error; the last checkpoint is kept */
    TM_DISK_DAMAGED, /* a block did not read back as it was written */
    TM_PEER_FAILED
} tm_status;

/* What a run found in its scratch directory. It removes a checkpoint that it cannot use. */
typedef enum {
    TM_NOT_YET_KNOWN,
    TM_NO_CHECKPOINT,
    TM_RESUMED,
    TM_CHECKPOINT_DAMAGED,
    TM_CHECKPOINT_FOREIGN,   /* of another strip, or another number of peers */
    TM_CHECKPOINT_STALE,     /* of another version of the format, or another meaning */
    TM_CHECKPOINT_INCOMPLETE /* a peer lacks its part */
} tm_resumption;

/* A lattice, as the square grid with bonds left out or added. Where bonds alternate, the lowest
 * bit of a tally's number is the parity of the column, which the kernel keeps and no rule may
 * change. A site has the bond if that bit and its row add up to an even number. */
typedef struct {
    bool alternate_right, alternate_down;
    bool diagonals; /* up and to the right; they count as vertical, and leave no mirror */
} tm_grid;

/* What the sweep meets along a route. It takes columns from the left, each from the top. */
typedef enum {
    TM_FIRST_END,
    TM_SECOND_END,
    TM_NEW_COLUMN, /* only while exactly one end lies behind */
    TM_REVISIT,    /* each visit of a trail to a site but its first */
    TM_VISIT,      /* each visit to a site, on a grid without diagonals */
    TM_CAP_CLOSES, /* at a cap's second leg */
    TM_POINT_CAP   /* both legs meet one site, on a grid with diagonals; its length is 0 */
} tm_event;

/* At the event, tally `to` gets `factor` times what tally `from` was. `row` is that of an end or a
 * visit, 1 for the bottom cap, and otherwise 0. */
typedef struct {
    uint8_t event, row, from, to;
    uint32_t factor;
} tm_rule;

/* The sums to keep. A route starts with 1 in tally 0. An end or a point cap may lie only where it
 * has a rule; the other events change nothing unless they have one in that row. */
typedef struct {
    int count;
    const tm_rule *rules; /* sorted by event, row and `from`; they must outlive the run */
    size_t rule_count;

    /* By the ends still to come: the tally that holds the same sum for the routes turned upside
     * down, or TM_NO_MIRROR. With two caps all tallies have one or none has; with one cap, none. */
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
    tm_grid grid;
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

/* Processes that count one strip together. Each runs it, and gets some of its terms. The calls come
 * from the thread that runs tm_run_execute, and cannot fail: if the link does, end all the peers.
 */
enum { TM_NOBODY = -1 };
typedef struct {
    int rank, count; /* with a count of 0 or 1 there are no calls */
    void *context;

    /* Replaces each number by its sum over all peers, modulo 2^64. */
    void (*add_up)(void *context, uint64_t *numbers, size_t count);

    /* Sends one message and receives one of at most `room` bytes. Either peer may be TM_NOBODY. */
    void (*swap)(void *context, int to, const void *sent, size_t bytes, int from, void *received,
                 size_t room);
} tm_peers;

typedef struct {
    int threads;
    size_t memory_bytes;
    tm_isa isa;

    /* NULL, or a directory for this run alone: for checkpoints, and for the states that do not fit
     * in memory. The caller removes it once the terms are safe. */
    const char *scratch;
    double checkpoint_seconds; /* 0 saves as often as a tenth of the time pays for */
    uint64_t disk_bytes;       /* near this it saves sooner, to free the last checkpoint; 0: none */
    bool reads_version_2;      /* whose checkpoints do not record their tm_strip_meaning */
    tm_peers peers;
} tm_resources;

/* A nonzero sum. With both caps, only those with top_cap >= bottom_cap are reported: the others are
 * their mirror images. */
typedef struct {
    uint8_t tally, top_cap, bottom_cap, h, v;
    uint8_t count[TM_COUNT_BYTES]; /* little-endian */
    uint8_t diagonals;             /* among the v */
} tm_term;

typedef struct {
    uint64_t state_visits, bytes_moved; /* these two and the CPU time include resumed runs */
    uint64_t peak_states, peak_memory_bytes, peak_disk_bytes;
    uint64_t peak_working_bytes; /* that could not have gone to disk */
    uint64_t peak_whole_bytes;   /* if nothing had */
    uint64_t bytes_written, bytes_sent;
    uint64_t slowest_visits; /* those of the busiest peer, summed over the windows */
    double cpu_seconds, saving_seconds;
    double serial_seconds; /* of CPU time between windows, when only one thread works */
} tm_statistics;

typedef struct tm_run tm_run;

bool tm_isa_available(tm_isa isa);

/* The most rows of a square grid in a window, if the longest list of patterns has so many. */
int tm_longest_window(uint64_t patterns, bool strands_cross);

/* A digest of what this kernel's states of the strip mean as bytes; 0 if it cannot count it. */
uint64_t tm_strip_meaning(const tm_strip *strip);

/* NULL if there is no memory. */
tm_run *tm_run_new(const tm_strip *strip, const tm_resources *resources);

/* Blocks until the count ends. Call it once. All memory but the terms is released on return. */
tm_status tm_run_execute(tm_run *run);

/* These four may be called from any thread while the count runs. */
double tm_run_progress(const tm_run *run);
tm_resumption tm_run_resumption(const tm_run *run, double *progress_then);
void tm_run_stop(tm_run *run);
void tm_run_save_and_stop(tm_run *run); /* at the end of the layer, if it has a scratch directory */

/* The terms belong to the run, and are sorted. There are none unless it returned TM_OK. */
const tm_term *tm_run_terms(const tm_run *run, size_t *count);
int tm_run_disk_error(const tm_run *run); /* an errno */
tm_statistics tm_run_statistics(const tm_run *run);
void tm_run_free(tm_run *run);

/* The dense sweep: sums x^bonds over the routes from a strip's top row to its bottom row, of any
 * length. A state holds one double, and none is pruned. The caller sweeps one period of the grid at
 * a time, and encloses the infinite sums from the reports: see docs/bounds.md. */
typedef struct {
    tm_model model; /* where bonds alternate, only walks: no bridge can revisit a site there */
    tm_grid grid;
    int rows;

    /* A route counts `together` times if its ends are in one column, and `apart` times if the end
     * that is named is the one further left. Each is 0, 1 or 2. */
    int together, apart;
    bool bottom_end_first;

    int window_rows; /* 0 for what is fastest; it changes no sum */
} tm_bridges;

typedef enum {
    TM_BEFORE_THE_ENDS, /* places no end, and adds the states to a running total */
    TM_AT_THE_FIRST_END,
    TM_AFTER_THE_FIRST_END
} tm_era;

/* Of one sweep. A ratio is that of a state to what it was a sweep earlier, cut off after so many
 * bits, and is rounded once. The ratios mean nothing unless `has_ratios`. */
enum { TM_SKETCH_BITS = 23 };
typedef struct {
    double finished; /* the routes that it completed */
    bool has_ratios;
    double lowest_ratio, highest_ratio;
    double highest_fraction; /* of a state in its running total, rounded once */

    /* No term of a sum went through more. Each errs by less than a part in 2^52, in any mode. */
    int roundings;
} tm_report;

typedef struct tm_dense tm_dense;

/* NULL if there is no memory. Of the resources it uses the threads, the memory and the isa. */
tm_dense *tm_dense_new(const tm_bridges *bridges, const tm_resources *resources);

/* Builds its tables, and takes all its memory. Call it once, first. */
tm_status tm_dense_prepare(tm_dense *dense);

/* Starts again, with nothing laid. */
void tm_dense_begin(tm_dense *dense);

/* For 1/8 <= x <= 1. TM_OVERFLOW means that a state left the range in which `roundings` holds. */
tm_status tm_dense_sweep(tm_dense *dense, tm_era era, double x, tm_report *report);

/* Replaces each state by its running total plus `tail` times itself, in two roundings. */
void tm_dense_take_totals(tm_dense *dense, double tail);

/* All that must be saved between two sweeps. What is put back there must come from one. */
double *tm_dense_states(tm_dense *dense, size_t *count);

/* The states made in a sweep count as its visits, and those read and written as its bytes. */
tm_statistics tm_dense_statistics(const tm_dense *dense);

void tm_dense_stop(tm_dense *dense); /* from any thread; every later call gives TM_STOPPED */
void tm_dense_free(tm_dense *dense);
/* END INTERFACE */

#endif
