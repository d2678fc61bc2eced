/* Every column has the same operator, so columns are not counted. States wait in a layer for the
 * horizontal bonds behind them. Each layer is swept through one column and hands its states to
 * later layers, which leaves a state with a short polynomial in w alone.
 */
#include "sweep.h"

#include "crew.h"
#include "progress.h"
#include "status.h"

typedef struct {
    tm_run *run;
    geometry shape;
    catalogue book;
    column plan;
    crew team;
    layer_index extent, current;
    block_list *layers;
    block_list between_windows, complete;
} sweep;

static size_t layer_count(const sweep *s) {
    return (size_t)s->extent.top_cap * (size_t)s->extent.bottom_cap * (size_t)s->extent.h;
}

static block_list *layer_at(const sweep *s, layer_index at) {
    return &s->layers[(at.top_cap * s->extent.bottom_cap + at.bottom_cap) * s->extent.h + at.h];
}

static destination to_next_window(void *context, family_key key) {
    (void)key;
    return (destination){.list = &((sweep *)context)->between_windows};
}

static destination to_later_layer(void *context, family_key key) {
    sweep *s = context;
    uint32_t occupied = key.occupied;
    const geometry *shape = &s->shape;
    if (!occupied) {
        /* A route must start in the first column, to be flush with the left edge. */
        return (destination){.list = key.tally == UNSTARTED ? NULL : &s->complete};
    }
    layer_index to = s->current;
    to.top_cap += (occupied & shape->top_cap_row) != 0;
    to.bottom_cap += (occupied & shape->bottom_cap_row) != 0;
    to.h += __builtin_popcount(occupied & ~(shape->top_cap_row | shape->bottom_cap_row));
    if (vertical_limit(shape, layer_charge(shape, to)) < 0 || to.top_cap >= s->extent.top_cap ||
        to.bottom_cap >= s->extent.bottom_cap) {
        return (destination){0};
    }
    if (to.top_cap != to.bottom_cap) {
        return (destination){.list = is_swept(to) ? layer_at(s, to) : NULL};
    }
    /* With equal caps, keep the heavier-bottomed of two mirror images: a bottom cap that has just
     * caught up comes from a layer that was swept, and a top cap that has does not. */
    family_key image = mirror_image(shape, key);
    bool paired = image.tally != TM_NO_MIRROR;
    if (paired && occupied < image.occupied) {
        return (destination){0};
    }
    return (destination){layer_at(s, to), paired && occupied > image.occupied};
}

/* A block of finished routes has one record. */
static bool collect_terms(sweep *s, const block *complete) {
    tm_run *run = s->run;
    size_t used = run->term_count * sizeof(tm_term);
    if (!buffer_reserve(&run->terms, &run->memory, used + complete->powers * sizeof(tm_term),
                        used)) {
        return false;
    }
    record_header header;
    memcpy(&header, complete->records, sizeof header);
    const uint8_t *coefficient = complete->records + sizeof header;
    for (int power = 0; power < header.powers; power++) {
        static const uint8_t zero[TM_COUNT_BYTES];
        tm_term term = {.tally = complete->key.tally,
                        .top_cap = (uint8_t)s->current.top_cap,
                        .bottom_cap = (uint8_t)s->current.bottom_cap,
                        .h = (uint8_t)s->current.h,
                        .v = (uint8_t)((header.low + power) * bonds_per_power(&s->shape))};
        memcpy(term.count, coefficient, header.width);
        coefficient += header.width;
        if (memcmp(term.count, zero, sizeof zero) != 0) {
            ((tm_term *)run->terms.data)[run->term_count++] = term;
        }
    }
    return true;
}

static const step *step_for(const sweep *s, int row) {
    int cap_length = row == 1 && s->shape.top_cap_row ? s->current.top_cap : s->current.bottom_cap;
    return &s->plan.steps[row][cap_length > 0];
}

