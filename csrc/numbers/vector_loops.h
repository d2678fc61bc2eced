/* One instruction set's vector_code. vectors.c includes this file once for each, and first sets
 * NAMED(x), TARGET, VECTOR_BYTES and WIDEN_BYTES(p), which loads bytes as 16-bit elements. */

typedef uint64_t NAMED(words) __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
#define WORDS NAMED(words)
#define VECTOR_WORDS (VECTOR_BYTES / 8)

#include "numbers/packing_loops.h"
#include "numbers/real_loops.h"
#include "numbers/summation_loops.h"

static const vector_code NAMED(code) = {NAMED(find_highest), NAMED(sum_batch),    NAMED(carry),
                                        NAMED(spread),       NAMED(squeeze),      NAMED(expand),
                                        NAMED(sum_reals),    NAMED(compare_reals)};

#undef NAMED
#undef TARGET
#undef WIDEN_BYTES
#undef VECTOR_BYTES
#undef WORDS
#undef VECTOR_WORDS
