#define _POSIX_C_SOURCE 200809L
#include "storage/checkpoint.h"

#include <stdlib.h>
#include <time.h>

#include "runtime/checksum.h"

enum { CHECKPOINT_VERSION = 3 };

/* Left to itself, a run saves as often as this fraction of its time pays for, with a least
 * interval.
 */
static const double FRACTION_OF_TIME = 0.1, LEAST_SECONDS = 30, FIRST_GUESS_BYTES_PER_SECOND = 2e8;

static const file_name MANIFESTS[2] = {{"manifest-0"}, {"manifest-1"}}, DRAFT = {"manifest-draft"};

/* A manifest is this, its shelves, the terms so far, the meaning, and a checksum of all four.
 * Version 2 lacks the meaning. Every version keeps the first two fields and the checksum in place.
 */
typedef struct {
    char magic[8];
    uint64_t version, identity, peers, rank, run, sequence;
    uint64_t next_layer, files_made, shelf_count, term_count, state_visits, bytes_moved;
    double cpu_seconds;
} manifest_header;

typedef struct {
    uint64_t number, file_number, length, checksum;
} manifest_shelf;

static const char MAGIC[8] = "trailmil";

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static uint64_t identity_of(const tm_strip *strip, const catalogue *book) {
    const tm_tallies *tallies = &strip->tallies;
    const int fields[] = {(int)strip->model,
                          strip->width,
                          strip->closed,
                          strip->top_cap,
                          strip->bottom_cap,
                          tallies->count,
                          strip->max_vertical,
                          strip->max_horizontal,
                          strip->max_bonds,
                          strip->modular,
                          strip->charge_shorter_cap};
    uint64_t sum = checksum(strip->modulus, fields, sizeof fields);
    sum = checksum(sum, tallies->rules, tallies->rule_count * sizeof *tallies->rules);
    for (int ends = 0; ends < 3; ends++) {
        sum = checksum(sum, tallies->mirror[ends], (size_t)tallies->count);
        for (int bonds = 0; bonds <= book->max_bonds; bonds++) {
            const pattern_list *list = &book->lists[bonds][ends];
            sum = checksum(sum, list->profiles.data, (size_t)bonds * list->size);
        }
    }
    return sum;
}

/* Block files that no shelf has, and manifests other than the last. */
static bool is_dead(const void *context, const char *name) {
    const checkpoints *saves = context;
    if (strncmp(name, "manifest-", 9) == 0) {
        return saves->sequence == 0 || strcmp(name, MANIFESTS[saves->sequence % 2].text) != 0;
    }
    if (strncmp(name, "blocks-", 7) != 0) {
        return false;
    }
    uint64_t file_number = strtoull(name + 7, NULL, 10);
    for (int i = 0; i < saves->all->shelf_count; i++) {
        const shelf *s = &saves->all->shelves[i];
        if (s->file.descriptor != NO_FILE && s->file_number == file_number) {
            return false;
        }
    }
    return true;
}

static bool write_manifest(checkpoints *saves, const ledger *so_far) {
    rack *all = saves->all;
    manifest_header header = {.version = CHECKPOINT_VERSION,
                              .identity = saves->identity,
                              .peers = (uint64_t)saves->link->peers.count,
                              .rank = (uint64_t)saves->link->peers.rank,
                              .run = saves->run,
                              .sequence = saves->sequence + 1,
                              .next_layer = (uint64_t)so_far->next_layer,
                              .files_made = all->files_made,
                              .term_count = so_far->term_count,
                              .state_visits = so_far->statistics.state_visits,
                              .bytes_moved = so_far->statistics.bytes_moved,
                              .cpu_seconds = so_far->statistics.cpu_seconds};
    memcpy(header.magic, MAGIC, sizeof MAGIC);
    for (int i = 0; i < all->shelf_count; i++) {
        header.shelf_count += all->shelves[i].buckets != NULL;
    }
    size_t term_bytes = so_far->term_count * sizeof(tm_term);
    size_t bytes = sizeof header + header.shelf_count * sizeof(manifest_shelf) + term_bytes +
                   sizeof saves->meaning;
    buffer whole = {0};
    if (!buffer_reserve(&whole, all->memory, bytes + sizeof(uint64_t), 0)) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
        return false;
    }
    manifest_shelf *entry = (manifest_shelf *)((manifest_header *)whole.data + 1);
    memcpy(whole.data, &header, sizeof header);
    for (int i = 0; i < all->shelf_count; i++) {
        const shelf *s = &all->shelves[i];
        if (s->buckets) {
            *entry++ = (manifest_shelf){(uint64_t)i, s->file_number, s->file.length, s->checksum};
        }
    }
    if (term_bytes > 0) {
        memcpy(entry, so_far->terms.data, term_bytes);
    }
    memcpy((uint8_t *)entry + term_bytes, &saves->meaning, sizeof saves->meaning);
    uint64_t sum = checksum(0, whole.data, bytes);
    memcpy((uint8_t *)whole.data + bytes, &sum, sizeof sum);

    scratch_file file;
    bool written = scratch_create(&all->disk, DRAFT, &file) &&
                   scratch_append(&all->disk, &file, whole.data, bytes + sizeof sum) &&
                   scratch_sync(&all->disk, &file);
    scratch_let_go(&all->disk, &file);
    buffer_release(&whole, all->memory);
    return written;
}

