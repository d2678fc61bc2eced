/* Every column has the same operator, so columns are not counted. States wait in a layer for the
 * horizontal bonds behind them. Each layer is swept through one column and hands its states to
 * later layers, which leaves a state with a short polynomial in w alone.
 */
#include "sweep/sweep.h"

#include "sweep/crew.h"
#include "sweep/meaning.h"
#include "sweep/progress.h"
#include "sweep/terms.h"

typedef struct {
    tm_run *run;
    geometry shape;
    catalogue book;
    column plan;
    const vector_code *code;
    crew team;
    depot *store;
    layer_index current;
    int window;

    pthread_mutex_t terms_lock;
    tm_statistics resumed;                        /* the work of earlier runs */
    double started_cpu_seconds, parallel_seconds; /* of this thread */
} sweep;

static int to_later_layer(const sweep *s, family_key key, track_range tracks,
                          destination to[MOST_PARTS]) {
    const geometry *shape = &s->shape;
    slot_set occupied = strands_among(shape, key.occupied);
    if (!occupied) {
        /* A route must start in the first column, to be flush with the left edge. */
        to[0] = (destination){{.window = FINISHED}, tracks, 0, AS_IT_IS};
        return key.tally != UNSTARTED;
    }
    layer_index next = s->current;
    next.bottom_cap += (occupied & shape->bottom_cap_row) != 0;
    next.other_bonds += charge_of(shape, key.occupied & ~shape->bottom_cap_row);
    if (vertical_limit(shape, layer_charge(next) - key.diagonals) < 0 ||
        next.bottom_cap >= shape->bottom_caps) {
        return 0;
    }
    /* Where a shorter top cap is the mirror image of a shorter bottom cap, it is never swept. */
    place onward = {.layer = layer_number(shape, next)};
    int growth = (occupied & shape->top_cap_row) != 0, count = 0;
    bool has_mirror = shape->strip.tallies.mirror[key.ends_left][key.tally] != TM_NO_MIRROR;
    int equal = has_mirror ? next.bottom_cap - growth : -1, first = tracks.first,
        end = first + tracks.count;
    if (first <= equal && equal < end) {
        /* With equal caps, keep one of two mirror images. A bottom cap that has just caught up
         * comes from a layer that was swept, and a top cap that has does not. */
        bool alone = mirror_rows(shape, occupied) == occupied;
        int views = alone ? AS_IT_IS : AS_IT_IS | AS_MIRROR_IMAGE;
        if (!yields_to_its_image(shape, occupied, shape->rows)) {
            to[count++] = (destination){onward, {(uint8_t)equal, 1}, growth, views};
        }
    }
    first = first > equal ? first : equal + 1;
    end -= end + growth > shape->strip.max_horizontal + 1;
    if (first < end && band_of(first + growth) != band_of(end - 1 + growth)) {
        to[count++] = (destination){onward, {(uint8_t)--end, 1}, growth, AS_IT_IS};
    }
    if (first < end) {
        track_range longer = {(uint8_t)first, (uint8_t)(end - first)};
        to[count++] = (destination){onward, longer, growth, AS_IT_IS};
    }
    return count;
}

static int route(void *context, family_key key, track_range tracks, destination to[MOST_PARTS]) {
    const sweep *s = context;
    if (s->window + 1 == s->plan.window_count) {
        return to_later_layer(s, key, tracks, to);
    }
    to[0] = (destination){{.window = s->window + 1}, tracks, 0, AS_IT_IS};
    return 1;
}

