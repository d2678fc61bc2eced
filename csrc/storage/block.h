/* States at rest. A block packs the families of one layer that occupy the same slots, which always
 * travel together. Each has a family_header, then a byte for each member with its number of powers,
 * a byte for each with its lowest power, and its squeezed planes (packing.h).
 *
 * Blocks are written once and read once, in order, so they need no index and no spare room.
 *
 * Checkpoints hold labels and records as they are. A change here that sweep/meaning.c would not
 * notice needs a new CHECKPOINT_VERSION.
 */
#ifndef BLOCK_H
#define BLOCK_H

#include "numbers/packing.h"
#include "signatures/family.h"

/* Planes are read an octet at a time, past their ends. */
enum { RECORD_SLACK = OCTET * sizeof(uint64_t) };

/* A block may be read as it is, as its mirror image, or once as each. */
enum { AS_IT_IS = 1, AS_MIRROR_IMAGE = 2 };

/* States that differ only in the length of their top cap make the same moves, so they are kept
 * as one, with a track for each length. A strip without that cap has track 0 alone. */
typedef struct {
    uint8_t first, count;
} track_range;

typedef struct __attribute__((packed)) {
    uint32_t diagonals; /* on a grid without any, checkpoints of version 2 have the slots here */
    uint8_t content, ends_left, tally, bonds;
    track_range tracks;
    uint8_t digits;
    uint32_t powers; /* of all its states */
} family_header;

typedef struct {
    uint32_t low_slots;
    track_range tracks; /* that cover those of all its families */
    uint8_t digits;     /* of the largest coefficient */
    uint8_t views;
    uint64_t states; /* each counted once for each track */
    uint32_t powers, high_slots;
    uint64_t bytes;
} block_label;

static inline slot_set slots_of(const block_label *label) {
    return (slot_set)label->high_slots << 32 | label->low_slots;
}

static inline family_key key_of_family(const geometry *shape, const block_label *label,
                                       family_header header) {
    return (family_key){
        slots_of(label),  header.content,
        header.ends_left, header.tally,
        header.bonds,     (uint8_t)(shape->strip.grid.diagonals ? header.diagonals : 0)};
}

static inline track_range covering(track_range a, track_range b) {
    int first = a.first < b.first ? a.first : b.first;
    int end = a.first + a.count > b.first + b.count ? a.first + a.count : b.first + b.count;
    return a.count ? (track_range){(uint8_t)first, (uint8_t)(end - first)} : b;
}

static_assert(sizeof(block_label) == 32, "labels are saved and sent, so they have no padding");

#endif
