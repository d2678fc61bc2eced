/* One step of a group, in two passes. The first merges the model's moves into target states and
 * finds the exact range of each polynomial. The second is then a plain list of vector additions. */
#include "group.h"

/* Moves are listed and merged a batch at a time, so that they stay in the first-level cache. */
enum { BATCH_STATES = 64, BATCH_MOVES = BATCH_STATES * MAX_MOVES + 1 };

/* Open addressing. An entry is a state's index plus one. */
typedef struct {
    uint32_t *entries;
    int bits;
} hash_table;

ALWAYS_INLINE uint32_t home_of(hash_table table, signature key) {
    uint64_t mixed = (uint64_t)key * 0x9e3779b97f4a7c15u + (uint64_t)(key >> 64);
    return (uint32_t)((mixed ^ mixed >> 32) * 0xd6e8feb86659fd93u >> (64 - table.bits));
}

ALWAYS_INLINE uint32_t *find_entry(hash_table table, const state *states, signature key) {
    uint32_t at = home_of(table, key), last = (uint32_t)((1ull << table.bits) - 1);
    while (table.entries[at] && states[table.entries[at] - 1].key != key) {
        at = (at + 1) & last;
    }
    return &table.entries[at];
}

/* Makes a table at most a quarter full with `expected` states, and enters the first `known`. */
static bool build_table(group *g, hash_table *table, size_t expected, uint32_t known) {
    table->bits = 66 - __builtin_clzll(expected | 1);
    size_t bytes = sizeof *table->entries << table->bits;
    if (table->bits > 32 || !buffer_reserve(&g->table, g->memory, bytes, 0)) {
        return false;
    }
    table->entries = memset(g->table.data, 0, bytes);
    const state *states = g->next_states.data;
    for (uint32_t i = 0; i < known; i++) {
        *find_entry(*table, states, states[i].key) = i + 1;
    }
    return true;
}

/* Until the targets are laid out, an addition names its target state and its lowest power. */
enum { POWER_SHIFT = 16 };

static uint32_t merge_moves(const group *g, hash_table table, size_t move_count, uint32_t known,
                            addition *additions) {
    const state *moves = g->moves.data, *sources = g->states.data;
    state *targets = g->next_states.data;
    uint32_t digits = (uint32_t)g->base.digits;
    for (const state *move = moves; move < moves + move_count; move++) {
        uint32_t *entry = find_entry(table, targets, move->key);
        if (*entry) {
            state *target = &targets[*entry - 1];
            target->low = move->low < target->low ? move->low : target->low;
            target->high = move->high > target->high ? move->high : target->high;
            target->fan_in++;
        } else {
            targets[known] = *move;
            targets[known].fan_in = 1;
            *entry = ++known;
        }
        *additions++ = (addition){
            .to = *entry - 1,
            .from = sources[move->index].index,
            .words = (uint32_t)move->low << POWER_SHIFT | (move->high - move->low + 1u) * digits,
        };
    }
    return known;
}

static tm_status find_targets(group *g, const step *at, uint32_t *target_count,
                              size_t *addition_count) {
    hash_table table;
    uint32_t known = 0;
    size_t listed = 0;
    if (!buffer_reserve(&g->moves, g->memory, BATCH_MOVES * sizeof(state), 0) ||
        !build_table(g, &table, g->count, 0)) {
        return TM_OUT_OF_MEMORY;
    }
    for (uint32_t first = 0; first < g->count; first += BATCH_STATES) {
        if (atomic_load_explicit(g->status, memory_order_relaxed) != TM_OK) {
            return TM_STOPPED;
        }
        uint32_t last = g->count - first > BATCH_STATES ? first + BATCH_STATES : g->count;
        size_t moves = g->rules->list_moves(at, g->states.data, first, last, g->moves.data);
        size_t most = known + moves;
        if (!buffer_reserve(&g->next_states, g->memory, most * sizeof(state),
                            known * sizeof(state)) ||
            !buffer_reserve(&g->additions, g->memory, (listed + moves + 1) * sizeof(addition),
                            listed * sizeof(addition)) ||
            (2 * most > 1ull << table.bits && !build_table(g, &table, most, known))) {
            return TM_OUT_OF_MEMORY;
        }
        known = merge_moves(g, table, moves, known, (addition *)g->additions.data + listed);
        listed += moves;
    }
    *target_count = known;
    *addition_count = listed;
    return TM_OK;
}

static tm_status lay_out_targets(group *g, uint32_t count) {
    state *targets = g->next_states.data;
    size_t words = GUARD_WORDS;
    bool within_bound = true;
    for (state *target = targets; target < targets + count; target++) {
        target->index = (uint32_t)words;
        words += padded_words(g->base, target->high - target->low + 1);
        within_bound &= target->fan_in <= 1 << g->rules->growth_bits;
    }
    if (!within_bound) {
        return TM_OVERFLOW;
    }
    size_t bytes = (words + GUARD_WORDS) * sizeof(uint64_t);
    if (words > UINT32_MAX || !buffer_reserve(&g->next_words, g->memory, bytes, 0)) {
        return TM_OUT_OF_MEMORY;
    }
    memset(g->next_words.data, 0, bytes);
    return TM_OK;
}

static void address_additions(group *g, size_t count) {
    const state *targets = g->next_states.data;
    addition *additions = g->additions.data;
    uint32_t digits = (uint32_t)g->base.digits;
    for (addition *a = additions; a < additions + count; a++) {
        const state *target = &targets[a->to];
        a->to = target->index + ((a->words >> POWER_SHIFT) - target->low) * digits;
        a->words &= (1u << POWER_SHIFT) - 1;
    }
}

static void swap_buffers(buffer *a, buffer *b) {
    buffer first = *a;
    *a = *b;
    *b = first;
}

tm_status group_step(group *g, const step *at) {
    uint32_t targets = 0;
    size_t additions = 0;
    g->state_visits += g->count;
    tm_status status = find_targets(g, at, &targets, &additions);
    if (status == TM_OK && targets > 0 && (status = lay_out_targets(g, targets)) == TM_OK) {
        address_additions(g, additions);
        g->add(g->additions.data, additions, g->words.data, g->next_words.data);
        swap_buffers(&g->states, &g->next_states);
        swap_buffers(&g->words, &g->next_words);
    }
    g->count = status == TM_OK ? targets : 0;
    return status;
}

void group_free(group *g) {
    buffer *all[] = {&g->states, &g->words,     &g->next_states, &g->next_words, &g->moves,
                     &g->table,  &g->additions, &g->order,       &g->records};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        buffer_release(all[i], g->memory);
    }
}
