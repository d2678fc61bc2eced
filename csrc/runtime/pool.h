/* Threads that live for one run. They are plain pthreads, so a process may fork between runs. */
#ifndef POOL_H
#define POOL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { MAX_THREADS = 1024 };

typedef void pool_task(void *context, int thread);

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t started, finished;
    pthread_t helpers[MAX_THREADS];
    int helper_count, numbered;
    atomic_uint round, busy;
    pool_task *task; /* NULL tells the helpers to exit */
    void *context;
    double helper_cpu_seconds; /* up to the end of the last task */
} pool;

/* The caller is thread 0. If the system refuses threads, the pool makes do with fewer. */
void pool_start(pool *threads, int count);

/* Runs the task on every thread, and returns when all have finished. */
void pool_run(pool *threads, pool_task *task, void *context);
void pool_stop(pool *threads);

double thread_cpu_seconds(void);

#endif
