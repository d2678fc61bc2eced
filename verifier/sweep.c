/* Counts the paths in one strip modulo 2^16, by the transfer-matrix method.
 *
 *     sweep walks|trails all|rooted|bridges|loops WIDTH CAPS MAX_H
 *
 * writes uint16_t[top cap][bottom cap][h][POWERS], where a cap that the strip lacks has only the
 * length 0. The last index is v.
 *
 * Each signature carries a polynomial in w that counts the ways to reach it. Every column is alike,
 * so nothing records which one a signature has reached. It waits instead in the layer of its h and
 * its caps' lengths so far. Sweeping a layer through one column passes it on to later layers.
 */
#include "signature.h"

#include <string.h>

/* The coefficients of w^0, w^1, ..., in parts of eight that one instruction can add. */
typedef uint16_t Part __attribute__((vector_size(16), aligned(4)));
enum { PARTS = POWERS / 8 };
typedef struct {
    Part parts[PARTS];
} Polynomial;

/* What one site does to every signature, in the catalogue's order. */
typedef struct {
    struct Source {
        uint8_t successors;
        bool is_vertical; /* A vertical bond arrives, and is counted. */
    } *sources;
    uint32_t *successors;
} Moves;

/* What the end of a column does to a signature: its new number, and the bonds that it adds. */
typedef struct {
    uint32_t to;
    uint8_t top, bottom, h;
} Crossing;

typedef struct {
    struct State {
        uint32_t signature;
        Polynomial ways;
    } *states;
    size_t count;
} Layer;

enum { LOOK_AHEAD = 24 };

static Strip strip;
static int max_h, max_top, max_bottom;
static uint32_t signatures;
static Moves moves[MAX_BONDS][2]; /* by row, and by whether that row's cap has begun */
static Crossing *crossings;
static Layer *layers;
static Polynomial *finished;       /* by layer */
static Polynomial *before, *after; /* by signature, and then the finished paths */

static bool is_zero(const Polynomial *ways) {
    Part any = {0};
    for (int i = 0; i < PARTS; i++) {
        any |= ways->parts[i];
    }
    return memcmp(&any, &(Part){0}, sizeof any) == 0;
}

static void add(Polynomial *sum, const Polynomial *ways) {
    for (int i = 0; i < PARTS; i++) {
        sum->parts[i] += ways->parts[i];
    }
}

static Polynomial times_w(const Polynomial *ways) {
    Polynomial product;
    for (int i = 0; i < PARTS; i++) {
        Part lower = i ? ways->parts[i - 1] : (Part){0}, c = ways->parts[i];
        product.parts[i] = (Part){lower[7], c[0], c[1], c[2], c[3], c[4], c[5], c[6]};
    }
    return product;
}

static int layer_of(int top, int bottom, int h) {
    return (top * (max_bottom + 1) + bottom) * (max_h + 1) + h;
}

/* A cap has at least as many horizontal bonds as its segment. The bottom segment of a loop stands
 * for the part that it caps, whose bonds are counted there. */
static bool is_wanted(int top, int bottom, int h) {
    return bottom <= max_bottom && top + h + (strip.kind == LOOPS ? 0 : bottom) <= max_h;
}

/* Leaves `before` all zero. Nearly all of the time is spent here, waiting for memory. */
static void sweep_site(Moves site) {
    const uint32_t *to = site.successors;
    for (uint32_t from = 0; from < signatures; to += site.sources[from++].successors) {
        if (is_zero(&before[from])) {
            continue;
        }
        struct Source source = site.sources[from];
        Polynomial ways = source.is_vertical ? times_w(&before[from]) : before[from];
        before[from] = (Polynomial){0};
        for (int i = 0; i < source.successors; i++) {
            __builtin_prefetch(&after[to[i + LOOK_AHEAD]].parts[0]);
            __builtin_prefetch(&after[to[i + LOOK_AHEAD]].parts[PARTS - 1]);
            add(&after[to[i]], &ways);
        }
    }
}

static void wait_in(Layer *layer, uint32_t signature, Polynomial ways) {
    layer->states = grown(layer->states, layer->count, sizeof *layer->states);
    layer->states[layer->count++] = (struct State){signature, ways};
}

static void sweep_column(int top, int bottom, int h) {
    int here = layer_of(top, bottom, h);
    for (size_t i = 0; i < layers[here].count; i++) {
        add(&before[layers[here].states[i].signature], &layers[here].states[i].ways);
    }
    free(layers[here].states);

    for (int row = 0; row < strip.rows; row++) {
        bool cap_has_begun = is_cap_row(strip, row) && (row == 0 ? top : bottom) > 0;
        sweep_site(moves[row][cap_has_begun]);
        add(&finished[here], &after[signatures]);
        after[signatures] = (Polynomial){0};
        Polynomial *emptied = before;
        before = after;
        after = emptied;
    }

    before[0] = (Polynomial){0}; /* A path must begin in the first column. */
    for (uint32_t from = 1; from < signatures; from++) {
        if (!is_zero(&before[from])) {
            Crossing step = crossings[from];
            if (is_wanted(top + step.top, bottom + step.bottom, h + step.h)) {
                int later = layer_of(top + step.top, bottom + step.bottom, h + step.h);
                wait_in(&layers[later], step.to, before[from]);
            }
            before[from] = (Polynomial){0};
        }
    }
}