static void sweep_column(sweep *s, progress *meter) {
    window w = {.route_context = s};
    for (int laid = 0; laid <= s->shape.rows; laid++) {
        w.limit[laid] = vertical_limit(&s->shape, layer_charge(&s->shape, s->current) + laid);
    }
    int windows = s->plan.window_count;
    for (int number = 0; number < windows; number++) {
        w.plan = s->plan.windows[number];
        for (int i = 0; i < w.plan.step_count; i++) {
            w.steps[i] = step_for(s, w.plan.first_row + i);
        }
        w.route = number + 1 < windows ? to_next_window : to_later_layer;
        sweep_window(&s->team, &w, number == 0 ? layer_at(s, s->current) : &s->between_windows);
        atomic_store(&s->run->progress, progress_advance(meter, s->current, 1.0 / windows));
    }
    for (const block *b = atomic_load(&s->complete.first); b; b = b->next) {
        if (!collect_terms(s, b)) {
            record_failure(&s->run->status, TM_OUT_OF_MEMORY);
        }
    }
    block_list_free(&s->complete, &s->run->memory);
}

/* The polynomial 1, written out to the last power as every polynomial is. */
static bool plant_start(sweep *s) {
    family_key key = {.ends_left = s->shape.strip.closed ? 0 : 2, .tally = UNSTARTED};
    int powers = vertical_limit(&s->shape, 0) / bonds_per_power(&s->shape) + 1;
    uint8_t records[sizeof(record_header) + TM_MAX_BONDS + 1] = {[sizeof(record_header)] = 1};
    memcpy(records, &(record_header){.powers = (uint8_t)powers, .width = 1}, sizeof(record_header));
    block start = {.key = key,
                   .states = 1,
                   .powers = (size_t)powers,
                   .bytes = sizeof(record_header) + (size_t)((powers - 1) / power_spacing(key) + 1),
                   .width = 1};
    block *b = block_new(&s->run->memory, &start, records);
    if (b) {
        block_list_add(s->layers, b);
    }
    return b != NULL;
}

/* A cap grows by one bond a column at most, so in this order only two values of top_cap have
 * states waiting at any time. */
static void sweep_layers(sweep *s) {
    progress meter = progress_start(&s->shape, s->extent);
    layer_index *at = &s->current;
    for (at->top_cap = 0; at->top_cap < s->extent.top_cap; at->top_cap++) {
        for (at->bottom_cap = 0; at->bottom_cap < s->extent.bottom_cap; at->bottom_cap++) {
            for (at->h = 0; at->h < s->extent.h; at->h++) {
                if (has_failed(&s->run->status)) {
                    return;
                }
                if (atomic_load(&layer_at(s, *at)->first)) {
                    sweep_column(s, &meter);
                }
            }
        }
    }
}

static void count_strip(sweep *s, tm_run *run) {
    int span = run->strip.max_horizontal + 1;
    memset(s, 0, sizeof *s);
    s->run = run;
    s->extent =
        (layer_index){run->strip.top_cap ? span : 1, run->strip.bottom_cap ? span : 1, span};
    geometry_init(&s->shape, &run->strip);

    buffer layers = {0};
    group blank = {.shape = &s->shape,
                   .book = &s->book,
                   .code = vector_code_for(run->resources.isa),
                   .memory = &run->memory,
                   .status = &run->status};
    if (crew_start(&s->team, &blank, run->resources.threads) &&
        buffer_reserve(&layers, &run->memory, layer_count(s) * sizeof *s->layers, 0)) {
        s->layers = memset(layers.data, 0, layer_count(s) * sizeof *s->layers);
        catalogue_build(&s->book, &s->shape, model_for(&run->strip), &s->team.threads, &run->memory,
                        &run->status);
        record_failure(&run->status, column_plan(&s->plan, &s->shape, &s->book, &run->memory));
        if (!plant_start(s)) {
            record_failure(&run->status, TM_OUT_OF_MEMORY);
        }
        sweep_layers(s);
        for (size_t i = 0; i < layer_count(s); i++) {
            block_list_free(&s->layers[i], &run->memory);
        }
        column_free(&s->plan, &run->memory);
        catalogue_free(&s->book);
    } else {
        record_failure(&run->status, TM_OUT_OF_MEMORY);
    }
    crew_stop(&s->team, &run->statistics);
    buffer_release(&layers, &run->memory);
}

void sweep_strip(tm_run *run) {
    sweep *s = budget_allocate(&run->memory, sizeof *s);
    if (!s) {
        record_failure(&run->status, TM_OUT_OF_MEMORY);
        return;
    }
    count_strip(s, run);
    budget_release(&run->memory, s, sizeof *s);
}
