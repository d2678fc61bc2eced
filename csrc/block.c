#include "block.h"

static size_t allocation_size(const block *b) {
    return sizeof *b + b->bytes + RECORD_SLACK;
}

block *block_new(budget *memory, const block *description, const uint8_t *records) {
    block *b = budget_allocate(memory, allocation_size(description));
    if (b) {
        *b = *description;
        atomic_init(&b->readers, 1 + b->also_mirrored);
        memcpy(b->records, records, b->bytes);
        memset(b->records + b->bytes, 0, RECORD_SLACK);
    }
    return b;
}

void block_release(budget *memory, block *b) {
    if (atomic_fetch_sub(&b->readers, 1) == 1) {
        budget_release(memory, b, allocation_size(b));
    }
}

void block_list_add(block_list *list, block *b) {
    b->next = atomic_load(&list->first);
    while (!atomic_compare_exchange_weak(&list->first, &b->next, b)) {
    }
    atomic_fetch_add(&list->count, 1);
}

block *block_list_take(block_list *list) {
    atomic_store(&list->count, 0);
    return atomic_exchange(&list->first, NULL);
}

void block_list_free(block_list *list, budget *memory) {
    for (block *b = block_list_take(list), *next; b; b = next) {
        next = b->next;
        budget_release(memory, b, allocation_size(b));
    }
}
