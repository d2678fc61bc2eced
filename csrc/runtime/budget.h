/* Memory that is counted against a limit. Every allocation of a run goes through here. */
#ifndef BUDGET_H
#define BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum { CACHE_LINE = 64 };

/* Tries to free memory for so many more bytes. False if trying again would be no use. */
typedef bool room_maker(void *context, size_t bytes);

typedef struct {
    size_t limit;
    atomic_size_t used, peak;
    atomic_size_t unwatched; /* allocated since the last look at the process's size */
    atomic_size_t trim_at;   /* the size at which it gives freed memory back */
    size_t allowed_size;     /* the least that this can be */
    room_maker *make_room;
    void *context;
} budget;

/* The process may grow by `limit` from now on. */
void budget_open(budget *memory, size_t limit);

/* Any allocation, on any thread, may then call it. NULL ends that. */
static inline void budget_on_shortage(budget *memory, room_maker *make_room, void *context) {
    memory->make_room = make_room;
    memory->context = context;
}

static inline bool budget_has_room(const budget *memory, size_t bytes) {
    return atomic_load(&memory->used) + bytes <= memory->limit;
}

/* NULL if the limit or the system says no. */
void *budget_allocate(budget *memory, size_t bytes);
void budget_release(budget *memory, void *allocation, size_t bytes);

/* A growing array, aligned for vector loads. It starts zeroed, with no data. */
typedef struct {
    void *data;
    size_t capacity;
} buffer;

bool buffer_resize(buffer *array, budget *memory, size_t bytes, size_t keep);
bool buffer_grow(buffer *array, budget *memory, size_t bytes, size_t keep); /* with some to spare */
void buffer_release(buffer *array, budget *memory);

/* Makes room for `bytes`, preserving the first `keep`. On failure the buffer is unchanged. */
static inline bool buffer_reserve(buffer *array, budget *memory, size_t bytes, size_t keep) {
    return bytes <= array->capacity || buffer_grow(array, memory, bytes, keep);
}

/* Hands freed memory back to the system, so that a long-lived process does not sit on it. */
void return_freed_memory(void);

/* Of the whole process, or 0 where the system does not say. */
size_t resident_size(void);

#endif
