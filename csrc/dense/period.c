#include "dense/period.h"

#include "runtime/status.h"

enum { MAX_FAMILIES = 1024, GROUPS_AT_ONCE = 4 };

/* Each window is one pass through memory, which costs more than a group that outgrows its cache. */
static int rows_in_a_window(const program_setting *setting) {
    int rows = setting->era->bridges->window_rows;
    rows = rows ? rows : MAX_WINDOW_ROWS;
    while (numbers_of(setting->places, rows + 1) > MAX_FAMILIES) {
        rows--;
    }
    return rows;
}

static program *program_for(const window_programs *window, int above, int below) {
    return (program *)window->programs.data + above * (window->most_below + 1) + below;
}

static size_t program_count(const window_programs *window) {
    return (size_t)((window->most_above + 1) * (window->most_below + 1));
}

static tm_status write_programs(period *sweep, const program_setting *setting,
                                const dense_window *window, const atomic_int *status) {
    int in_a_row = setting->places->radix == 4 ? 2 : 1, roundings = 0;
    window_programs *made = &sweep->windows[sweep->window_count];
    *made = (window_programs){.top = window->top,
                              .digits = window->digits,
                              .most_above = in_a_row * window->top,
                              .most_below = in_a_row *
                                            (setting->places->rows - window->top - window->digits)};
    if (!buffer_resize(&made->programs, setting->memory, program_count(made) * sizeof(program),
                       0)) {
        return TM_OUT_OF_MEMORY;
    }
    memset(made->programs.data, 0, made->programs.capacity);
    sweep->window_count++;
    for (int above = 0; above <= made->most_above; above++) {
        for (int below = 0; below <= made->most_below && !has_failed(status); below++) {
            program *code = program_for(made, above, below);
            if (!program_write(code, setting, window, above, below)) {
                return TM_OUT_OF_MEMORY;
            }
            sweep->room = code->room > sweep->room ? code->room : sweep->room;
            roundings = code->roundings > roundings ? code->roundings : roundings;
        }
    }
    sweep->roundings += roundings;
    return TM_OK;
}

static void add_window(period *sweep, const program_setting *setting, dense_window window,
                       atomic_int *status) {
    const geometry *shape = &setting->era->shape;
    window.top = window.first_row > 0 ? window.first_row - 1 : 0;
    window.digits = window.last_row + (window.last_row < shape->rows) - window.top;
    for (int row = window.first_row; row <= window.last_row; row++) {
        step_place places[MAX_STEPS_IN_A_ROW];
        for (int i = 0, count = steps_in_row(shape, row, places); i < count; i++) {
            step *next = &window.steps[window.step_count++];
            record_failure(status, step_init(next, shape, places[i], false, setting->memory));
        }
    }
    if (!has_failed(status)) {
        record_failure(status, write_programs(sweep, setting, &window, status));
    }
    for (int i = 0; i < window.step_count; i++) {
        step_free(&window.steps[i], setting->memory);
    }
}

/* With three rows or more to a window, none is left with fewer than two. Its first step can then
 * read all that is stored before its last writes, and a site is not parted from its ends. */
void period_build(period *sweep, const program_setting *setting, atomic_int *status) {
    const geometry *shape = &setting->era->shape;
    int most = rows_in_a_window(setting), count = (shape->rows + most) / most;
    for (int column = 0; column < shape->phases; column++) {
        for (int i = 0, row = 0; i < count; i++) {
            int first = row;
            row += (shape->rows + 1 - row) / (count - i);
            dense_window window = {.column = column, .first_row = first, .last_row = row - 1};
            add_window(sweep, setting, window, status);
        }
    }
}

void period_free(period *sweep, budget *memory) {
    for (window_programs *window = sweep->windows; window < sweep->windows + sweep->window_count;
         window++) {
        for (size_t i = 0; i < program_count(window); i++) {
            program_free((program *)window->programs.data + i, memory);
        }
        buffer_release(&window->programs, memory);
    }
}

typedef struct {
    const workshop *shop;
    const window_programs *window;
    double weights[WEIGHTS];
    size_t numbers_above, numbers_within;
    atomic_llong groups_left;
    atomic_ullong visits, stored;
} passing;

static void find_families(const passing *pass, const buffer *lines, size_t count, size_t group,
                          double **bases) {
    size_t above = group % pass->numbers_above, below = group / pass->numbers_above;
    const uint32_t *line =
        (const uint32_t *)lines->data + above + pass->numbers_above * count * below;
    for (size_t i = 0; i < count; i++) {
        bases[i] = pass->shop->states + (size_t)line[i * pass->numbers_above] * LINE_REALS;
    }
}

/* The fullest groups are the largest, and go first. */
static void take_groups(void *context, int thread) {
    passing *pass = context;
    const workshop *shop = pass->shop;
    const layout *places = shop->places;
    double *bases[FIRST_FAMILY + 2 * MAX_FAMILIES];
    bases[OWN_ROOM] = shop->rooms + (size_t)thread * shop->room;
    uint64_t visits = 0, stored = 0;
    for (long long end; (end = atomic_fetch_sub(&pass->groups_left, GROUPS_AT_ONCE)) > 0 &&
                        !has_failed(shop->status);) {
        size_t group = end > GROUPS_AT_ONCE ? (size_t)end - GROUPS_AT_ONCE : 0;
        for (; group < (size_t)end; group++) {
            size_t within = pass->numbers_within;
            find_families(pass, &places->lines, within, group, bases + FIRST_FAMILY);
            if (places->extra_content != NO_CONTENT) {
                find_families(pass, &places->extra_lines, within / places->radix, group,
                              bases + FIRST_FAMILY + within);
            }
            const program *code =
                program_for(pass->window, strands_of(places, group % pass->numbers_above),
                            strands_of(places, group / pass->numbers_above));
            shop->code->sum_reals(&(real_sums){code->sums.data, code->terms.data, code->sum_count},
                                  bases, pass->weights);
            visits += code->visits;
            stored += code->stored;
        }
    }
    atomic_fetch_add(&pass->visits, visits);
    atomic_fetch_add(&pass->stored, stored);
}

void period_run(const period *sweep, const workshop *shop, double x, tm_statistics *statistics) {
    passing pass = {.shop = shop, .weights = {1, 2}};
    for (int i = 2; i < WEIGHTS; i++) {
        pass.weights[i] = x * pass.weights[i - 2];
    }
    for (int i = 0; i < sweep->window_count; i++) {
        pass.window = &sweep->windows[i];
        pass.numbers_above = numbers_of(shop->places, pass.window->top);
        pass.numbers_within = numbers_of(shop->places, pass.window->digits);
        atomic_store(&pass.groups_left,
                     (long long)numbers_of(shop->places, shop->places->rows - pass.window->digits));
        pool_run(shop->threads, take_groups, &pass);
    }
    statistics->state_visits += atomic_load(&pass.visits);
    statistics->bytes_moved += atomic_load(&pass.stored) * sizeof(double);
}