static Moves tabulate_site(const Catalogue *catalogue, int row, bool cap_has_begun) {
    Moves site = {zeroed(signatures, sizeof *site.sources), NULL};
    size_t count = 0;
    for (uint32_t from = 0; from < signatures; from++) {
        Signature signature = catalogue->signatures[from];
        bool from_above = signature.leads_to[row] != UNUSED;
        if (row == 0 && from_above) {
            continue;
        }
        Successors found = add_site(strip, catalogue, signature, row, cap_has_begun);
        site.sources[from].successors = found.count;
        site.sources[from].is_vertical =
            from_above && !is_cap_row(strip, row - 1) && !is_cap_row(strip, row);
        for (int i = 0; i < found.count; i++) {
            site.successors = grown(site.successors, count, sizeof *site.successors);
            site.successors[count++] = found.to[i];
        }
    }
    for (int i = 0; i < LOOK_AHEAD; i++) {
        site.successors = grown(site.successors, count, sizeof *site.successors);
        site.successors[count++] = 0;
    }
    return site;
}

static Crossing crossing_of(const Catalogue *catalogue, Signature signature) {
    Signature moved = next_column(signature);
    Crossing crossing = {.to = number_of(catalogue, &moved)};
    for (int row = 0; row < strip.rows; row++) {
        if (signature.leads_to[row] == UNUSED) {
            continue;
        }
        if (!is_cap_row(strip, row)) {
            crossing.h++;
        } else if (row == 0) {
            crossing.top++;
        } else {
            crossing.bottom++;
        }
    }
    return crossing;
}

/* After this, a signature is only a number. */
static void tabulate(void) {
    Catalogue catalogue = list_signatures(strip);
    signatures = catalogue.count;
    for (int row = 0; row < strip.rows; row++) {
        for (int cap_has_begun = 0; cap_has_begun <= is_cap_row(strip, row); cap_has_begun++) {
            moves[row][cap_has_begun] = tabulate_site(&catalogue, row, cap_has_begun);
        }
    }
    crossings = zeroed(signatures, sizeof *crossings);
    for (uint32_t from = 0; from < signatures; from++) {
        if (catalogue.signatures[from].leads_to[strip.rows] == UNUSED) {
            crossings[from] = crossing_of(&catalogue, catalogue.signatures[from]);
        }
    }
    free(catalogue.signatures);
    free(catalogue.hash_table);
}

static void read_arguments(int count, char **words) {
    const char *usage = "give walks|trails all|rooted|bridges|loops WIDTH CAPS MAX_H";
    const char *kinds[] = {"all", "rooted", "bridges", "loops"};
    if (count != 6) {
        fail(usage);
    }
    strip.trails = strcmp(words[1], "trails") == 0;
    while (strcmp(words[2], kinds[strip.kind]) != 0) {
        if (strip.kind++ == LOOPS) {
            fail(usage);
        }
    }
    strip.caps = atoi(words[4]);
    strip.rows = atoi(words[3]) + 1 + strip.caps;
    if (strip.rows >= MAX_BONDS) {
        fail("the strip is too wide");
    }
    max_h = atoi(words[5]);
    max_top = strip.caps >= 1 ? max_h : 0;
    max_bottom = strip.caps == 2 ? max_h : 0;
}

int main(int count, char **words) {
    read_arguments(count, words);
    tabulate();
    size_t layer_count = (size_t)layer_of(max_top, max_bottom, max_h) + 1;
    layers = zeroed(layer_count, sizeof *layers);
    finished = zeroed(layer_count, sizeof *finished);
    before = zeroed((size_t)signatures + 1, sizeof *before);
    after = zeroed((size_t)signatures + 1, sizeof *after);

    wait_in(&layers[0], 0, (Polynomial){{{1}}});
    for (int top = 0; top <= max_top; top++) {
        for (int bottom = 0; bottom <= max_bottom; bottom++) {
            for (int h = 0; h <= max_h; h++) {
                if (layers[layer_of(top, bottom, h)].count) {
                    sweep_column(top, bottom, h);
                }
            }
        }
    }
    if (fwrite(finished, sizeof *finished, layer_count, stdout) != layer_count || fflush(stdout)) {
        fail("cannot write the counts");
    }
}