static bool save(checkpoints *saves, const ledger *so_far) {
    rack *all = saves->all;
    bool written = true;
    for (int i = 0; i < all->shelf_count && written; i++) {
        written = !all->shelves[i].buckets || shelf_save(all, &all->shelves[i]);
    }
    if (written && write_manifest(saves, so_far)) {
        for (int i = 0; i < all->shelf_count; i++) {
            all->shelves[i].is_saved = all->shelves[i].buckets != NULL;
        }
        scratch_commit(&all->disk, DRAFT, MANIFESTS[(saves->sequence + 1) % 2]);
    }
    if (!agree(saves->link, NULL, 0)) {
        return false;
    }
    saves->sequence++;
    all->holds_swept_files = false;
    scratch_tidy(&all->disk, is_dead, saves);
    return true;
}

static bool is_due(const checkpoints *saves, uint64_t bytes) {
    double time = now(), cost = (double)bytes * saves->seconds_per_byte;
    if (saves->interval > 0) {
        return time - saves->saved_at >= saves->interval;
    }
    return time - saves->saved_at >= LEAST_SECONDS &&
           saves->seconds_saving + cost <= FRACTION_OF_TIME * (time + cost - saves->began);
}

/* The files of layers that have been swept stay until the next save, which needs room beside them.
 * A layer, and its column on the way, may add half as much again. */
static bool is_short_of_disk(const checkpoints *saves, uint64_t unwritten) {
    const rack *all = saves->all;
    uint64_t needed = all->disk.held_bytes + unwritten;
    return saves->disk_bytes && all->holds_swept_files && needed + needed / 2 > saves->disk_bytes;
}

bool checkpoint_if_due(checkpoints *saves, const ledger *so_far) {
    rack *all = saves->all;
    uint64_t bytes = 0;
    for (int i = 0; i < all->shelf_count && has_disk(&all->disk); i++) {
        bytes += all->shelves[i].unwritten_bytes;
    }
    uint64_t votes[] = {!has_disk(&all->disk) || !is_due(saves, bytes),
                        atomic_load(&all->disk.state->should_save_and_stop),
                        is_short_of_disk(saves, bytes)};
    if (!agree(saves->link, votes, 3)) {
        return false;
    }
    bool unwilling = votes[0], stopping = votes[1], is_urgent = votes[2];
    if (unwilling && !stopping && !is_urgent) {
        return true;
    }
    double started = now();
    bool saved = save(saves, so_far);
    saves->saved_at = now();
    saves->seconds_saving += saves->saved_at - started;
    /* A small save is all waiting, and says nothing of the disk's speed. */
    if ((double)bytes > FIRST_GUESS_BYTES_PER_SECOND / 4) {
        saves->seconds_per_byte = (saves->saved_at - started) / (double)bytes;
    }
    if (stopping) {
        record_failure(all->status, TM_STOPPED);
    }
    return saved && !stopping;
}

static tm_resumption read_manifest(checkpoints *saves, file_name name, buffer *whole) {
    rack *all = saves->all;
    scratch_file file = {NO_FILE, 0};
    if (!has_disk(&all->disk) || !scratch_reopen(&all->disk, name, &file)) {
        scratch_let_go(&all->disk, &file);
        return TM_NO_CHECKPOINT;
    }
    uint64_t sum;
    if (!buffer_reserve(whole, all->memory, file.length + sizeof(manifest_header), 0)) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
    }
    bool is_read = whole->data && file.length >= offsetof(manifest_header, identity) + sizeof sum &&
                   scratch_read(&all->disk, file.descriptor, 0, whole->data, file.length);
    scratch_let_go(&all->disk, &file);
    if (!is_read) {
        return TM_CHECKPOINT_DAMAGED;
    }
    size_t bytes = file.length - sizeof sum;
    memcpy(&sum, (uint8_t *)whole->data + bytes, sizeof sum);
    const manifest_header *header = whole->data;
    if (memcmp(header->magic, MAGIC, sizeof MAGIC) != 0) {
        return TM_CHECKPOINT_DAMAGED;
    }
    if (header->version != CHECKPOINT_VERSION &&
        !(header->version == 2 && saves->reads_version_2)) {
        return TM_CHECKPOINT_STALE;
    }
    if (sum != checksum(0, header, bytes)) {
        return TM_CHECKPOINT_DAMAGED;
    }
    const tm_peers *peers = &saves->link->peers;
    if (header->identity != saves->identity || header->peers != (uint64_t)peers->count ||
        header->rank != (uint64_t)peers->rank) {
        return TM_CHECKPOINT_FOREIGN;
    }
    const uint8_t *meaning = (uint8_t *)whole->data + bytes - sizeof saves->meaning;
    return header->version == 2 || memcmp(meaning, &saves->meaning, sizeof saves->meaning) == 0
               ? TM_RESUMED
               : TM_CHECKPOINT_STALE;
}

