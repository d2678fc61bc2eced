/* States at rest. A block packs one family of one layer.
 *
 * Blocks are written once and read once, in order, so they need no index and no spare room. A
 * record is a header and the coefficients, at the byte width of the largest. Most need far fewer
 * bytes than the final count does.
 *
 * Checkpoints hold labels and records as they are, so a change here, or to the numbering of
 * patterns, needs a new CHECKPOINT_VERSION.
 */
#ifndef BLOCK_H
#define BLOCK_H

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

/* A block may be read as it is, as its mirror image, or once as each. */
enum { AS_IT_IS = 1, AS_MIRROR_IMAGE = 2 };

typedef struct {
    family_key key;
    uint8_t bottom_cap; /* its length so far */
    uint8_t width;      /* of the widest coefficient */
    uint8_t views, unused;
    uint32_t states;
    uint64_t powers, bytes;
} block_label;

static_assert(sizeof(block_label) == 32, "labels are saved and sent, so they have no padding");

#endif
