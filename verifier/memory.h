/* Allocation that ends the program if it must. */
#ifndef MEMORY_H
#define MEMORY_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline _Noreturn void fail(const char *cause) {
    fprintf(stderr, "verifier: %s\n", cause);
    exit(EXIT_FAILURE);
}

static inline void *allocated(void *memory) {
    if (!memory) {
        fail("out of memory");
    }
    return memory;
}

static inline void *zeroed(size_t count, size_t size) {
    return allocated(calloc(count, size));
}

/* Makes room for one more than `count` items. */
static inline void *grown(void *items, size_t count, size_t size) {
    bool is_full = (count & (count - 1)) == 0; /* The room doubles at each power of two. */
    return is_full ? allocated(realloc(items, (count ? 2 * count : 1) * size)) : items;
}

#endif