static tm_status collect_terms(sweep *s, family_key key, track_range tracks, int lowest_power,
                               const planes *sums) {
    ledger *so_far = &s->run->so_far;
    int count = (int)sums->powers * tracks.count;
    bool is_charged = !s->shape.strip.charge_shorter_cap;
    int h = s->current.other_bonds + charge_of(&s->shape, key.occupied) - key.diagonals;
    size_t used = so_far->term_count * sizeof(tm_term);
    if (!buffer_reserve(&so_far->terms, &s->run->memory, used + (size_t)count * sizeof(tm_term),
                        used)) {
        return TM_OUT_OF_MEMORY;
    }
    for (int i = 0; i < count; i++) {
        static const uint8_t zero[TM_COUNT_BYTES];
        int power = lowest_power + i / tracks.count, cap = tracks.first + i % tracks.count;
        tm_term term = {.tally = key.tally,
                        .top_cap = (uint8_t)cap,
                        .bottom_cap = (uint8_t)s->current.bottom_cap,
                        .h = (uint8_t)(h - (is_charged ? cap : 0)),
                        .v = (uint8_t)(power * bonds_per_power(&s->shape)),
                        .diagonals = key.diagonals};
        if (!digits_to_count(sums->words + i, sums->digits, plane_words(sums), s->plan.digit_bits,
                             term.count)) {
            return TM_OVERFLOW;
        }
        if (term.top_cap >= term.bottom_cap && memcmp(term.count, zero, sizeof zero) != 0) {
            ((tm_term *)so_far->terms.data)[so_far->term_count++] = term;
        }
    }
    return TM_OK;
}

static tm_status finish(void *context, family_key key, track_range tracks, int lowest_power,
                        const planes *sums) {
    sweep *s = context;
    pthread_mutex_lock(&s->terms_lock);
    tm_status status = collect_terms(s, key, tracks, lowest_power, sums);
    pthread_mutex_unlock(&s->terms_lock);
    return status;
}

static void take_stock(sweep *s) {
    tm_statistics *statistics = &s->run->so_far.statistics;
    *statistics = s->resumed;
    statistics->cpu_seconds += thread_cpu_seconds() - s->started_cpu_seconds;
    crew_add_work(&s->team, statistics);
}

/* False once the run has failed. */
static bool sweep_layer(sweep *s, int number, progress *meter) {
    ledger *so_far = &s->run->so_far;
    s->current = layer_numbered(&s->shape, number);
    window w = {.steps = s->plan.steps,
                .digit_bits = s->plan.digit_bits,
                .bottom_cap = s->current.bottom_cap,
                .charge = layer_charge(s->current),
                .store = s->store,
                .route = route,
                .finish = finish,
                .context = s};
    size_t earlier_terms = so_far->term_count;
    for (s->window = 0; s->window < s->plan.window_count && w.charge <= most_charge(&s->shape);
         s->window++) {
        consignment groups;
        if (!depot_take(s->store, (place){number, s->window}, so_far->statistics.state_visits,
                        &groups)) {
            return false;
        }
        if (groups.is_empty) {
            break;
        }
        w.plan = s->plan.windows[s->window];
        double started = thread_cpu_seconds();
        sweep_window(&s->team, &w, &groups);
        s->parallel_seconds += thread_cpu_seconds() - started;
        depot_finish(s->store);
        take_stock(s);
        double part = (s->window + 1.0) / s->plan.window_count;
        if (!has_failed(&s->run->state.status)) {
            atomic_store(&s->run->state.progress, progress_at(meter, number, part));
        }
    }
    record_failure(&s->run->state.status, add_like_terms(so_far, earlier_terms));
    so_far->next_layer = number + 1;
    return s->window == 0 || depot_between_layers(s->store, so_far);
}

/* The polynomial 1, written out to the last power as every polynomial is. */
static void plant_start(sweep *s) {
    uint8_t powers = (uint8_t)(vertical_limit(&s->shape, 0) / bonds_per_power(&s->shape) + 1);
    uint64_t one[TM_MAX_BONDS + OCTET] = {1};
    struct __attribute__((packed)) {
        family_header family;
        uint8_t powers, lowest_power, plane[sizeof one];
    } start = {{.ends_left = s->shape.strip.closed ? 0 : 2,
                .tally = UNSTARTED,
                .tracks = {0, 1},
                .digits = 1,
                .powers = powers},
               powers,
               0,
               {0}};
    const uint8_t *end = s->code->squeeze(one, (size_t)(powers + OCTET - 1) / OCTET, start.plane);
    block_label label = {.tracks = {0, 1},
                         .digits = 1,
                         .views = AS_IT_IS,
                         .states = 1,
                         .powers = powers,
                         .bytes = (uint64_t)(end - (const uint8_t *)&start)};
    depot_put(s->store, (place){0}, &label, 1, (const uint8_t *)&start);
}

