#define _DEFAULT_SOURCE
#define _FILE_OFFSET_BITS 64
#include "storage/scratch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 16 };

static bool succeeded(scratch *disk, bool outcome) {
    if (!outcome) {
        int none = 0;
        atomic_compare_exchange_strong(&disk->state->disk_error, &none, errno);
        record_failure(&disk->state->status, TM_DISK_FAILED);
    }
    return outcome;
}

static void hold(scratch *disk, uint64_t bytes) {
    disk->held_bytes += bytes;
    disk->peak_bytes = disk->held_bytes > disk->peak_bytes ? disk->held_bytes : disk->peak_bytes;
}

bool scratch_open(scratch *disk, const char *path, budget *memory, run_state *state) {
    *disk = (scratch){.directory = NO_FILE, .state = state};
    if (path && !buffer_reserve(&disk->pending, memory, BUFFER_BYTES, 0)) {
        record_failure(&state->status, TM_OUT_OF_MEMORY);
        return false;
    }
    return !path ||
           succeeded(disk, (disk->directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) >= 0);
}

void scratch_close(scratch *disk, budget *memory) {
    if (has_disk(disk)) {
        close(disk->directory);
    }
    buffer_release(&disk->pending, memory);
}

bool scratch_create(scratch *disk, file_name name, scratch_file *file) {
    scratch_remove(disk, name);
    int flags = O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC;
    *file = (scratch_file){openat(disk->directory, name.text, flags, 0666), 0};
    return succeeded(disk, file->descriptor >= 0);
}

bool scratch_reopen(scratch *disk, file_name name, scratch_file *file) {
    struct stat about;
    *file = (scratch_file){openat(disk->directory, name.text, O_RDWR | O_NOFOLLOW | O_CLOEXEC), 0};
    if ((file->descriptor < 0 && errno == ENOENT) ||
        !succeeded(disk, file->descriptor >= 0 && fstat(file->descriptor, &about) == 0)) {
        return false;
    }
    file->length = (uint64_t)about.st_size;
    return true;
}

bool scratch_shorten(scratch *disk, scratch_file *file, uint64_t length) {
    file->length = length;
    hold(disk, length);
    return succeeded(disk, ftruncate(file->descriptor, (off_t)length) == 0);
}

void scratch_let_go(scratch *disk, scratch_file *file) {
    if (disk->writing == file) {
        disk->writing = NULL;
        disk->pending_bytes = 0;
    }
    if (file->descriptor != NO_FILE) {
        close(file->descriptor);
    }
    file->descriptor = NO_FILE;
}

static bool write_at(scratch *disk, int descriptor, uint64_t offset, const uint8_t *data,
                     size_t bytes) {
    while (bytes > 0) {
        ssize_t done = pwrite(descriptor, data, bytes, (off_t)offset);
        if (done < 0 && errno == EINTR) {
            continue;
        }
        if (!succeeded(disk, done > 0)) {
            return false;
        }
        data += done;
        offset += (uint64_t)done;
        bytes -= (size_t)done;
        disk->written_bytes += (uint64_t)done;
        hold(disk, (uint64_t)done);
    }
    return true;
}

bool scratch_flush(scratch *disk) {
    scratch_file *file = disk->writing;
    size_t bytes = disk->pending_bytes;
    disk->writing = NULL;
    disk->pending_bytes = 0;
    return !file ||
           write_at(disk, file->descriptor, file->length - bytes, disk->pending.data, bytes);
}

bool scratch_append(scratch *disk, scratch_file *file, const void *data, size_t bytes) {
    if ((disk->writing != file || disk->pending_bytes + bytes > BUFFER_BYTES) &&
        !scratch_flush(disk)) {
        return false;
    }
    file->length += bytes;
    if (bytes > BUFFER_BYTES) {
        return write_at(disk, file->descriptor, file->length - bytes, data, bytes);
    }
    if (bytes > 0) {
        memcpy((uint8_t *)disk->pending.data + disk->pending_bytes, data, bytes);
    }
    disk->writing = file;
    disk->pending_bytes += bytes;
    return true;
}

bool scratch_sync(scratch *disk, const scratch_file *file) {
    return scratch_flush(disk) && succeeded(disk, fsync(file->descriptor) == 0);
}

/* Some file systems cannot sync a directory, and keep its changes in order by themselves. */
static bool sync_directory(scratch *disk) {
    return succeeded(disk, fsync(disk->directory) == 0 || errno == EINVAL);
}

bool scratch_commit(scratch *disk, file_name draft, file_name name) {
    return sync_directory(disk) &&
           succeeded(disk, !renameat(disk->directory, draft.text, disk->directory, name.text)) &&
           sync_directory(disk);
}

bool scratch_read(scratch *disk, int descriptor, uint64_t offset, void *data, size_t bytes) {
    for (size_t got = 0; got < bytes;) {
        ssize_t done = pread(descriptor, (uint8_t *)data + got, bytes - got, (off_t)(offset + got));
        if (done == 0 || !succeeded(disk, done > 0 || errno == EINTR)) {
            return false;
        }
        got += done > 0 ? (size_t)done : 0;
    }
    return true;
}

void scratch_expect(int descriptor, uint64_t offset, size_t bytes) {
#ifdef POSIX_FADV_WILLNEED
    posix_fadvise(descriptor, (off_t)offset, (off_t)bytes, POSIX_FADV_WILLNEED);
#else
    (void)descriptor, (void)offset, (void)bytes;
#endif
}

static void remove_named(scratch *disk, const char *name) {
    struct stat about;
    if (fstatat(disk->directory, name, &about, AT_SYMLINK_NOFOLLOW) == 0 &&
        unlinkat(disk->directory, name, 0) == 0) {
        uint64_t size = (uint64_t)about.st_size;
        disk->held_bytes -= size < disk->held_bytes ? size : disk->held_bytes;
    }
}

void scratch_remove(scratch *disk, file_name name) {
    remove_named(disk, name.text);
}

void scratch_tidy(scratch *disk, bool (*is_dead)(const void *context, const char *name),
                  const void *context) {
    int descriptor = openat(disk->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (is_dead(context, entry->d_name)) {
            remove_named(disk, entry->d_name);
        }
    }
    closedir(listing);
}
