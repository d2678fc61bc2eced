/* States at rest. A block packs all the states of one layer that occupy the same rows.
 *
 * Blocks are written once and read once, in order, so they need no index and no spare room. A
 * record is a header, the used bytes of the signature, and the coefficients at the byte width of
 * the largest. Most need far fewer bytes than the final count does.
 */
#ifndef BLOCK_H
#define BLOCK_H

#include "budget.h"
#include "digits.h"

typedef struct {
    uint8_t need, low, terms, width;
} record_header;

/* Records are read and written a word at a time, past their ends. */
enum { RECORD_SLACK = TM_COUNT_BYTES + 16 };

typedef struct block {
    struct block *next;
    uint32_t occupied;
    uint32_t states;
    size_t terms, bytes;
    int width;          /* of the widest coefficient */
    bool also_mirrored; /* it stands for its mirror image too, so it has two readers */
    atomic_int readers;
    uint8_t records[];
} block;

/* Blocks that any thread may add to. */
typedef _Atomic(block *) block_list;

/* Copies the description and the records; NULL if there is no memory. */
block *block_new(budget *memory, const block *description, const uint8_t *records);

/* The last reader frees the block. */
void block_release(budget *memory, block *b);

void block_list_add(block_list *list, block *b);
void block_list_free(block_list *list, budget *memory);

typedef struct {
    record_header header;
    signature key;
    const uint8_t *coefficients;
} record;

ALWAYS_INLINE record read_record(const uint8_t **cursor, int key_bytes) {
    record r;
    memcpy(&r.header, *cursor, sizeof r.header);
    memcpy(&r.key, *cursor + sizeof r.header, sizeof r.key);
    r.key &= ~(signature)0 >> (128 - 8 * key_bytes);
    r.coefficients = *cursor + sizeof r.header + key_bytes;
    *cursor = r.coefficients + r.header.terms * r.header.width;
    return r;
}

/* Returns where the coefficients go. */
ALWAYS_INLINE uint8_t *start_record(uint8_t *cursor, record_header header, signature key,
                                    int key_bytes) {
    memcpy(cursor, &header, sizeof header);
    memcpy(cursor + sizeof header, &key, sizeof key);
    return cursor + sizeof header + key_bytes;
}

#endif
