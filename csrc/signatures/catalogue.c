#include "signatures/catalogue.h"

#include <assert.h>
#include <string.h>

#include "runtime/status.h"

__extension__ typedef unsigned __int128 pattern_key;
enum { PARTNER_BITS = 5 };
static_assert(PARTNER_BITS * MAX_CUT_BONDS <= 128, "a pattern must fit its key");

static pattern_key key_of(const pattern *p) {
    pattern_key key = 0;
    for (int bond = p->bonds; bond-- > 0;) {
        key = key << PARTNER_BITS | p->partner[bond];
    }
    return key;
}

static pattern pattern_at(const pattern_list *list, int bonds, uint32_t number) {
    pattern p = {.bonds = bonds};
    pattern_key key = ((const pattern_key *)list->keys.data)[number];
    for (int bond = 0; bond < bonds; bond++, key >>= PARTNER_BITS) {
        p.partner[bond] = (uint8_t)(key & END);
    }
    return p;
}

static size_t slot_count(const pattern_list *list) {
    return (size_t)4 << (31 - __builtin_clz(list->size));
}

/* Open addressing; a slot holds a pattern's number, or the list's size if it is free. */
static uint32_t *slot_for(const pattern_list *list, pattern_key key) {
    const pattern_key *keys = list->keys.data;
    uint32_t *slots = list->slots.data;
    uint64_t mixed = (uint64_t)key * 0x9e3779b97f4a7c15u + (uint64_t)(key >> 64);
    size_t last = slot_count(list) - 1,
           at = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93u >> 30 & last;
    while (slots[at] != list->size && keys[slots[at]] != key) {
        at = (at + 1) & last;
    }
    return &slots[at];
}

typedef struct {
    catalogue *book;
    pattern_list *list;
    int affordable; /* the vertical bonds that the future can have */
    int gap;        /* the least height between two cut bonds */
    int allowance;  /* the gaps' worth by which they are closer at the kink and at the caps */
    bool in_pairs;  /* two may also be in one site */
    bool ties_ends, ends_stay_outside; /* a join would cut an end off from the rim */
    pattern draft;
} listing;

/* The fewest vertical bonds for the joins so far, if the last bond is below the one before it, or
 * in its site. A join back to its own site takes a triangle. */
typedef struct {
    int apart, paired;
    int deepest;
} height;
enum { NEVER = 1 << 20, TRIANGLE = 2 };

static listing listing_for(catalogue *book, int bonds, int ends) {
    const geometry *shape = book->shape;
    const tm_strip *strip = &shape->strip;
    int gap = 1 + strip->grid.alternate_right, caps = strip->top_cap + strip->bottom_cap;
    listing l = {.book = book,
                 .list = &book->lists[bonds][ends],
                 .affordable = strip->max_vertical,
                 .gap = gap,
                 .allowance = gap * (2 + caps) - 1,
                 .ties_ends = ends_are_tied(ends),
                 .ends_stay_outside = shape->ends_on_rim && !shape->rules.may_revisit,
                 .draft.bonds = bonds};
    if (strip->grid.diagonals) {
        /* A second strand in a site came by a diagonal. */
        int doubled = bonds - (strip->width + 2 + 2 * caps);
        l.affordable -= doubled > 0 ? doubled : 0;
        l.allowance += caps;
        l.in_pairs = shape->rules.strands_cross;
    }
    return l;
}

static int least_of(height h) {
    return h.apart < h.paired ? h.apart : h.paired;
}

/* Lists the ways to finish a pattern from `bond` down, with `open` joins waiting for their lower
 * bond. The joins that pass each gap between bonds give a least height. Patterns that no route can
 * afford are left out. */
static bool list_patterns(listing *l, int bond, uint32_t open, int ends, height before) {
    int depth = __builtin_popcount(open);
    height h = {least_of(before) + l->gap * depth, l->in_pairs && bond > 0 ? before.apart : NEVER,
                depth > before.deepest ? depth : before.deepest};
    if (depth + ends > l->draft.bonds - bond ||
        least_of(h) - l->allowance * h.deepest > l->affordable) {
        return true;
    }
    if (bond == l->draft.bonds) {
        size_t used = l->list->size * sizeof(pattern_key);
        if (l->list->size == INT32_MAX || has_failed(l->book->status) ||
            !buffer_reserve(&l->list->keys, l->book->memory, used + sizeof(pattern_key), used)) {
            return false;
        }
        pattern p = l->draft;
        if (l->ties_ends) {
            tie_ends(&p);
        }
        ((pattern_key *)l->list->keys.data)[l->list->size++] = key_of(&p);
        return true;
    }
    bool listed = true;
    for (uint32_t choices = open; choices && listed;) {
        int upper = 31 - __builtin_clz(choices);
        l->draft.partner[upper] = (uint8_t)bond;
        l->draft.partner[bond] = (uint8_t)upper;
        height joined = {h.apart, h.paired + TRIANGLE * (upper == bond - 1), h.deepest};
        listed = list_patterns(l, bond + 1, open ^ 1u << upper, ends, joined);
        choices = l->book->shape->rules.strands_cross ? choices ^ 1u << upper : 0;
    }
    l->draft.partner[bond] = END;
    bool may_end = ends && !(open && l->ends_stay_outside);
    return listed && (!may_end || list_patterns(l, bond + 1, open, ends - 1, h)) &&
           list_patterns(l, bond + 1, open | 1u << bond, ends, h);
}

