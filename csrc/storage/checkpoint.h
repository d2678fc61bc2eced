/* Checkpoints, between two layers. Blocks never change, so a save appends the new ones to their
 * shelves' files, and then renames into place a manifest of the files' lengths and checksums.
 *
 * There are two names for manifests, used in turn. The older is removed only once every peer has
 * the newer, so there is always one that all of them have.
 */
#ifndef CHECKPOINT_H
#define CHECKPOINT_H

#include "storage/exchange.h"

typedef struct {
    rack *all;
    exchange *link;
    const window_plan *window; /* by which the layers are grouped */
    uint64_t identity;         /* of the strip, and of the numbering of its patterns */
    uint64_t meaning;
    bool reads_version_2;
    uint64_t run, sequence; /* which peers saved together, and how often they have */
    uint64_t disk_bytes;    /* as in tm_resources */
    double interval, began, saved_at, seconds_saving, seconds_per_byte;
} checkpoints;

/* Both are called by every peer in step, and give false to all if any has failed. */

/* Restores the shelves and the ledger from a checkpoint that is whole and of this strip, or else
 * removes it. `resumption` says which. One that cannot be read is kept, and the run fails. */
bool checkpoints_start(checkpoints *saves, rack *all, exchange *link, const depot_setting *setting,
                       ledger *so_far);

/* It is due at once if any peer should save and stop. Then all stop. */
bool checkpoint_if_due(checkpoints *saves, const ledger *so_far);

#endif
