#define _POSIX_C_SOURCE 200809L
#include "runtime/pool.h"

#include <time.h>

double thread_cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Rounds often follow each other within microseconds, sooner than a sleeping thread would wake. */
static void wait_for(pool *threads, pthread_cond_t *change, atomic_uint *value, unsigned wanted) {
    for (int spin = 0; spin < 200000; spin++) {
        if (atomic_load(value) == wanted) {
            return;
        }
    }
    pthread_mutex_lock(&threads->lock);
    while (atomic_load(value) != wanted) {
        pthread_cond_wait(change, &threads->lock);
    }
    pthread_mutex_unlock(&threads->lock);
}

static void *help(void *argument) {
    pool *threads = argument;
    pthread_mutex_lock(&threads->lock);
    int number = ++threads->numbered;
    pthread_mutex_unlock(&threads->lock);

    double reported_seconds = 0;
    for (unsigned round = 1;; round++) {
        wait_for(threads, &threads->started, &threads->round, round);
        if (!threads->task) {
            return NULL;
        }
        threads->task(threads->context, number);
        double seconds = thread_cpu_seconds();
        pthread_mutex_lock(&threads->lock);
        threads->helper_cpu_seconds += seconds - reported_seconds;
        reported_seconds = seconds;
        atomic_fetch_sub(&threads->busy, 1);
        pthread_cond_signal(&threads->finished);
        pthread_mutex_unlock(&threads->lock);
    }
}

void pool_start(pool *threads, int count) {
    *threads = (pool){.lock = PTHREAD_MUTEX_INITIALIZER,
                      .started = PTHREAD_COND_INITIALIZER,
                      .finished = PTHREAD_COND_INITIALIZER};
    while (threads->helper_count < count - 1 &&
           pthread_create(&threads->helpers[threads->helper_count], NULL, help, threads) == 0) {
        threads->helper_count++;
    }
}

static void start_round(pool *threads, pool_task *task, void *context) {
    pthread_mutex_lock(&threads->lock);
    threads->task = task;
    threads->context = context;
    atomic_store(&threads->busy, (unsigned)threads->helper_count);
    atomic_fetch_add(&threads->round, 1);
    pthread_cond_broadcast(&threads->started);
    pthread_mutex_unlock(&threads->lock);
}

void pool_run(pool *threads, pool_task *task, void *context) {
    start_round(threads, task, context);
    task(context, 0);
    wait_for(threads, &threads->finished, &threads->busy, 0);
}

void pool_stop(pool *threads) {
    start_round(threads, NULL, NULL);
    for (int i = 0; i < threads->helper_count; i++) {
        pthread_join(threads->helpers[i], NULL);
    }
    pthread_cond_destroy(&threads->started);
    pthread_cond_destroy(&threads->finished);
    pthread_mutex_destroy(&threads->lock);
}
