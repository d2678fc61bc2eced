/* The budget against the memory that the process really holds. */
#include "runtime/budget.h"
#include "strips.h"

/* The sanitizers bring allocators of their own, which keep what is freed. */
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
enum { CAN_TRIM = true };
#else
enum { CAN_TRIM = false };
#endif

enum { LIMIT = 64 << 20, SMALL = 60000, LARGE = 100000, MOST_CHUNKS = LIMIT / SMALL + 1 };

static int fill(budget *memory, size_t bytes, void **chunks) {
    int count = 0;
    while (budget_has_room(memory, bytes + LIMIT / 16)) {
        EXPECT((chunks[count] = budget_allocate(memory, bytes)));
        memset(chunks[count++], 1, bytes);
    }
    return count;
}

/* No large chunk fits where a small one was, so the heap grows to 1.4 times the limit. */
static void holes_do_not_take_the_process_past_its_limit(void) {
    static void *small[MOST_CHUNKS], *large[MOST_CHUNKS];
    return_freed_memory();
    size_t before = resident_size();
    budget memory;
    budget_open(&memory, LIMIT);
    int small_count = fill(&memory, SMALL, small);
    for (int i = 0; i < small_count; i += 2) {
        budget_release(&memory, small[i], SMALL);
    }
    int large_count = fill(&memory, LARGE, large);
    size_t growth = resident_size() - before;
    EXPECT(!CAN_TRIM || (growth > LIMIT * 0.9 && growth < LIMIT * 1.02));

    for (int i = 1; i < small_count; i += 2) {
        budget_release(&memory, small[i], SMALL);
    }
    for (int i = 0; i < large_count; i++) {
        budget_release(&memory, large[i], LARGE);
    }
    EXPECT(memory.used == 0);
}

void test_budget(void) {
    holes_do_not_take_the_process_past_its_limit();
}
