/* The terms that a sweep has finished. Both calls take those from `first` on. */
#ifndef TERMS_H
#define TERMS_H

#include "storage/setting.h"

void sort_terms(ledger *so_far, size_t first);

/* Routes that finish with different sites TAKEN reach the same term apart. */
tm_status add_like_terms(ledger *so_far, size_t first);

#endif
