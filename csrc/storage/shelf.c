#include "storage/shelf.h"

#include <inttypes.h>
#include <stdio.h>

#include "runtime/checksum.h"

enum {
    FEW_BYTES = 192,
    BATCHES = 32, /* the memory is written out in at most this many parts */
    HOLES = 4,    /* one part in this many, as measured */
};

typedef struct {
    block_label label;
    uint64_t label_checksum, checksum;
} file_header;

static const shelf EMPTY_SHELF = {.file.descriptor = NO_FILE};

size_t bucket_count(const geometry *shape, const window_plan *window) {
    int bands = 1 + band_of(shape->strip.top_cap ? shape->strip.max_horizontal : 0);
    return (size_t)bands << window->bucket_bits;
}

/* Where most sets of slots cannot arise, they are hashed into fewer bits. */
static size_t bucket_of(const geometry *shape, const window_plan *window, const reading *input) {
    int above = __builtin_ctzll(window->slots), below = 64 - __builtin_clzll(window->slots);
    slot_set slots = slots_outside(shape, window, input);
    slot_set outside = (slots & (((slot_set)1 << above) - 1)) | slots >> below << above;
    if (outside >> window->bucket_bits) {
        outside = outside * 0x9e3779b97f4a7c15u >> 1 >> (63 - window->bucket_bits);
    }
    return (size_t)band_of(label_of(input)->tracks.first) << window->bucket_bits | outside;
}

static size_t own_size(int block_count, uint64_t bytes) {
    return sizeof(bundle) + (size_t)block_count * sizeof(block) +
           (bytes <= FEW_BYTES ? bytes + RECORD_SLACK : 0);
}

/* The bytes that writing it out would free. */
static uint64_t movable_bytes(const bundle *b) {
    return b->records && b->bytes > FEW_BYTES ? b->bytes : 0;
}

static void drop_records(rack *all, bundle *b) {
    if (movable_bytes(b)) {
        budget_release(all->memory, b->records, b->bytes + RECORD_SLACK);
        all->resident_bytes -= b->bytes;
        b->records = NULL;
    }
}

static void bundle_free(rack *all, bundle *b) {
    if (!b->records) {
        all->absent_bytes -= b->bytes;
    }
    drop_records(all, b);
    budget_release(all->memory, b, own_size(b->block_count, b->bytes));
}

bundle *bundle_new(rack *all, const block_label *labels, int count, bool resident) {
    uint64_t bytes = 0;
    for (int i = 0; i < count; i++) {
        bytes += labels[i].bytes;
    }
    bundle *b = budget_allocate(all->memory, own_size(count, bytes));
    if (b) {
        *b = (bundle){.descriptor = NO_FILE, .block_count = count};
        for (int i = 0; i < count; b->bytes += labels[i++].bytes) {
            b->blocks[i] = (block){.label = labels[i], .owner = b, .start = b->bytes};
        }
        if (bytes <= FEW_BYTES) {
            b->records = (uint8_t *)(b->blocks + count);
        } else if (!resident) {
            all->absent_bytes += bytes;
        } else if ((b->records = budget_allocate(all->memory, bytes + RECORD_SLACK))) {
            all->resident_bytes += bytes;
        } else {
            budget_release(all->memory, b, own_size(count, bytes));
            b = NULL;
        }
    }
    if (!b) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
    } else if (b->records) {
        memset(b->records + bytes, 0, RECORD_SLACK);
    }
    return b;
}

static uint64_t file_bytes(const bundle *b) {
    return (uint64_t)b->block_count * sizeof(file_header) + b->bytes;
}

static uint64_t file_offset(const block *b) {
    return b->owner->offset + (uint64_t)(b - b->owner->blocks) * sizeof(file_header) + b->start;
}

/* With no records, of the label alone. */
static uint64_t checksum_of(const block_label *label, const uint8_t *records) {
    return checksum(checksum(0, label, sizeof *label), records, records ? label->bytes : 0);
}

file_name shelf_file_name(uint64_t file_number) {
    file_name name;
    snprintf(name.text, sizeof name.text, "blocks-%" PRIu64, file_number);
    return name;
}

/* Writes the next unwritten bundle, and gives it. NULL if there is none, or on failure. */
static bundle *write_bundle(rack *all, shelf *s) {
    bundle *b = s->unwritten ? s->unwritten : atomic_exchange(&s->arrived, NULL);
    s->unwritten = b;
    if (!b || has_failed(all->status)) {
        return NULL;
    }
    if (s->file.descriptor == NO_FILE) {
        s->file_number = ++all->files_made;
        if (!scratch_create(&all->disk, shelf_file_name(s->file_number), &s->file)) {
            return NULL;
        }
    }
    b->offset = s->file.length;
    for (const block *each = b->blocks; each < b->blocks + b->block_count; each++) {
        const uint8_t *records = b->records + each->start;
        file_header header = {each->label, checksum_of(&each->label, NULL),
                              checksum_of(&each->label, records)};
        if (!scratch_append(&all->disk, &s->file, &header, sizeof header) ||
            !scratch_append(&all->disk, &s->file, records, each->label.bytes)) {
            return NULL;
        }
        s->checksum += header.checksum;
    }
    b->descriptor = s->file.descriptor;
    s->unwritten_bytes -= file_bytes(b);
    s->unwritten = b->below;
    return b;
}

