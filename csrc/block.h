/* States at rest. A block packs the families of one layer that occupy the same rows, which always
 * travel together. For each there is a family_header, and then a record for each of its states.
 *
 * Blocks are written once and read once, in order, so they need no index and no spare room. A
 * record is a header and the coefficients, by power and then by lane, at the byte width of the
 * largest. Most need far fewer bytes than the final count does.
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

/* States that differ only in the length of their top cap make the same moves, so they are kept
 * as one, with a lane for each length. A strip without that cap has lane 0 alone. */
typedef struct {
    uint8_t first, count;
} lane_range;

typedef struct __attribute__((packed)) {
    family_key key;
    lane_range lanes;
    uint64_t bytes; /* of its records */
} family_header;

typedef struct {
    uint32_t occupied;
    lane_range lanes; /* that cover those of all its families */
    uint8_t width;    /* of the widest coefficient */
    uint8_t views;
    uint64_t states; /* each counted once for each lane */
    uint64_t powers, bytes;
} block_label;

static inline lane_range covering(lane_range a, lane_range b) {
    int first = a.first < b.first ? a.first : b.first;
    int end = a.first + a.count > b.first + b.count ? a.first + a.count : b.first + b.count;
    return a.count ? (lane_range){(uint8_t)first, (uint8_t)(end - first)} : b;
}

static_assert(sizeof(block_label) == 32, "labels are saved and sent, so they have no padding");

#endif