static void sweep_layers(sweep *s) {
    tm_run *run = s->run;
    progress meter = progress_start(&s->shape);
    int first = run->so_far.next_layer;
    s->resumed = run->so_far.statistics;
    atomic_store(&run->state.progress, progress_at(&meter, first, 0));
    atomic_store(&run->state.resumed_at, progress_at(&meter, first, 0));
    if (first == 0 && run->resources.peers.rank == 0) {
        plant_start(s);
    }
    double started = thread_cpu_seconds();
    for (int number = first; number < layer_count(&s->shape) && sweep_layer(s, number, &meter);) {
        number++;
    }
    take_stock(s);
    run->so_far.statistics.serial_seconds = thread_cpu_seconds() - started - s->parallel_seconds;
}

static void prepare(sweep *s, tm_run *run, uint64_t all_threads) {
    atomic_int *status = &run->state.status;
    memset(s, 0, sizeof *s);
    s->run = run;
    s->started_cpu_seconds = thread_cpu_seconds();
    pthread_mutex_init(&s->terms_lock, NULL);
    geometry_init(&s->shape, &run->strip);
    s->code = vector_code_for(run->resources.isa);
    group blank = {.shape = &s->shape,
                   .book = &s->book,
                   .code = s->code,
                   .memory = &run->memory,
                   .status = status};
    if (!crew_start(&s->team, &blank, run->resources.threads)) {
        record_failure(status, TM_OUT_OF_MEMORY);
    }
    catalogue_build(&s->book, &s->shape, &s->team.threads, &run->memory, status);
    record_failure(status, column_plan(&s->plan, &s->shape, &s->book, all_threads, &run->memory));
}

static uint64_t meaning(const sweep *s) {
    return has_failed(&s->run->state.status) ? 0
                                             : meaning_of(&s->shape, &s->book, &s->plan, s->code);
}

static void release(sweep *s) {
    budget *memory = &s->run->memory;
    column_free(&s->plan, memory);
    catalogue_free(&s->book);
    crew_stop(&s->team);
    pthread_mutex_destroy(&s->terms_lock);
    budget_release(memory, s, sizeof *s);
}

uint64_t sweep_meaning(tm_run *run) {
    sweep *s = budget_allocate(&run->memory, sizeof *s);
    if (!s) {
        return 0;
    }
    prepare(s, run, 1);
    uint64_t digest = meaning(s);
    release(s);
    return digest;
}

void sweep_strip(tm_run *run) {
    const tm_peers *peers = &run->resources.peers;
    uint64_t all_threads = (uint64_t)run->resources.threads;
    if (peers->count > 1) {
        peers->add_up(peers->context, &all_threads, 1);
    }
    depot_setting setting = {
        .resources = &run->resources, .memory = &run->memory, .state = &run->state};
    sweep *s = budget_allocate(&run->memory, sizeof *s);
    if (!s) {
        record_failure(&run->state.status, TM_OUT_OF_MEMORY);
        depot_open(&setting, &run->so_far); /* only to tell any peers */
        return;
    }
    prepare(s, run, all_threads);
    setting.shape = &s->shape;
    setting.book = &s->book;
    setting.windows = s->plan.windows;
    setting.window_count = s->plan.window_count;
    setting.meaning = run->resources.scratch ? meaning(s) : 0;
    if ((s->store = depot_open(&setting, &run->so_far))) {
        sweep_layers(s);
        depot_close(s->store, &run->so_far.statistics);
    }
    release(s);
}