/* Frees about so many bytes of a shelf, those that are already written first. Returns how many. */
static uint64_t evict(rack *all, shelf *s, uint64_t wanted) {
    uint64_t freed = 0;
    while (freed < wanted && freed < s->resident_bytes) {
        bundle *b = s->written;
        if (b) {
            s->written = b->below;
        } else if (!(b = write_bundle(all, s))) {
            break;
        }
        freed += movable_bytes(b);
        drop_records(all, b);
    }
    s->resident_bytes -= freed;
    all->absent_bytes += freed;
    all->has_spilled = all->has_spilled || freed > 0;
    scratch_flush(&all->disk);
    return freed;
}

/* Blocks that are needed last go first, which writes the least (Belady 1966). */
static bool evict_latest(rack *all, uint64_t wanted) {
    uint64_t freed = 0;
    for (int number = all->shelf_count; number-- > 0 && freed < wanted;) {
        if (all->shelves[number].resident_bytes > 0) {
            freed += evict(all, &all->shelves[number], wanted - freed);
        }
    }
    return freed > 0;
}

/* Blocks that have gone to disk leave holes between their labels, which stay resident. */
static size_t room_for_holes(const rack *all) {
    return all->has_spilled ? all->memory->limit / HOLES : 0;
}

static bool make_room(void *context, size_t bytes) {
    rack *all = context;
    pthread_mutex_lock(&all->lock);
    bool changed = budget_has_room(all->memory, bytes) ||
                   evict_latest(all, bytes + all->memory->limit / BATCHES);
    pthread_mutex_unlock(&all->lock);
    return changed;
}

/* One thread starts before the memory is full, so that the others need not wait for the disk. */
static void make_room_early(rack *all) {
    size_t batch = all->memory->limit / BATCHES;
    if (!budget_has_room(all->memory, batch + room_for_holes(all)) &&
        pthread_mutex_trylock(&all->lock) == 0) {
        evict_latest(all, batch / 2);
        pthread_mutex_unlock(&all->lock);
    }
}

static bucket *buckets_of(rack *all, shelf *s, size_t groups) {
    bucket *buckets = s->buckets;
    if (!buckets) {
        bucket *made = budget_allocate(all->memory, groups * sizeof *made);
        if (!made) {
            return NULL;
        }
        memset(made, 0, groups * sizeof *made);
        if (atomic_compare_exchange_strong(&s->buckets, &buckets, made)) {
            return made;
        }
        budget_release(all->memory, made, groups * sizeof *made);
    }
    return buckets;
}

void shelf_add(rack *all, int number, const window_plan *window, bundle *b) {
    shelf *s = &all->shelves[number];
    bucket *buckets = buckets_of(all, s, bucket_count(all->shape, window));
    if (!buckets) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
        bundle_free(all, b);
        return;
    }
    int readings = 0;
    for (block *each = b->blocks; each < b->blocks + b->block_count; each++) {
        for (int mirrored = 0; mirrored < 2; mirrored++) {
            if (each->label.views & (mirrored ? AS_MIRROR_IMAGE : AS_IT_IS)) {
                reading *input = &each->readings[mirrored];
                input->source = each;
                bucket *to = &buckets[bucket_of(all->shape, window, input)];
                input->next = atomic_exchange(&to->first, input);
                to->states += each->label.states;
                readings++;
            }
        }
    }
    atomic_init(&b->unread, readings);
    if (has_disk(&all->disk) && b->descriptor == NO_FILE) {
        s->resident_bytes += movable_bytes(b);
        s->unwritten_bytes += file_bytes(b);
        b->below = s->arrived;
        while (!atomic_compare_exchange_weak(&s->arrived, &b->below, b)) {
        }
        make_room_early(all);
    }
}

void shelf_take(rack *all, int number, shelf *taken) {
    shelf *s = &all->shelves[number];
    /* The threads' working space may grow by half in one window. Their output can make way. */
    uint64_t fixed = all->memory->used - all->resident_bytes, room = all->memory->limit - fixed;
    uint64_t reserve = (fixed / 2 > room / 8 ? fixed / 2 : room / 8) + room_for_holes(all);
    uint64_t allowed = reserve < room ? room - reserve : 0;
    if (number == FROM_PEERS) { /* It shares that with the shelf that was taken before it. */
        uint64_t elsewhere = 0;
        for (int i = 0; i < all->shelf_count; i++) {
            elsewhere += all->shelves[i].resident_bytes;
        }
        uint64_t held = all->resident_bytes - elsewhere;
        allowed -= held < allowed ? held : allowed;
    }
    if (s->resident_bytes > allowed) {
        evict(all, s, s->resident_bytes - allowed);
    }
    *taken = *s;
    *s = EMPTY_SHELF;
}

