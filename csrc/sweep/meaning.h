/* A digest of all that gives a block's bytes their meaning, beyond the strip itself: the width of a
 * digit, the moves, the numbering of patterns and layers, and the layout. A checkpoint is resumed
 * only under the digest that it was saved with. */
#ifndef MEANING_H
#define MEANING_H

#include "numbers/vectors.h"
#include "sweep/column.h"

uint64_t meaning_of(const geometry *shape, const catalogue *book, const column *plan,
                    const vector_code *code);

#endif
