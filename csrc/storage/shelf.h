/* A shelf: the blocks of one place, sorted into their groups as they come, and a file for those
 * that have been written out. It is emptied all at once, so the file needs no free list.
 *
 * In the file each block is its label, checksums and its records. A block is written at most
 * once, whether to make room or for a checkpoint, and is checked whenever it is read.
 */
#ifndef SHELF_H
#define SHELF_H

#include <pthread.h>

#include "storage/reading.h"
#include "storage/scratch.h"
#include "storage/setting.h"

/* The blocks that one group sends to one place. Most blocks are too small to be worth allocating,
 * writing out and freeing one by one. */
struct bundle {
    uint8_t *records; /* NULL if they are on disk only; a few stay behind the last block */
    uint64_t bytes;
    bundle *below;   /* in a pile */
    uint64_t offset; /* in the file, once written */
    int descriptor, block_count;
    atomic_int unread;
    block blocks[];
};

typedef struct {
    _Atomic(reading *) first;
    _Atomic uint64_t states;
} bucket;

typedef struct {
    _Atomic(bucket *) buckets; /* NULL until the first block comes */

    /* Two piles, kept if there is a disk: bundles not yet written, and those written but still in
     * memory. Threads add to `arrived`, which is moved to `unwritten` under the lock. */
    _Atomic(bundle *) arrived;
    bundle *unwritten, *written;
    _Atomic uint64_t resident_bytes, unwritten_bytes;

    scratch_file file;
    uint64_t file_number, checksum; /* the sum of its blocks' */
    bool is_saved;                  /* the last checkpoint needs its file */
} shelf;

/* Every shelf of a run. Blocks are needed in the order of their shelves. */
typedef struct {
    const geometry *shape;
    budget *memory;
    atomic_int *status;
    scratch disk;
    pthread_mutex_t lock; /* over the disk and the piles */

    buffer storage;
    shelf *shelves;
    int shelf_count;
    uint64_t files_made;
    atomic_bool has_spilled;
    bool holds_swept_files;          /* for the last checkpoint alone */
    _Atomic uint64_t resident_bytes; /* that could go to disk */
    _Atomic uint64_t absent_bytes;   /* that have */
} rack;

enum { NEXT_WINDOW, FROM_PEERS, FIRST_LAYER };

/* A shelf's blocks fall into buckets by their band of tracks, and the slots outside a window. */
size_t bucket_count(const geometry *shape, const window_plan *window);

/* Call rack_close either way. */
bool rack_open(rack *all, const depot_setting *setting, int layers);
void rack_close(rack *all);

/* With room for its records, unless they are to stay on disk and are not few. */
bundle *bundle_new(rack *all, const block_label *labels, int count, bool resident);

/* Takes over a bundle whose records are complete. */
void shelf_add(rack *all, int number, const window_plan *window, bundle *b);

/* Moves a shelf's contents out of the rack, where they can no longer be written out. So first it
 * writes out enough of them to leave the threads room to work. */
void shelf_take(rack *all, int number, shelf *taken);

/* Frees what is left, and the file unless a checkpoint needs it. */
void shelf_clear(rack *all, shelf *s, size_t groups);

/* Tells the disk that it will be read soon. */
void block_expect(const block *b);

const uint8_t *block_records(rack *all, const block *b, buffer *spare);
reading *reading_release(rack *all, reading *input);

/* For checkpoints. */

file_name shelf_file_name(uint64_t file_number);

/* Writes what is not yet written, and waits until it is on the disk. */
bool shelf_save(rack *all, shelf *s);

/* False if the file is not as described. Nothing in it is changed. */
bool shelf_restore(rack *all, int number, const window_plan *window, uint64_t file_number,
                   uint64_t length, uint64_t checksum);

#endif
