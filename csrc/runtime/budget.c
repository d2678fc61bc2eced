#define _GNU_SOURCE
#include "runtime/budget.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { MALLOC_OVERHEAD = 16, HUGE_PAGE = 2 << 20, LARGEST_GRANULE = 1024, MOST_GRANULES = 1 << 22 };
enum { LOOKS = 128, FEWEST_BETWEEN_LOOKS = 1 << 18 };

void budget_open(budget *memory, size_t limit) {
    size_t size = resident_size();
    size_t allowed = limit < SIZE_MAX - size ? size + limit : SIZE_MAX;
    *memory = (budget){.limit = limit, .trim_at = allowed, .allowed_size = allowed};
}

/* Freed chunks stay resident, and since each thread has a heap of its own, they can come to a fifth
 * of those in use. Pages are given back only at the limit, as they are slow to fetch again. */
static void watch_size(budget *memory, size_t bytes) {
    size_t step = memory->limit / LOOKS + FEWEST_BETWEEN_LOOKS;
    if (atomic_fetch_add(&memory->unwatched, bytes) + bytes < step ||
        atomic_exchange(&memory->unwatched, 0) < step ||
        resident_size() + bytes <= atomic_load(&memory->trim_at)) {
        return;
    }
    return_freed_memory();
    /* What is left may be in holes smaller than a page, or not be ours. */
    size_t next = resident_size() + step;
    atomic_store(&memory->trim_at, next > memory->allowed_size ? next : memory->allowed_size);
}

static bool charge(budget *memory, size_t bytes) {
    size_t used = atomic_load(&memory->used);
    do {
        while (used + bytes > memory->limit) {
            if (!memory->make_room || !memory->make_room(memory->context, bytes)) {
                return false;
            }
            used = atomic_load(&memory->used);
        }
    } while (!atomic_compare_exchange_weak(&memory->used, &used, used + bytes));
    used += bytes;
    size_t peak = atomic_load(&memory->peak);
    while (used > peak && !atomic_compare_exchange_weak(&memory->peak, &peak, used)) {
    }
    watch_size(memory, bytes);
    return true;
}

/* glibc walks through the sizes of its free chunks. In a heap of many gigabytes that can take most
 * of the time, unless they are all multiples of a granule, and so few. */
static size_t chunk_size(const budget *memory, size_t bytes) {
    size_t granule = MALLOC_OVERHEAD;
    while (granule < LARGEST_GRANULE && granule < memory->limit / MOST_GRANULES) {
        granule *= 2;
    }
    return (bytes + MALLOC_OVERHEAD + granule - 1) & -granule;
}

void *budget_allocate(budget *memory, size_t bytes) {
    size_t size = chunk_size(memory, bytes);
    if (!charge(memory, size)) {
        return NULL;
    }
    void *allocation = malloc(size - MALLOC_OVERHEAD);
    if (!allocation) {
        atomic_fetch_sub(&memory->used, size);
    }
    return allocation;
}

void budget_release(budget *memory, void *allocation, size_t bytes) {
    if (allocation) {
        free(allocation);
        atomic_fetch_sub(&memory->used, chunk_size(memory, bytes));
    }
}

/* Large buffers are mapped on their own: they are read out of order, so huge pages pay. */
static void *allocate_aligned(size_t bytes) {
    if (bytes < HUGE_PAGE) {
        return aligned_alloc(CACHE_LINE, bytes);
    }
    void *data = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED) {
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    madvise(data, bytes, MADV_HUGEPAGE);
#endif
    return data;
}

/* A mapping grows with no copy, so it needs neither room for two nor much to spare. */
#ifdef MREMAP_MAYMOVE
static bool remap(buffer *array, budget *memory, size_t bytes) {
    size_t capacity = (bytes + bytes / 32 + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    size_t more = capacity - array->capacity;
    if (!charge(memory, more)) {
        return false;
    }
    void *data = mremap(array->data, array->capacity, capacity, MREMAP_MAYMOVE);
    if (data == MAP_FAILED) {
        atomic_fetch_sub(&memory->used, more);
        return false;
    }
    *array = (buffer){data, capacity};
    return true;
}
#endif

bool buffer_grow(buffer *array, budget *memory, size_t bytes, size_t keep) {
#ifdef MREMAP_MAYMOVE
    if (array->capacity >= HUGE_PAGE) {
        return remap(array, memory, bytes);
    }
#endif
    return buffer_resize(array, memory, bytes + bytes / 4, keep);
}

bool buffer_resize(buffer *array, budget *memory, size_t bytes, size_t keep) {
    size_t capacity = (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    if (!charge(memory, capacity)) {
        return false;
    }
    void *data = allocate_aligned(capacity);
    if (!data) {
        atomic_fetch_sub(&memory->used, capacity);
        return false;
    }
    if (keep) {
        memcpy(data, array->data, keep);
    }
    buffer_release(array, memory);
    *array = (buffer){data, capacity};
    return true;
}

void buffer_release(buffer *array, budget *memory) {
    if (array->capacity < HUGE_PAGE) {
        free(array->data);
    } else {
        munmap(array->data, array->capacity);
    }
    atomic_fetch_sub(&memory->used, array->capacity);
    *array = (buffer){0};
}

void return_freed_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

size_t resident_size(void) {
    size_t pages = 0;
    FILE *file = fopen("/proc/self/statm", "re");
    if (file) {
        pages = fscanf(file, "%*u %zu", &pages) == 1 ? pages : 0;
        fclose(file);
    }
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}
