#include "sweep/terms.h"

#include <stdlib.h>
#include <string.h>

static int by_place(const void *a, const void *b) {
    int order = memcmp(a, b, offsetof(tm_term, count));
    return order ? order : ((const tm_term *)a)->diagonals - ((const tm_term *)b)->diagonals;
}

void sort_terms(ledger *so_far, size_t first) {
    if (so_far->term_count > first) {
        qsort((tm_term *)so_far->terms.data + first, so_far->term_count - first, sizeof(tm_term),
              by_place);
    }
}

/* False if the sum does not fit. */
static bool add_count(tm_term *sum, const tm_term *term) {
    unsigned carried = 0;
    for (int i = 0; i < TM_COUNT_BYTES; i++, carried >>= 8) {
        carried += (unsigned)sum->count[i] + term->count[i];
        sum->count[i] = (uint8_t)carried;
    }
    return carried == 0;
}

tm_status add_like_terms(ledger *so_far, size_t first) {
    sort_terms(so_far, first);
    tm_term *terms = so_far->terms.data;
    size_t kept = first;
    for (size_t i = first; i < so_far->term_count; i++) {
        if (kept == first || by_place(&terms[kept - 1], &terms[i]) != 0) {
            terms[kept++] = terms[i];
        } else if (!add_count(&terms[kept - 1], &terms[i])) {
            return TM_OVERFLOW;
        }
    }
    so_far->term_count = kept;
    return TM_OK;
}
