#include "dense/layout.h"

void layout_init(layout *places, const geometry *shape) {
    const model *rules = &shape->rules;
    *places = (layout){.rows = shape->rows, .radix = 2, .contents = {FREE, ONE_STRAND}};
    if (shape->strip.grid.diagonals) {
        places->contents[places->radix++] = TAKEN;
        places->contents[places->radix] = TWO_STRANDS;
        places->radix += rules->strands_cross;
        places->extra_content = rules->strands_cross ? THREE_STRANDS : NO_CONTENT;
    } else {
        places->extra_content = rules->strands_cross      ? TWO_STRANDS
                                : rules->remembers_visits ? TAKEN
                                                          : NO_CONTENT;
    }
}

/* There are as many patterns with both ends to come, and tied, as with none. */
uint32_t patterns_with(const catalogue *book, int strands, site_content content) {
    const pattern_list *list = &book->lists[strands][strands % 2];
    bool is_unordered = content == TWO_STRANDS && book->shape->rules.forgets_order;
    return is_unordered ? list->tables[IN_ORDER][0].size : list->size;
}

/* Places the families of one parity from `start` on, and gives their end. */
static size_t place(layout *places, const catalogue *book, bool extra, int parity, size_t start) {
    if (extra && places->extra_content == NO_CONTENT) {
        return start;
    }
    site_content content = extra ? (site_content)places->extra_content : FREE;
    uint32_t *lines = extra ? places->extra_lines.data : places->lines.data;
    for (size_t number = 0, count = numbers_of(places, places->rows - extra); number < count;
         number++) {
        int strands = strands_of(places, number) + strands_in(content);
        if (strands % 2 == parity) {
            lines[number] = (uint32_t)(start / LINE_REALS);
            start += padded(patterns_with(book, strands, content));
        }
    }
    return (start + SKETCH_REALS - 1) / SKETCH_REALS * SKETCH_REALS;
}

bool layout_build(layout *places, const catalogue *book, budget *memory) {
    size_t bytes = numbers_of(places, places->rows) * sizeof(uint32_t);
    if (!buffer_resize(&places->lines, memory, bytes, 0) ||
        !buffer_resize(&places->extra_lines, memory, bytes / places->radix, 0)) {
        return false;
    }
    places->even_start = place(places, book, true, 0, 0);
    places->odd_start = place(places, book, false, 0, places->even_start);
    size_t odd_end = place(places, book, false, 1, places->odd_start);
    size_t totals_end = 2 * places->odd_start - places->even_start;
    places->odd_end = odd_end > totals_end ? odd_end : totals_end;
    places->size = place(places, book, true, 1, places->odd_end);
    return places->size / LINE_REALS <= UINT32_MAX;
}

void layout_free(layout *places, budget *memory) {
    buffer_release(&places->lines, memory);
    buffer_release(&places->extra_lines, memory);
}
