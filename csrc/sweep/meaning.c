#include "sweep/meaning.h"

#include "runtime/checksum.h"
#include "storage/block.h"

#define ADD(sum, ...)                                                                              \
    checksum(sum, (const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__}))

static uint64_t add_layout(uint64_t sum, const vector_code *code) {
    sum = ADD(sum, sizeof(family_header), offsetof(family_header, content),
              offsetof(family_header, ends_left), offsetof(family_header, tally),
              offsetof(family_header, bonds), offsetof(block_label, high_slots),
              offsetof(family_header, tracks), offsetof(family_header, digits),
              offsetof(block_label, tracks), offsetof(block_label, digits),
              offsetof(block_label, views), offsetof(block_label, states),
              offsetof(block_label, powers), sizeof(tm_term), BAND_TRACKS, UNSTARTED,
              AS_MIRROR_IMAGE);
    uint64_t sample[2 * OCTET] = {0};
    uint8_t bytes[2 * sizeof sample];
    for (int i = 0; i < OCTET; i++) {
        sample[i] = 0x0102030405060708u >> 8 * i;
    }
    return checksum(sum, bytes, (size_t)(code->squeeze(sample, 1, bytes) - bytes));
}

static uint64_t add_moves(uint64_t sum, const step *at) {
    for (int list = 0; at->starts.data && list < at->tallies * SITUATIONS; list++) {
        move_range moves =
            moves_from(at, situation_numbered(list % SITUATIONS), list / SITUATIONS, 1);
        for (const move *m = moves.first; m < moves.end; m++) {
            sum = checksum(sum, m->edits, m->edit_count * sizeof *m->edits);
            sum = ADD(sum, (uint64_t)list, m->content, m->written, m->shift, m->is_diagonal,
                      m->tally, m->factor);
        }
    }
    return sum;
}

static uint64_t add_tables(uint64_t sum, const pattern_list *list, int bonds) {
    sum = checksum(sum, list->profiles.data, (size_t)(bonds + 1) * list->size);
    for (edit change = ADD_JOIN; change < EDIT_COUNT; change++) {
        for (int position = 0; position <= bonds; position++) {
            const edit_table *table = &list->tables[change][position];
            sum = checksum(sum, table->entries, table->size * sizeof *table->entries);
        }
    }
    return sum;
}

uint64_t meaning_of(const geometry *shape, const catalogue *book, const column *plan,
                    const vector_code *code) {
    uint64_t sum = ADD(0, (uint64_t)plan->digit_bits, (uint64_t)bonds_per_power(shape),
                       (uint64_t)layer_number(shape, (layer_index){2, 3}), shape->charged_slots);
    sum = add_layout(sum, code);
    for (int i = 0; i < 2 * plan->step_count; i++) {
        sum = add_moves(sum, &plan->steps[i / 2][i % 2]);
    }
    for (int i = 0; i < 3 * (book->max_bonds + 1); i++) {
        sum = add_tables(sum, &book->lists[i / 3][i % 3], i / 3);
    }
    return sum;
}
