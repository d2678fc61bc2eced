/* States at rest. A block packs one family of one layer.
 *
 * Blocks are written once and read once, in order, so they need no index and no spare room. A
 * record is a header and the coefficients, at the byte width of the largest. Most need far fewer
 * bytes than the final count does.
 */
#ifndef BLOCK_H
#define BLOCK_H

#include "budget.h"
#include "digits.h"
#include "family.h"

typedef struct {
    uint8_t skipped; /* patterns without a state since the last record */
    uint8_t low;     /* the first power of w */
    uint8_t powers;  /* how many follow from there; 0 in a record that only skips */
    uint8_t width;
} record_header;

/* Coefficients are read and written a word at a time, past their ends. */
enum { RECORD_SLACK = TM_COUNT_BYTES + 16 };

typedef struct block {
    struct block *next;
    family_key key;
    size_t states, powers, bytes;
    int width;          /* of the widest coefficient */
    bool also_mirrored; /* it stands for its mirror image too, so it has two readers */
    atomic_int readers;
    uint8_t records[];
} block;

/* Blocks that any thread may add to. */
typedef struct {
    _Atomic(block *) first;
    atomic_size_t count;
} block_list;

/* Copies the description and the records; NULL if there is no memory. */
block *block_new(budget *memory, const block *description, const uint8_t *records);

/* The last reader frees the block. */
void block_release(budget *memory, block *b);

void block_list_add(block_list *list, block *b);
block *block_list_take(block_list *list);
void block_list_free(block_list *list, budget *memory);

#endif