static bool restore_shelves(checkpoints *saves, const manifest_header *header) {
    const manifest_shelf *entry = (const manifest_shelf *)(header + 1);
    for (uint64_t i = 0; i < header->shelf_count; i++, entry++) {
        if (entry->number >= (uint64_t)saves->all->shelf_count ||
            !shelf_restore(saves->all, (int)entry->number, saves->window, entry->file_number,
                           entry->length, entry->checksum)) {
            return false;
        }
    }
    return true;
}

static void restore_ledger(checkpoints *saves, const manifest_header *header, ledger *so_far) {
    size_t bytes = header->term_count * sizeof(tm_term);
    if (!buffer_reserve(&so_far->terms, saves->all->memory, bytes + 1, 0)) {
        record_failure(saves->all->status, TM_OUT_OF_MEMORY);
        return;
    }
    memcpy(so_far->terms.data, (const manifest_shelf *)(header + 1) + header->shelf_count, bytes);
    so_far->term_count = header->term_count;
    so_far->next_layer = (int)header->next_layer;
    so_far->statistics = (tm_statistics){.state_visits = header->state_visits,
                                         .bytes_moved = header->bytes_moved,
                                         .cpu_seconds = header->cpu_seconds};
    saves->run = header->run;
    saves->sequence = header->sequence;
    saves->all->files_made = header->files_made;
}

/* Tries the manifest of one name, which all peers must have whole and from the same save. */
static tm_resumption resume(checkpoints *saves, file_name name, ledger *so_far) {
    rack *all = saves->all;
    uint64_t peers = (uint64_t)saves->link->peers.count;
    buffer whole = {0};
    tm_resumption found = read_manifest(saves, name, &whole);
    const manifest_header *header = whole.data;
    uint64_t save_id = found == TM_RESUMED ? checksum_step(header->run, header->sequence) : 0;
    uint64_t sums[] = {found == TM_RESUMED, save_id}, unable = 1;
    if (agree(saves->link, sums, 2) && sums[0] == peers && sums[1] == peers * save_id) {
        unable = !restore_shelves(saves, header);
        found = unable ? TM_CHECKPOINT_DAMAGED : found;
    }
    if (agree(saves->link, &unable, 1) && !unable) {
        restore_ledger(saves, header, so_far);
    } else {
        found = found == TM_RESUMED ? TM_CHECKPOINT_INCOMPLETE : found;
        for (int i = FIRST_LAYER; i < all->shelf_count; i++) {
            shelf_clear(all, &all->shelves[i], bucket_count(all->shape, saves->window));
        }
    }
    buffer_release(&whole, all->memory);
    return found;
}

bool checkpoints_start(checkpoints *saves, rack *all, exchange *link, const depot_setting *setting,
                       ledger *so_far) {
    *saves = (checkpoints){.all = all,
                           .link = link,
                           .window = &setting->windows[0],
                           .meaning = setting->meaning,
                           .reads_version_2 = setting->resources->reads_version_2,
                           .disk_bytes = setting->resources->disk_bytes,
                           .interval = setting->resources->checkpoint_seconds,
                           .seconds_per_byte = 1 / FIRST_GUESS_BYTES_PER_SECOND};
    if (has_disk(&all->disk)) {
        saves->identity = identity_of(&setting->shape->strip, setting->book);
    }
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    saves->run = checksum(0, &time, sizeof time);
    agree(link, &saves->run, 1);

    /* Both are there only after a crash in the last moment of a save, when either will do. */
    tm_resumption found = TM_NO_CHECKPOINT;
    for (int slot = 0; slot < 2 && found != TM_RESUMED; slot++) {
        tm_resumption here = resume(saves, MANIFESTS[slot], so_far);
        found = here == TM_NO_CHECKPOINT ? found : here;
    }
    if (!agree(link, NULL, 0)) {
        return false; /* The checkpoint may be good, so it stays. */
    }
    if (has_disk(&all->disk)) {
        scratch_tidy(&all->disk, is_dead, saves);
    }
    for (int i = FIRST_LAYER; i < all->shelf_count && found == TM_RESUMED; i++) {
        scratch_file *file = &all->shelves[i].file;
        if (file->descriptor != NO_FILE) {
            scratch_shorten(&all->disk, file, file->length);
        }
    }
    atomic_store(&setting->state->resumption, (int)found);
    saves->began = saves->saved_at = now();
    return true;
}
