/* Drives spilling, checkpoints and peers, with threads for the peers. */
#define _DEFAULT_SOURCE
#include <dirent.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include "strips.h"

enum { PEERS = 3 };

typedef struct {
    char path[32];
} directory;

static directory new_directory(void) {
    directory made = {"build/scratch-XXXXXX"};
    EXPECT(mkdtemp(made.path) != NULL);
    return made;
}

static void remove_directory(const directory *made) {
    DIR *listing = opendir(made->path);
    for (struct dirent *entry; (entry = readdir(listing));) {
        unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
    EXPECT(rmdir(made->path) == 0);
}

/* From budgets that fail at once, through those that spill, to one that needs no disk. */
static void every_budget_spills_or_ends_cleanly(tm_strip strip) {
    uint64_t expected = fingerprint(strip, AMPLE, 0), written = 1, spills = 0;
    for (size_t bytes = 200000; written > 0; bytes += bytes / 100 * BUDGET_STEP_PERCENT) {
        directory scratch = new_directory();
        tm_resources resources = {.threads = 2, .memory_bytes = bytes, .scratch = scratch.path};
        tm_run *run = tm_run_new(&strip, &resources);
        tm_status status = tm_run_execute(run);
        EXPECT(status == TM_OK ? sum_of_terms(run, 0) == expected : status == TM_OUT_OF_MEMORY);
        EXPECT(tm_run_statistics(run).peak_memory_bytes <= bytes);
        written = status == TM_OK ? tm_run_statistics(run).bytes_written : 1;
        spills += status == TM_OK && written > 0;
        tm_run_free(run);
        remove_directory(&scratch);
    }
    EXPECT(spills > 0);
}

static void (*stop)(tm_run *run);

static void *stop_half_way(void *run) {
    while (tm_run_progress(run) < 0.6) {
        sched_yield();
    }
    stop(run);
    return NULL;
}

/* If the first run ends before it is stopped, it leaves its last checkpoint all the same. */
static void a_checkpoint_is_resumed(tm_strip strip, void (*how)(tm_run *run)) {
    stop = how;
    directory scratch = new_directory();
    tm_resources resources = AMPLE;
    resources.scratch = scratch.path;
    resources.checkpoint_seconds = 1e-9;
    tm_run *run = tm_run_new(&strip, &resources);
    pthread_t stopper;
    EXPECT(pthread_create(&stopper, NULL, stop_half_way, run) == 0);
    tm_status status = tm_run_execute(run);
    pthread_join(stopper, NULL);
    EXPECT(status == TM_STOPPED || status == TM_OK);
    tm_run_free(run);

    resources.checkpoint_seconds = 0;
    run = tm_run_new(&strip, &resources);
    double progress;
    EXPECT(tm_run_execute(run) == TM_OK);
    EXPECT(tm_run_resumption(run, &progress) == TM_RESUMED && progress > 0);
    EXPECT(sum_of_terms(run, 0) == fingerprint(strip, AMPLE, 0));
    tm_run_free(run);
    remove_directory(&scratch);
}

typedef struct {
    int rank;
    tm_run *run;
    tm_status status;
} peer;

static pthread_barrier_t meeting;
static const uint64_t *offered[PEERS];
static int pipes[PEERS][PEERS][2];

static void add_up(void *context, uint64_t *numbers, size_t count) {
    uint64_t *sums = calloc(count, sizeof *sums);
    offered[((peer *)context)->rank] = numbers;
    pthread_barrier_wait(&meeting);
    for (size_t i = 0; i < count * PEERS; i++) {
        sums[i / PEERS] += offered[i % PEERS][i / PEERS];
    }
    pthread_barrier_wait(&meeting);
    memcpy(numbers, sums, count * sizeof *sums);
    free(sums);
}

typedef struct {
    size_t bytes;
    uint8_t data[];
} message;

static void swap(void *context, int to, const void *sent, size_t bytes, int from, void *received,
                 size_t room) {
    int rank = ((peer *)context)->rank;
    message *m;
    if (to != TM_NOBODY) {
        m = malloc(sizeof *m + bytes);
        m->bytes = bytes;
        memcpy(m->data, sent, bytes);
        EXPECT(write(pipes[rank][to][1], &m, sizeof m) == sizeof m);
    }
    if (from != TM_NOBODY) {
        EXPECT(read(pipes[from][rank][0], &m, sizeof m) == sizeof m && m->bytes <= room);
        memcpy(received, m->data, m->bytes);
        free(m);
    }
}

static void *execute(void *context) {
    peer *p = context;
    p->status = tm_run_execute(p->run);
    return NULL;
}

/* False if the last peer's budget is too small, which must end the others too. */
static bool peers_count(tm_strip strip, size_t last_budget, uint64_t expected) {
    peer peers[PEERS];
    pthread_t threads[PEERS];
    for (int rank = 0; rank < PEERS; rank++) {
        tm_resources resources = AMPLE;
        resources.memory_bytes = rank == PEERS - 1 ? last_budget : resources.memory_bytes;
        resources.peers = (tm_peers){rank, PEERS, &peers[rank], add_up, swap};
        peers[rank] = (peer){rank, tm_run_new(&strip, &resources), TM_OK};
        EXPECT(pthread_create(&threads[rank], NULL, execute, &peers[rank]) == 0);
    }
    uint64_t sum = 0;
    for (int rank = 0; rank < PEERS; rank++) {
        pthread_join(threads[rank], NULL);
        sum += sum_of_terms(peers[rank].run, 0);
        tm_run_free(peers[rank].run);
    }
    bool fitted = peers[PEERS - 1].status == TM_OK;
    EXPECT(fitted ? sum == expected : peers[PEERS - 1].status == TM_OUT_OF_MEMORY);
    EXPECT(peers[0].status == (fitted ? TM_OK : TM_PEER_FAILED));
    return fitted;
}

static void peers_agree_or_fail_together(tm_strip strip) {
    uint64_t expected = fingerprint(strip, AMPLE, 0);
    for (size_t bytes = 1000; !peers_count(strip, bytes, expected);) {
        bytes += bytes / 100 * BUDGET_STEP_PERCENT;
    }
}

void test_long_runs(void) {
    pthread_barrier_init(&meeting, NULL, PEERS);
    for (int i = 0; i < PEERS * PEERS; i++) {
        EXPECT(pipe(pipes[i / PEERS][i % PEERS]) == 0);
    }
    every_budget_spills_or_ends_cleanly(plain_strip(TM_TRAILS, 6, 22, 12));
    a_checkpoint_is_resumed(plain_strip(TM_WALKS, 6, 13, 12), tm_run_stop);
    a_checkpoint_is_resumed(capped_strip(TM_TRAILS, false), tm_run_save_and_stop);
    peers_agree_or_fail_together(plain_strip(TM_TRAILS, 5, 13, 10));
    peers_agree_or_fail_together(capped_strip(TM_WALKS, true));
}
