#include "dense/program.h"

/* A family of a group. While the current site holds the content, its row's digit is 0. */
typedef struct {
    end_set behind;
    site_content content;
    uint32_t digits;
} local_key;

/* One of the terms that a step gives a family. Those of one family are a list, numbered from 1. */
typedef struct {
    real_term term;
    uint32_t next;
} listed_term;

typedef struct {
    program *code;
    const program_setting *setting;
    const dense_window *window;
    int above, below;
    uint32_t numbers; /* of the window's digits */

    /* By key: each family so far, as one term, or else with base NOWHERE; and the next step's. */
    real_term *families;
    uint32_t *first_terms;
    buffer listed;
    uint32_t listed_count;
} writer;

static const uint32_t NOWHERE = UINT32_MAX;

static uint32_t key_count(const writer *w) {
    return END_SETS * CONTENT_COUNT * w->numbers;
}

static uint32_t number_of(local_key key) {
    return (key.digits * CONTENT_COUNT + key.content) * END_SETS + key.behind;
}

static local_key key_numbered(uint32_t number) {
    return (local_key){(end_set)(number % END_SETS),
                       (site_content)(number / END_SETS % CONTENT_COUNT),
                       number / END_SETS / CONTENT_COUNT};
}

static uint32_t unit_of(const writer *w, int row) {
    return (uint32_t)numbers_of(w->setting->places, row - w->window->top);
}

static site_content content_at(const writer *w, local_key key, int row) {
    const layout *places = w->setting->places;
    return places->contents[key.digits / unit_of(w, row) % places->radix];
}

static local_key with_content(const writer *w, local_key key, int row, site_content content) {
    const layout *places = w->setting->places;
    uint32_t unit = unit_of(w, row), digit = 0;
    while (places->contents[digit] != content) {
        digit++;
    }
    key.digits += (digit - key.digits / unit % places->radix) * unit;
    return key;
}

static int strands_with(const writer *w, local_key key) {
    return w->above + w->below + strands_of(w->setting->places, key.digits) +
           strands_in(key.content);
}

static uint32_t patterns_of_key(const writer *w, local_key key) {
    return patterns_with(w->setting->book, strands_with(w, key), key.content);
}

/* The key of the family at a base, when the states rest in this row. False if it is not in use. */
static bool stored_key(const writer *w, uint32_t base, int row, local_key *key) {
    const layout *places = w->setting->places;
    uint32_t number = base - FIRST_FAMILY;
    bool is_in_a_site = 0 <= row && row < places->rows;
    if (number < w->numbers) {
        *key = (local_key){.digits = number};
        if (is_in_a_site) {
            key->content = content_at(w, *key, row);
            *key = with_content(w, *key, row, FREE);
        }
    } else if (is_in_a_site && places->extra_content != NO_CONTENT) {
        number -= w->numbers;
        *key = (local_key){.content = (site_content)places->extra_content,
                           .digits = row == w->window->top ? number * places->radix : number};
    } else {
        return false;
    }
    for (; key->behind < END_SETS; key->behind++) {
        if ((strands_with(w, *key) + ends_left_of(key->behind)) % 2 == 0 &&
            is_swept(w->setting->era, key->behind, (moment){w->window->column, row})) {
            return true;
        }
    }
    return false;
}

static uint32_t base_count(const writer *w) {
    return FIRST_FAMILY + w->numbers + w->numbers / w->setting->places->radix;
}

/* The family that a move leads to. False if the era has no use for it. */
static bool follow(const writer *w, const step *at, const move *m, local_key *key) {
    const era_plan *era = w->setting->era;
    int row = at->place.row, strands = strands_with(w, *key);
    end_set behind = key->behind;
    if (at->place.kind == DOWNWARD && row < era->shape.rows) {
        *key = with_content(w, *key, row, FREE);
    }
    if (row > 0) {
        *key = with_content(w, *key, row - 1, m->written);
    }
    key->content = m->content;
    key->behind = (end_set)(m->tally / era->shape.phases);
    bool follows_the_finish = strands == 0 && behind == BOTH_ENDS && m->begins_a_strand;
    bool closes_a_loop = m->edit_count > 0 && key->behind == NO_END && strands_with(w, *key) == 0;
    return !follows_the_finish && !closes_a_loop &&
           is_swept(era, key->behind, (moment){w->window->column, row});
}

static bool list_term(writer *w, local_key target, real_term term) {
    size_t used = w->listed_count * sizeof(listed_term);
    if (!buffer_reserve(&w->listed, w->setting->memory, used + sizeof(listed_term), used)) {
        return false;
    }
    uint32_t *first = &w->first_terms[number_of(target)];
    ((listed_term *)w->listed.data)[w->listed_count++] = (listed_term){term, *first};
    *first = w->listed_count;
    return true;
}

static bool list_moves(writer *w, const step *at, local_key key) {
    const program_setting *setting = w->setting;
    const geometry *shape = &setting->era->shape;
    int reached = at->place.row - (at->place.kind == DIAGONAL), ends = ends_left_of(key.behind);
    situation here = {key.content, reached < shape->rows ? content_at(w, key, reached) : FREE,
                      ends};
    int phase = phase_of(shape, w->window->column + is_first_step(at->place));
    move_range moves = moves_from(at, here, (int)key.behind * shape->phases + phase, 1);

    uint32_t rows_above = at->row_before < 0 ? 0 : key.digits % unit_of(w, at->row_before);
    chain_start from = {strands_with(w, key), ends,
                        w->above + strands_of(setting->places, rows_above),
                        patterns_of_key(w, key)};
    for (const move *m = moves.first; m < moves.end; m++) {
        local_key target = key;
        if (!follow(w, at, m, &target)) {
            continue;
        }
        const chain *edits = chain_for(setting->tables, setting->book, from, m);
        if (!edits) {
            return false;
        }
        real_term term = w->families[number_of(key)];
        int bonds = m->shift + (at->place.kind == DOWNWARD && m->written != FREE);
        term.weight += 2 * (uint32_t)bonds + m->factor - 1;
        term.table = edits->table.data;
        if (edits->is_possible && !list_term(w, target, term)) {
            return false;
        }
    }
    return true;
}

