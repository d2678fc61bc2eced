/* Drives the dense sweep, for the sanitizers. The Python tests check its sums against exact ones.
 */
#include "strips.h"

static const tm_grid GRIDS[] = {{0}, {.alternate_down = true}, {.diagonals = true}};

/* At x = 1 every state is a whole number, so nothing is rounded. */
static tm_status count_routes(tm_bridges bridges, tm_resources resources, double *routes) {
    static const tm_era ERAS[] = {TM_BEFORE_THE_ENDS, TM_AT_THE_FIRST_END, TM_AFTER_THE_FIRST_END};
    tm_dense *dense = tm_dense_new(&bridges, &resources);
    tm_status status = tm_dense_prepare(dense);
    if (status == TM_OK) {
        tm_dense_begin(dense);
    }
    *routes = 0;
    for (int i = 0; i < 3 && status == TM_OK; i++) {
        tm_report report;
        if (ERAS[i] == TM_AT_THE_FIRST_END) {
            tm_dense_take_totals(dense, 0);
        }
        status = tm_dense_sweep(dense, ERAS[i], 1, &report);
        *routes += report.finished;
    }
    EXPECT(tm_dense_statistics(dense).peak_memory_bytes <= resources.memory_bytes);
    tm_dense_free(dense);
    return status;
}

static void resources_change_nothing(tm_bridges bridges) {
    double expected, found;
    EXPECT(count_routes(bridges, AMPLE, &expected) == TM_OK && expected > 0);
    tm_resources resources = AMPLE;
    for (resources.isa = TM_ISA_PORTABLE; resources.isa <= (tm_isa)LAST_ISA; resources.isa++) {
        resources.threads = bridges.window_rows = 2 + (int)resources.isa;
        if (tm_isa_available(resources.isa)) {
            EXPECT(count_routes(bridges, resources, &found) == TM_OK && found == expected);
        }
    }
}

static void every_budget_ends_cleanly(void) {
    tm_bridges bridges = {.model = TM_TRAILS, .rows = 4, .together = 1, .apart = 2};
    tm_resources resources = {.threads = 2, .memory_bytes = 1};
    double routes;
    for (tm_status status; (status = count_routes(bridges, resources, &routes)) != TM_OK;) {
        EXPECT(status == TM_OUT_OF_MEMORY);
        resources.memory_bytes += resources.memory_bytes / 4 + 500;
    }
}

static void it_refuses_what_it_cannot_do(void) {
    tm_bridges bad[] = {{.rows = 0},
                        {.rows = 24},
                        {.rows = 3, .apart = 3},
                        {.rows = 3, .window_rows = 2},
                        {.rows = 3, .grid.alternate_right = true},
                        {.rows = 3, .grid.alternate_down = true, .model = TM_TRAILS}};
    double routes;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        EXPECT(count_routes(bad[i], AMPLE, &routes) == TM_INVALID);
    }
    tm_dense *dense = tm_dense_new(&(tm_bridges){.rows = 6}, &AMPLE);
    tm_dense_stop(dense);
    EXPECT(tm_dense_prepare(dense) == TM_STOPPED);
    tm_dense_free(dense);
}

void test_dense(void) {
    for (int i = 0; i < 6; i++) {
        tm_bridges bridges = {.model = i % 4 == 1 ? TM_TRAILS : TM_WALKS,
                              .grid = GRIDS[i / 2],
                              .rows = i < 4 ? 7 : 9 - i,
                              .together = 1,
                              .apart = 2,
                              .bottom_end_first = i % 3 == 0};
        resources_change_nothing(bridges);
    }
    every_budget_ends_cleanly();
    it_refuses_what_it_cannot_do();
}
