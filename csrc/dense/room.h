/* Places a program's passing results in a thread's own room. Each takes the place that was freed
 * last, which is still in the cache. */
#ifndef ROOM_H
#define ROOM_H

#include "numbers/reals.h"
#include "runtime/budget.h"

/* On entry an offset in the room is the number of the sum that goes there. False without memory. */
bool assign_room(real_sum *sums, size_t count, real_term *terms, size_t *room, budget *memory);

#endif
