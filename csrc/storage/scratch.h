/* The files of one run, in its scratch directory. A call that fails records TM_DISK_FAILED and the
 * system's reason, unless it says otherwise. Only one thread at a time may write. */
#ifndef SCRATCH_H
#define SCRATCH_H

#include "runtime/budget.h"
#include "runtime/status.h"

enum { NO_FILE = -1 };

typedef struct {
    char text[32];
} file_name;

/* Files are only ever appended to. */
typedef struct {
    int descriptor;
    uint64_t length; /* with what is still in the buffer */
} scratch_file;

typedef struct {
    int directory;
    run_state *state;
    buffer pending; /* the end of the file `writing` */
    size_t pending_bytes;
    scratch_file *writing;
    uint64_t held_bytes, peak_bytes, written_bytes;
} scratch;

/* `path` may be NULL, for no directory. Call scratch_close either way. */
bool scratch_open(scratch *disk, const char *path, budget *memory, run_state *state);
void scratch_close(scratch *disk, budget *memory);

static inline bool has_disk(const scratch *disk) {
    return disk->directory != NO_FILE;
}

bool scratch_create(scratch *disk, file_name name, scratch_file *file);

/* False, with nothing recorded, if there is no such file. */
bool scratch_reopen(scratch *disk, file_name name, scratch_file *file);
bool scratch_shorten(scratch *disk, scratch_file *file, uint64_t length);
void scratch_let_go(scratch *disk, scratch_file *file);

/* The bytes can be read only after scratch_flush. */
bool scratch_append(scratch *disk, scratch_file *file, const void *data, size_t bytes);
bool scratch_flush(scratch *disk);
bool scratch_sync(scratch *disk, const scratch_file *file);

/* Gives a synced file its final name, for good, in one step. */
bool scratch_commit(scratch *disk, file_name draft, file_name name);

/* False, with nothing recorded, if the bytes are not there: that is damage, unlike a failure
 * to read them. Any thread may call these two. */
bool scratch_read(scratch *disk, int descriptor, uint64_t offset, void *data, size_t bytes);
void scratch_expect(int descriptor, uint64_t offset, size_t bytes);

void scratch_remove(scratch *disk, file_name name);

/* Removes every file for which `is_dead` says so. */
void scratch_tidy(scratch *disk, bool (*is_dead)(const void *context, const char *name),
                  const void *context);

#endif
