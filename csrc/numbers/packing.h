/* Between a family's working form and its bytes at rest, in loops over the whole family.
 *
 * In working form each power has its first digit in every track, then its second, and so on. On the
 * way to rest the digits are carried, and sorted into planes: all first digits, all second digits…
 * Each plane is then squeezed: half a byte for the length of each word, and then the words without
 * their leading zero bytes.
 */
#ifndef PACKING_H
#define PACKING_H

#include "numbers/digits.h"
#include "signatures/geometry.h"

/* Words are handled so many at a time, so loops read and write that far past their ends. */
enum { OCTET = 8 };
static_assert((int)BAND_TRACKS <= (int)OCTET, "the tracks of a digit are handled at once");

typedef struct {
    uint64_t *words; /* by digit, then by power, then by track */
    size_t powers;   /* of all the family's states */
    int tracks, digits;
} planes;

static inline size_t octets_in(const planes *p) {
    return (p->powers * (size_t)p->tracks + OCTET - 1) / OCTET;
}

/* From one plane to the next. */
static inline size_t plane_words(const planes *p) {
    return (octets_in(p) + 1) * OCTET;
}

static inline size_t most_squeezed_bytes(const planes *p) {
    return (size_t)p->digits * plane_words(p) * (sizeof(uint64_t) + 1);
}

/* A family's polynomials in working form, and the first of their tracks that the planes hold. */
typedef struct {
    uint64_t *words;
    int tracks, digits, first_track;
} polynomials;

#endif
