/* Where blocks rest between windows. This is all that the sweep knows of it.
 *
 * The sweep puts each block in the place where it will be needed, and takes a place's blocks back
 * in groups. Meanwhile a block may lie in memory or on disk (shelf.h), be saved for a later run
 * (checkpoint.h), or go to the process that will sweep its group (exchange.h).
 */
#ifndef DEPOT_H
#define DEPOT_H

#include "storage/reading.h"
#include "storage/setting.h"

typedef struct depot depot;

typedef struct {
    const group_input *inputs; /* largest first, so that threads finish together */
    size_t count;
    uint64_t states;
    bool is_empty; /* at every peer too */
} consignment;

/* Before a window of a layer. Past window 0 it is always the layer that is being swept. */
typedef struct {
    int layer, window;
} place;

/* These four are called by one thread, while no other works, and by every peer in step. They give
 * NULL or false to all peers alike, once any of them has failed. */

/* Carries on from a checkpoint if there is one. Otherwise `so_far` is left as it is. */
depot *depot_open(const depot_setting *setting, ledger *so_far);

/* The groups that this process sweeps. They last until depot_finish. */
bool depot_take(depot *store, place from, uint64_t state_visits, consignment *groups);

/* Saves a checkpoint, if one is due or the run is to stop. */
bool depot_between_layers(depot *store, const ledger *so_far);

void depot_close(depot *store, tm_statistics *statistics);

/* Every reading of the consignment must have been released. */
void depot_finish(depot *store);

/* The rest may be called by many threads at once. Failures are recorded in the run's status. */

/* The records of these blocks lie end to end. */
void depot_put(depot *store, place to, const block_label *labels, int count,
               const uint8_t *records);

/* Says that these will be read soon. */
void depot_expect(const depot *store, const reading *first);

/* The records, followed by RECORD_SLACK; they may lie in `spare`. NULL on failure. */
const uint8_t *depot_read(depot *store, const reading *input, buffer *spare);

/* Releases the reading, and gives the next of its group. */
reading *depot_release(depot *store, reading *input);

#endif