/* Adds the sum of a family's terms to the program. */
static bool write_sum(writer *w, local_key key, real_place to) {
    program *code = w->code;
    const listed_term *listed = w->listed.data;
    real_sum sum = {.to = to, .length = padded(patterns_of_key(w, key))};
    for (int looks_up = 0; looks_up < 2; looks_up++) {
        for (uint32_t i = w->first_terms[number_of(key)]; i; i = listed[i - 1].next) {
            size_t used = code->term_count * sizeof(real_term);
            if (!buffer_reserve(&code->terms, w->setting->memory, used + sizeof(real_term), used)) {
                return false;
            }
            if ((listed[i - 1].term.table != NULL) == looks_up) {
                ((real_term *)code->terms.data)[code->term_count++] = listed[i - 1].term;
                ++*(looks_up ? &sum.looked_up : &sum.plain);
            }
        }
    }
    size_t used = code->sum_count * sizeof sum;
    if (!buffer_reserve(&code->sums, w->setting->memory, used + sizeof sum, used)) {
        return false;
    }
    ((real_sum *)code->sums.data)[code->sum_count++] = sum;
    return true;
}

/* A family with one plain term is that term, and costs nothing. But what is stored must be copied,
 * as the last step writes over it. Until room.c places it, a sum's result is known by its number.
 */
static bool make_families(writer *w) {
    const listed_term *listed = w->listed.data;
    for (uint32_t number = 0; number < key_count(w); number++) {
        uint32_t first = w->first_terms[number];
        real_term *family = &w->families[number];
        *family = first ? listed[first - 1].term : (real_term){.from.base = NOWHERE};
        if (first && (listed[first - 1].next || family->table || family->from.base != OWN_ROOM)) {
            *family = (real_term){.from = {OWN_ROOM, (uint32_t)w->code->sum_count}};
            if (!write_sum(w, key_numbered(number), family->from)) {
                return false;
            }
        }
    }
    return true;
}

static void read_families(writer *w) {
    for (uint32_t number = 0; number < key_count(w); number++) {
        w->families[number] = (real_term){.from.base = NOWHERE};
    }
    local_key key;
    for (uint32_t base = FIRST_FAMILY; base < base_count(w); base++) {
        if (stored_key(w, base, w->window->first_row - 1, &key)) {
            w->families[number_of(key)].from.base = base;
            w->code->stored += patterns_of_key(w, key);
        }
    }
}

static bool store_families(writer *w) {
    local_key key;
    for (uint32_t base = FIRST_FAMILY; base < base_count(w); base++) {
        if (stored_key(w, base, w->window->last_row, &key)) {
            w->code->stored += patterns_of_key(w, key);
            if (!write_sum(w, key, (real_place){base, 0})) {
                return false;
            }
        }
    }
    return true;
}

/* A term is rounded once for each of its two bonds, once as it is weighted, and once for each term
 * that it is added to. */
static void count_work(writer *w) {
    const listed_term *listed = w->listed.data;
    int most_terms = 0;
    for (uint32_t number = 0; number < key_count(w); number++) {
        int terms = 0;
        for (uint32_t i = w->first_terms[number]; i; i = listed[i - 1].next) {
            terms++;
        }
        most_terms = terms > most_terms ? terms : most_terms;
        w->code->visits += terms ? patterns_of_key(w, key_numbered(number)) : 0;
    }
    w->code->roundings += 3 + most_terms;
}

static bool write_steps(writer *w) {
    read_families(w);
    for (int i = 0; i < w->window->step_count; i++) {
        w->listed_count = 0;
        memset(w->first_terms, 0, key_count(w) * sizeof *w->first_terms);
        for (uint32_t number = 0; number < key_count(w); number++) {
            if (w->families[number].from.base != NOWHERE &&
                !list_moves(w, &w->window->steps[i], key_numbered(number))) {
                return false;
            }
        }
        count_work(w);
        if (!(i + 1 < w->window->step_count ? make_families(w) : store_families(w))) {
            return false;
        }
    }
    return true;
}

bool program_write(program *code, const program_setting *setting, const dense_window *window,
                   int above, int below) {
    budget *memory = setting->memory;
    writer w = {code,  setting, window,
                above, below,   .numbers = (uint32_t)numbers_of(setting->places, window->digits)};
    size_t bytes = key_count(&w) * (sizeof *w.families + sizeof *w.first_terms);
    if (!(w.families = budget_allocate(memory, bytes))) {
        return false;
    }
    w.first_terms = (uint32_t *)(w.families + key_count(&w));
    bool is_written = write_steps(&w) && assign_room(code->sums.data, code->sum_count,
                                                     code->terms.data, &code->room, memory);
    buffer_release(&w.listed, memory);
    budget_release(memory, w.families, bytes);
    return is_written;
}

void program_free(program *code, budget *memory) {
    buffer_release(&code->sums, memory);
    buffer_release(&code->terms, memory);
}