void block_expect(const block *b) {
    if (!b->owner->records) {
        scratch_expect(b->owner->descriptor, file_offset(b), sizeof(file_header) + b->label.bytes);
    }
}

const uint8_t *block_records(rack *all, const block *b, buffer *spare) {
    if (b->owner->records) {
        return b->owner->records + b->start;
    }
    size_t bytes = sizeof(file_header) + b->label.bytes;
    if (!buffer_reserve(spare, all->memory, bytes + RECORD_SLACK, 0)) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
        return NULL;
    }
    const file_header *header = spare->data;
    uint8_t *records = (uint8_t *)spare->data + sizeof *header;
    if (!scratch_read(&all->disk, b->owner->descriptor, file_offset(b), spare->data, bytes) ||
        header->checksum != checksum_of(&b->label, records)) {
        record_failure(all->status, TM_DISK_DAMAGED);
        return NULL;
    }
    memset(records + b->label.bytes, 0, RECORD_SLACK);
    return records;
}

reading *reading_release(rack *all, reading *input) {
    reading *next = input->next;
    bundle *b = input->source->owner;
    if (atomic_fetch_sub(&b->unread, 1) == 1) {
        bundle_free(all, b);
    }
    return next;
}

void shelf_clear(rack *all, shelf *s, size_t groups) {
    bucket *buckets = s->buckets;
    for (size_t i = 0; buckets && i < groups; i++) {
        for (reading *input = buckets[i].first; input;) {
            input = reading_release(all, input);
        }
    }
    budget_release(all->memory, buckets, groups * sizeof *buckets);
    if (s->file.descriptor != NO_FILE && !s->is_saved) {
        scratch_remove(&all->disk, shelf_file_name(s->file_number));
    }
    all->holds_swept_files |= s->is_saved;
    scratch_let_go(&all->disk, &s->file);
    *s = EMPTY_SHELF;
}

bool shelf_save(rack *all, shelf *s) {
    for (bundle *b; (b = write_bundle(all, s));) {
        if (movable_bytes(b)) {
            b->below = s->written;
            s->written = b;
        }
    }
    return !has_failed(all->status) && scratch_sync(&all->disk, &s->file);
}

/* Its records stay on disk, unless they are few. */
static bool restore_block(rack *all, int number, const window_plan *window, uint64_t *offset,
                          uint64_t length, buffer *spare) {
    shelf *s = &all->shelves[number];
    file_header header;
    if (length - *offset < sizeof header ||
        !scratch_read(&all->disk, s->file.descriptor, *offset, &header, sizeof header) ||
        header.label_checksum != checksum_of(&header.label, NULL) ||
        header.label.bytes > length - *offset - sizeof header) {
        return false;
    }
    size_t bytes = header.label.bytes;
    if (!buffer_reserve(spare, all->memory, bytes, 0)) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
        return false;
    }
    if (!scratch_read(&all->disk, s->file.descriptor, *offset + sizeof header, spare->data,
                      bytes) ||
        header.checksum != checksum_of(&header.label, spare->data)) {
        return false;
    }
    bundle *b = bundle_new(all, &header.label, 1, false);
    if (b) {
        if (b->records) {
            memcpy(b->records, spare->data, bytes);
        }
        b->descriptor = s->file.descriptor;
        b->offset = *offset;
        shelf_add(all, number, window, b);
    }
    s->checksum += header.checksum;
    *offset += sizeof header + bytes;
    return !has_failed(all->status);
}

bool shelf_restore(rack *all, int number, const window_plan *window, uint64_t file_number,
                   uint64_t length, uint64_t checksum) {
    shelf *s = &all->shelves[number];
    s->file_number = file_number;
    s->is_saved = true;
    bool whole = scratch_reopen(&all->disk, shelf_file_name(file_number), &s->file);
    buffer spare = {0};
    for (uint64_t offset = 0; whole && offset < length;) {
        whole = restore_block(all, number, window, &offset, length, &spare);
    }
    buffer_release(&spare, all->memory);
    s->file.length = length;
    return whole && s->checksum == checksum;
}

bool rack_open(rack *all, const depot_setting *setting, int layers) {
    *all = (rack){.shape = setting->shape,
                  .memory = setting->memory,
                  .status = &setting->state->status,
                  .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!scratch_open(&all->disk, setting->resources->scratch, all->memory, setting->state)) {
        return false;
    }
    if (!buffer_reserve(&all->storage, all->memory, (size_t)(FIRST_LAYER + layers) * sizeof(shelf),
                        0)) {
        record_failure(all->status, TM_OUT_OF_MEMORY);
        return false;
    }
    for (all->shelves = all->storage.data; all->shelf_count < FIRST_LAYER + layers;) {
        all->shelves[all->shelf_count++] = EMPTY_SHELF;
    }
    if (has_disk(&all->disk)) {
        budget_on_shortage(all->memory, make_room, all);
    }
    return true;
}

void rack_close(rack *all) {
    budget_on_shortage(all->memory, NULL, NULL);
    buffer_release(&all->storage, all->memory);
    scratch_close(&all->disk, all->memory);
    pthread_mutex_destroy(&all->lock);
}
