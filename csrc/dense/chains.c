#include "dense/chains.h"

#include "numbers/reals.h"

/* False if there is no memory. */
static bool join_tables(chain *made, const catalogue *book, chain_start from, budget *memory) {
    const edit_table *tables[MAX_EDITS];
    int strands = from.strands, ends = from.ends_left;
    for (int i = 0; i < made->edit_count; i++) {
        placed_edit e = made->edits[i];
        strands -= edit_changes[e.undo].bonds;
        ends -= edit_changes[e.undo].ends;
        tables[i] = &book->lists[strands][ends].tables[e.undo][from.above + e.offset];
        if (!tables[i]->entries) {
            return true;
        }
    }
    uint32_t patterns = tables[made->edit_count - 1]->size, length = padded(patterns);
    if (!buffer_resize(&made->table, memory, length * sizeof(uint32_t), 0)) {
        return false;
    }
    uint32_t *entries = made->table.data;
    bool changes_nothing = patterns == from.patterns;
    for (uint32_t number = 0; number < length; number++) {
        uint32_t before = number < patterns ? number : patterns;
        for (int i = made->edit_count; i-- > 0;) {
            before = tables[i]->entries[before];
        }
        entries[number] = before;
        made->is_possible |= before != from.patterns;
        changes_nothing &= number >= patterns || before == number;
    }
    if (changes_nothing || !made->is_possible) {
        buffer_release(&made->table, memory);
    }
    return true;
}

const chain *chain_for(chains *all, const catalogue *book, chain_start from, const move *m) {
    static const chain NO_EDITS = {.is_possible = true};
    if (m->edit_count == 0) {
        return &NO_EDITS;
    }
    size_t bytes = m->edit_count * sizeof *m->edits;
    chain **link = &all->found[from.strands][from.ends_left][from.above];
    for (; *link; link = &(*link)->next) {
        if ((*link)->edit_count == m->edit_count && memcmp((*link)->edits, m->edits, bytes) == 0) {
            return *link;
        }
    }
    if (!(*link = budget_allocate(all->memory, sizeof **link))) {
        return NULL;
    }
    **link = (chain){.edit_count = m->edit_count};
    memcpy((*link)->edits, m->edits, bytes);
    return join_tables(*link, book, from, all->memory) ? *link : NULL;
}

void chains_free(chains *all) {
    enum { MOST = MAX_CUT_BONDS + 1 };
    for (int i = 0; i < MOST * 3 * MOST; i++) {
        for (chain *each = all->found[i / (3 * MOST)][i / MOST % 3][i % MOST], *next; each;
             each = next) {
            next = each->next;
            buffer_release(&each->table, all->memory);
            budget_release(all->memory, each, sizeof *each);
        }
    }
}