/* Returns how many are distinct, and leaves those first. The table is of use only if all are. */
static uint32_t hash_patterns(pattern_list *list) {
    for (size_t i = 0; i < slot_count(list); i++) {
        ((uint32_t *)list->slots.data)[i] = list->size;
    }
    pattern_key *keys = list->keys.data;
    uint32_t distinct = 0;
    for (uint32_t number = 0; number < list->size; number++) {
        uint32_t *slot = slot_for(list, keys[number]);
        if (*slot == list->size) {
            keys[distinct] = keys[number];
            *slot = distinct++;
        }
    }
    return distinct;
}

static bool index_patterns(catalogue *book, pattern_list *list, int bonds, int ends) {
    if (!buffer_reserve(&list->slots, book->memory, slot_count(list) * sizeof(uint32_t), 0)) {
        return false;
    }
    if (ends_are_tied(ends)) {
        list->size = hash_patterns(list);
    }
    hash_patterns(list);
    size_t size = list->size;
    if (!buffer_reserve(&list->profiles, book->memory, (size_t)(bonds + 1) * size + PROFILE_SLACK,
                        0)) {
        return false;
    }
    uint8_t *profiles = list->profiles.data;
    for (uint32_t number = 0; number < size && !has_failed(book->status); number++) {
        pattern p = pattern_at(list, bonds, number);
        need n = need_of(&p, &book->shape->rules, ends_are_tied(ends));
        for (int bond = 0; bond < bonds; bond++) {
            profiles[(size_t)bond * size + number] = n.profile[bond];
        }
        profiles[(size_t)bonds * size + number] = n.horizontal;
    }
    return !has_failed(book->status);
}

static bool new_table(catalogue *book, edit_table *table, uint32_t size, uint32_t none) {
    table->entries = budget_allocate(book->memory, (size + 1u) * sizeof *table->entries);
    if (table->entries) {
        table->size = size;
        table->entries[size] = none;
    }
    return table->entries != NULL;
}

static void free_table(catalogue *book, edit_table *table) {
    budget_release(book->memory, table->entries, (table->size + 1u) * sizeof *table->entries);
    *table = (edit_table){0};
}

static bool tabulate(catalogue *book, int bonds, int ends, edit change, int position) {
    pattern_list *list = &book->lists[bonds][ends];
    int bonds_before = bonds + edit_changes[change].bonds;
    int ends_before = ends + edit_changes[change].ends;
    int edited = change == UNORDER || change == EXCHANGE ? 2
                 : bonds_before < bonds                  ? bonds - bonds_before
                                                         : 0;
    if (position + edited > bonds || ends_before > 2 || (change == MIRROR && position > 0)) {
        return true;
    }
    const pattern_list *before = &book->lists[bonds_before][ends_before];
    edit_table *table = &list->tables[change][position];
    if (before->size == 0) {
        return true;
    }
    if (!new_table(book, table, list->size, before->size)) {
        return false;
    }
    bool ties_ends = ends_are_tied(ends_before) && !ends_are_tied(ends);
    for (uint32_t number = 0; number < list->size && !has_failed(book->status); number++) {
        pattern p = pattern_at(list, bonds, number);
        bool exists = pattern_edit(&p, change, position) && (!ties_ends || tie_ends(&p));
        table->entries[number] = exists ? *slot_for(before, key_of(&p)) : before->size;
    }
    return !has_failed(book->status);
}

/* Turns the table that exchanges a pair, left in UNORDER's place, into the three tables of order.
 */
