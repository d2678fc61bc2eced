/* A block at rest, and the readings of it that a group is made from. */
#ifndef READING_H
#define READING_H

#include "signatures/window.h"
#include "storage/block.h"

typedef struct block block;
typedef struct bundle bundle;

typedef struct reading {
    struct reading *next;
    block *source;
} reading;

struct block {
    block_label label;
    reading readings[2]; /* as it is, and as its mirror image */
    bundle *owner;
    uint64_t start; /* in its records */
};

/* The blocks of one bucket, which holds one group or a few. */
typedef struct {
    reading *first;
    uint64_t states; /* here and at every peer */
    uint32_t number;
} group_input;

static inline const block_label *label_of(const reading *input) {
    return &input->source->label;
}

static inline bool is_mirrored(const reading *input) {
    return input != input->source->readings;
}

/* Readings are of one group if they agree in this and in their band of tracks. */
static inline slot_set slots_outside(const geometry *shape, const window_plan *window,
                                     const reading *input) {
    slot_set occupied = slots_of(label_of(input));
    return (is_mirrored(input) ? mirror_rows(shape, occupied) : occupied) & ~window->slots;
}

#endif
