/* Drives every path of the kernel, for the sanitizers. The Python tests check the counts themselves
 * against a brute-force enumerator. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <sched.h>

#include "strips.h"

static tm_status status_of(tm_strip strip, tm_resources resources) {
    tm_run *run = tm_run_new(&strip, &resources);
    tm_status status = tm_run_execute(run);
    size_t count;
    tm_run_terms(run, &count);
    EXPECT((count > 0) == (status == TM_OK));
    EXPECT(tm_run_statistics(run).peak_memory_bytes <= resources.memory_bytes);
    tm_run_free(run);
    return status;
}

static void threads_and_instruction_sets_change_nothing(tm_strip strip) {
    uint64_t expected = fingerprint(strip, AMPLE, 0);
    tm_resources resources = AMPLE;
    for (resources.isa = TM_ISA_PORTABLE; resources.isa <= (tm_isa)LAST_ISA; resources.isa++) {
        resources.threads++;
        if (tm_isa_available(resources.isa)) {
            EXPECT(fingerprint(strip, resources, 0) == expected);
        }
    }
}

/* This strip's counts pass 2^128, so coefficients take every number of digits up to four. */
static void moduli_reduce_the_exact_counts(tm_model model) {
    const uint64_t moduli[] = {2, 1000, (1ull << 63) - 1, (1ull << 63) + 1, UINT64_MAX, 0};
    tm_strip exact = plain_strip(model, 3, 50, 70), reduced = exact;
    reduced.modular = true;
    for (size_t i = 0; i < sizeof moduli / sizeof *moduli; i++) {
        reduced.modulus = moduli[i];
        EXPECT(fingerprint(reduced, AMPLE, moduli[i]) == fingerprint(exact, AMPLE, moduli[i]));
    }
}

static void mirror_images_change_nothing(tm_strip strip) {
    uint64_t expected = fingerprint(strip, AMPLE, 0);
    strip.tallies = tallies_for(strip.width, false);
    EXPECT(fingerprint(strip, AMPLE, 0) == expected);
}

static void the_widest_strip_is_counted(tm_model model) {
    EXPECT(status_of(plain_strip(model, TM_MAX_SLOTS - 1, 3, 4), AMPLE) == TM_OK);
}

static void every_grid_is_swept(tm_model model) {
    const tm_grid grids[] = {
        {.alternate_down = true}, {.alternate_right = true}, {.diagonals = true}};
    for (const tm_grid *grid = grids; grid < grids + 3; grid++) {
        tm_strip capped = capped_strip(model, grid->alternate_down);
        capped.width = grid->diagonals ? 1 : 3;
        capped.max_vertical = grid->diagonals ? 4 : 9;
        capped.max_horizontal = 5;
        int widest =
            (grid->alternate_down || SEEKS_RACES ? 8 : TM_MAX_SLOTS >> grid->diagonals) - 1;
        tm_strip strips[] = {capped, plain_strip(model, widest, 3, 2)};
        for (int i = 0; i < 2; i++) {
            tm_strip strip = on_a_grid(strips[i], *grid);
            tm_resources two = {.threads = 2, .memory_bytes = AMPLE.memory_bytes};
            EXPECT(fingerprint(strip, two, 0) == fingerprint(strip, AMPLE, 0));
        }
    }
}

/* Raising the budget in small steps makes each allocation in turn the one that fails. */
static void every_budget_ends_cleanly(tm_strip strip) {
    tm_resources resources = {.threads = 2};
    tm_status status;
    while ((status = status_of(strip, resources)) == TM_OUT_OF_MEMORY) {
        resources.memory_bytes += 1000 + resources.memory_bytes / 16;
    }
    EXPECT(status == TM_OK && resources.memory_bytes > 0);
}

static void *stop_once_started(void *run) {
    while (tm_run_progress(run) == 0) {
        sched_yield();
    }
    tm_run_stop(run);
    return NULL;
}

static void a_run_stops_when_asked(void) {
    tm_strip strip = plain_strip(TM_TRAILS, 9, 40, 60);
    tm_resources resources = {.threads = 3, .memory_bytes = AMPLE.memory_bytes};
    tm_run *run = tm_run_new(&strip, &resources);
    pthread_t stopper;
    EXPECT(pthread_create(&stopper, NULL, stop_once_started, run) == 0);
    EXPECT(tm_run_execute(run) == TM_STOPPED);
    pthread_join(stopper, NULL);
    EXPECT(tm_run_progress(run) < 1.0);
    tm_run_free(run);
}

static void bad_descriptions_are_refused(void) {
    tm_strip good = plain_strip(TM_WALKS, 2, 4, 4), bad[] = {good, good, good, good, good, good};
    bad[0].width = TM_MAX_SLOTS;
    bad[1].max_vertical = -1;
    bad[2].tallies.count = 1;
    bad[3].modular = true;
    bad[3].modulus = 1;
    bad[4].top_cap = true;
    bad[5] = plain_strip(TM_WALKS, 30, 40, 40);
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        EXPECT(status_of(bad[i], AMPLE) == TM_INVALID);
    }
    EXPECT(status_of(good, (tm_resources){.memory_bytes = AMPLE.memory_bytes}) == TM_INVALID);
}

int main(void) {
    for (tm_model model = TM_WALKS; model <= TM_TRAILS; model++) {
        threads_and_instruction_sets_change_nothing(plain_strip(model, 5, 13, 8));
        threads_and_instruction_sets_change_nothing(capped_strip(model, false));
        threads_and_instruction_sets_change_nothing(capped_strip(model, true));
        if (!SEEKS_RACES) {
            mirror_images_change_nothing(plain_strip(model, 4, 9, 9));
            moduli_reduce_the_exact_counts(model);
            the_widest_strip_is_counted(model);
        }
        every_grid_is_swept(model);
        every_budget_ends_cleanly(plain_strip(model, 5, 10, 6));
    }
    a_run_stops_when_asked();
    test_budget();
    test_long_runs();
    test_dense();
    bad_descriptions_are_refused();
    puts("kernel tests passed");
    return 0;
}
