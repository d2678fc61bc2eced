/* Where each state lies. Every signature has a place, so there is nothing to search, and a window
 * puts its results where its inputs were (Iwashita, Nakazawa, Kawahara, Uno and Minato 2013).
 *
 * The contents of the rows are the digits of a family's number, with the top row the lowest. In the
 * middle of a column the current site stands in its row's place. It can have one content more than
 * a slot can; those families are numbered by the other rows alone.
 *
 *     | even, extra | even | odd | odd, extra |
 *
 * Between two columns only the middle two are in use. Until an end is placed there are no odd
 * states, and their room holds the running totals of the even ones.
 */
#ifndef LAYOUT_H
#define LAYOUT_H

#include "numbers/reals.h"
#include "signatures/catalogue.h"

enum { NO_CONTENT = CONTENT_COUNT };

typedef struct {
    int rows;
    uint32_t radix;
    site_content contents[4]; /* by digit */
    int extra_content;

    buffer lines, extra_lines;                   /* by a family's number: the first of its lines */
    size_t even_start, odd_start, odd_end, size; /* in reals */
} layout;

/* The numbering alone. */
void layout_init(layout *places, const geometry *shape);

/* Gives each family its room. Call layout_free either way. */
bool layout_build(layout *places, const catalogue *book, budget *memory);
void layout_free(layout *places, budget *memory);

/* How many numbers there are of so many digits. */
static inline size_t numbers_of(const layout *places, int digits) {
    size_t count = 1;
    for (; digits > 0; digits--) {
        count *= places->radix;
    }
    return count;
}

static inline int strands_of(const layout *places, size_t number) {
    if (places->radix == 2) {
        return count_of(number);
    }
    int strands = 0;
    for (; number > 0; number /= places->radix) {
        strands += strands_in(places->contents[number % places->radix]);
    }
    return strands;
}

/* Of a family with so many strands, the site's among them. */
uint32_t patterns_with(const catalogue *book, int strands, site_content content);

#endif
