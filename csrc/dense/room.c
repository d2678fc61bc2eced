#include "dense/room.h"

/* Gives the offset for a family of this length. `vacant` lists sums whose results are done with. */
static uint32_t take(const real_sum *sums, uint32_t *vacant, size_t *vacancies, uint32_t length,
                     size_t *room) {
    for (size_t i = *vacancies; i-- > 0;) {
        const real_sum *before = &sums[vacant[i]];
        if (before->length == length) {
            memmove(vacant + i, vacant + i + 1, (--*vacancies - i) * sizeof *vacant);
            return before->to.offset;
        }
    }
    *room += length;
    return (uint32_t)(*room - length);
}

bool assign_room(real_sum *sums, size_t count, real_term *terms, size_t *room, budget *memory) {
    size_t bytes = 2 * (count + 1) * sizeof(uint32_t), vacancies = 0;
    uint32_t *readers = budget_allocate(memory, bytes);
    if (!readers) {
        return false;
    }
    uint32_t *vacant = (uint32_t *)memset(readers, 0, bytes) + count;
    real_term *term = terms;
    for (size_t i = 0; i < count; i++) {
        for (int left = sums[i].plain + sums[i].looked_up; left > 0; left--, term++) {
            if (term->from.base == OWN_ROOM) {
                readers[term->from.offset]++;
            }
        }
    }
    term = terms;
    for (size_t i = 0; i < count; i++) {
        if (sums[i].to.base == OWN_ROOM) {
            sums[i].to.offset = take(sums, vacant, &vacancies, sums[i].length, room);
        }
        for (int left = sums[i].plain + sums[i].looked_up; left > 0; left--, term++) {
            if (term->from.base == OWN_ROOM) {
                uint32_t source = term->from.offset;
                term->from.offset = sums[source].to.offset;
                if (--readers[source] == 0) {
                    vacant[vacancies++] = source;
                }
            }
        }
    }
    budget_release(memory, readers, bytes);
    return *room <= UINT32_MAX;
}