static bool order_pairs(catalogue *book, pattern_list *list, int position) {
    uint32_t *exchanged = list->tables[UNORDER][position].entries, count = 0;
    edit_table *in_order = &list->tables[IN_ORDER][position];
    edit_table *out_of_order = &list->tables[OUT_OF_ORDER][position];
    for (uint32_t number = 0; number < list->size; number++) {
        count += number <= exchanged[number];
    }
    if (!new_table(book, in_order, count, list->size) ||
        !new_table(book, out_of_order, count, list->size)) {
        return false;
    }
    for (uint32_t number = 0, pair = 0; number < list->size; number++) {
        if (number <= exchanged[number]) {
            in_order->entries[pair] = number;
            out_of_order->entries[pair] = exchanged[number];
            exchanged[number] = pair++;
        } else {
            exchanged[number] = exchanged[exchanged[number]];
        }
    }
    exchanged[list->size] = count;
    return true;
}

static bool needs_tabulating(const model *rules, edit change) {
    return change == UNORDER    ? rules->forgets_order
           : change == EXCHANGE ? rules->strands_cross && !rules->forgets_order
                                : change != IN_ORDER && change != OUT_OF_ORDER;
}

static bool tabulate_position(catalogue *book, int bonds, int ends, int position) {
    pattern_list *list = &book->lists[bonds][ends];
    for (edit change = ADD_JOIN; change < EDIT_COUNT; change++) {
        if (needs_tabulating(&book->shape->rules, change) &&
            !tabulate(book, bonds, ends, change, position)) {
            return false;
        }
    }
    return !list->tables[UNORDER][position].entries || order_pairs(book, list, position);
}

typedef struct {
    catalogue *book;
    atomic_int next;
} building;

/* Both kinds of job are taken with the most bonds first, so that the threads finish together. */
static void take_lists(void *context, int thread) {
    (void)thread;
    building *job = context;
    catalogue *book = job->book;
    const tm_strip *strip = &book->shape->strip;
    for (int i; (i = atomic_fetch_sub(&job->next, 1) - 1) >= 0;) {
        int bonds = i / 3, ends = i % 3;
        listing l = listing_for(book, bonds, ends);
        if ((bonds + ends) % 2 == 0 && !(strip->closed && ends) &&
            (!list_patterns(&l, 0, 0, bonds ? ends : 0, (height){0}) ||
             (l.list->size && !index_patterns(book, l.list, bonds, ends)))) {
            record_failure(book->status, TM_OUT_OF_MEMORY);
        }
    }
}

static void take_tables(void *context, int thread) {
    (void)thread;
    building *job = context;
    catalogue *book = job->book;
    for (int i; !has_failed(book->status) && (i = atomic_fetch_sub(&job->next, 1) - 1) >= 0;) {
        int position = i % (MAX_CUT_BONDS + 1), list = i / (MAX_CUT_BONDS + 1);
        int bonds = list / 3, ends = list % 3;
        if (position <= bonds && book->lists[bonds][ends].size &&
            !tabulate_position(book, bonds, ends, position)) {
            record_failure(book->status, TM_OUT_OF_MEMORY);
        }
    }
}

static void free_hash_tables(catalogue *book) {
    for (int i = 0; i < 3 * (book->max_bonds + 1); i++) {
        buffer_release(&book->lists[i / 3][i % 3].keys, book->memory);
        buffer_release(&book->lists[i / 3][i % 3].slots, book->memory);
    }
}

void catalogue_build(catalogue *book, const geometry *shape, pool *threads, budget *memory,
                     atomic_int *status) {
    memset(book, 0, sizeof *book);
    book->memory = memory;
    book->status = status;
    book->shape = shape;
    book->max_bonds = max_cut_bonds(shape);

    building job = {book, 3 * (book->max_bonds + 1)};
    pool_run(threads, take_lists, &job);
    atomic_store(&job.next, 3 * (book->max_bonds + 1) * (MAX_CUT_BONDS + 1));
    pool_run(threads, take_tables, &job);
    free_hash_tables(book);
}

void catalogue_free(catalogue *book) {
    for (int i = 0; i < 3 * (book->max_bonds + 1); i++) {
        pattern_list *list = &book->lists[i / 3][i % 3];
        buffer_release(&list->profiles, book->memory);
        for (edit change = ADD_JOIN; change < EDIT_COUNT; change++) {
            for (int position = 0; position <= i / 3; position++) {
                free_table(book, &list->tables[change][position]);
            }
        }
    }
}

uint32_t longest_pattern_list(const catalogue *book) {
    uint32_t longest = 0;
    for (int i = 0; i < 3 * (book->max_bonds + 1); i++) {
        uint32_t size = book->lists[i / 3][i % 3].size;
        longest = size > longest ? size : longest;
    }
    return longest;
}
