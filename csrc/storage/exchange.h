/* One strip across several processes. A block rests where it was made. Before each window the
 * peers add up the sizes of its groups, deal them out, and send each block to its group's owner.
 *
 * Every peer makes the same calls in the same order, and one that has failed keeps doing so until
 * the others know, so nobody waits for ever. A run with no peers is its own only one.
 */
#ifndef EXCHANGE_H
#define EXCHANGE_H

#include "storage/shelf.h"

typedef struct {
    tm_peers peers;
    atomic_int *status;
    buffer numbers, owners, outgoing, incoming, spare; /* none grows once a window has begun */
    uint64_t bytes_sent, visits_reported, slowest_visits;
} exchange;

/* Call exchange_close either way. Only `agree` may be used after a failure. */
void exchange_open(exchange *link, const depot_setting *setting, size_t most_groups);
void exchange_close(exchange *link, budget *memory);

/* Adds up a few numbers over all peers. False for all if any has failed. */
enum { MOST_AGREED = 8 };
bool agree(exchange *link, uint64_t *numbers, size_t count);

/* Sets the states of each group to their sum over all peers. */
void add_up_groups(exchange *link, group_input *groups, size_t count, uint64_t state_visits);

/* Takes the groups that have states anywhere, largest first. Keeps this peer's and returns their
 * number. The others' blocks are sent away, and those that come go on the shelf FROM_PEERS. */
size_t deal_groups(exchange *link, rack *all, const window_plan *window, group_input *groups,
                   size_t count);

#endif
