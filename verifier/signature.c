#include "signature.h"

#include <string.h>

static Signature no_bonds(void) {
    Signature signature;
    memset(&signature, UNUSED, sizeof signature);
    return signature;
}

static bool equal(const Signature *a, const Signature *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

static int count_of(const Signature *signature, int destination) {
    int count = 0;
    for (int place = 0; place < PLACES; place++) {
        count += signature->leads_to[place] == destination;
    }
    return count;
}

/* Makes a strand between a and b, either of which may be an end. */
static void connect(Signature *signature, int a, int b) {
    if (a >= 0) {
        signature->leads_to[a] = (int8_t)b;
    }
    if (b >= 0) {
        signature->leads_to[b] = (int8_t)a;
    }
}

/* Takes a place out of use, and returns where it led. */
static int detach(Signature *signature, int place) {
    int destination = signature->leads_to[place];
    signature->leads_to[place] = UNUSED;
    return destination;
}

static bool is_directed(Strip strip) {
    return strip.kind == ROOTED || strip.kind == BRIDGES;
}

/* ---- Adding a site ---- */

typedef struct {
    Strip strip;
    const Catalogue *catalogue;
    int row;
    Successors successors;
} Site;

static void visit(Site *site, Signature signature);

static void record(Site *site, uint32_t number) {
    site->successors.to[site->successors.count++] = number;
}

/* A finished path counts only if it is of the right kind, and no other strand is left. */
static void finish(Site *site, Signature signature, bool is_closed) {
    if (is_closed == (site->strip.kind == LOOPS) && count_of(&signature, UNUSED) == PLACES) {
        record(site, site->catalogue->count);
    }
}

/* One visit to the site has joined the strands that lead to a and b. */
static void join(Site *site, Signature signature, int a, int b) {
    if (a < 0 && b < 0) {
        finish(site, signature, false);
        return;
    }
    connect(&signature, a, b);
    /* This is the only difference between the models: a trail may visit the site again. */
    for (int side = UP; side <= DOWN; side++) {
        if (signature.leads_to[side] != UNUSED) {
            if (site->strip.trails) {
                visit(site, signature);
            }
            return;
        }
    }
    record(site, number_of(site->catalogue, &signature));
}

/* The strand that leads to `from` stops at this site, if the path may end or start here. */
static void stop(Site *site, Signature signature, int from, int ends, int starts) {
    Strip strip = site->strip;
    if (strip.kind == LOOPS || is_cap_row(strip, site->row) || ends + starts == 2) {
        return;
    }
    bool may_end = !(is_directed(strip) && ends) && (strip.kind != BRIDGES || site->row == 0);
    bool may_start = is_directed(strip) && !starts && site->row == strip.rows - 1;
    for (int place = 0; place < PLACES; place++) {
        if (signature.leads_to[place] == START) {
            signature.leads_to[place] = END; /* The second of the two is being placed. */
        }
    }
    if (may_end) {
        join(site, signature, from, END);
    }
    if (may_start) {
        join(site, signature, from, ends ? END : START);
    }
}

/* The path comes in by the first side that is in use. It stops, or leaves by another. */
static void visit(Site *site, Signature signature) {
    int side = UP;
    while (side <= DOWN && signature.leads_to[side] == UNUSED) {
        side++;
    }
    if (side > DOWN) {
        record(site, number_of(site->catalogue, &signature));
        return;
    }
    int ends = count_of(&signature, END), starts = count_of(&signature, START);
    int from = detach(&signature, side);
    stop(site, signature, from, ends, starts);
    for (int other = side + 1; other <= DOWN; other++) {
        Signature rest = signature;
        int to = detach(&rest, other);
        if (to == side) {
            finish(site, rest, true);
        } else if (to != UNUSED) {
            join(site, rest, from, to);
        }
    }
}

Successors add_site(Strip strip, const Catalogue *catalogue, Signature signature, int row,
                    bool cap_has_begun) {
    Site site = {strip, catalogue, row, {.count = 0}};
    connect(&signature, UP, detach(&signature, row));
    connect(&signature, LEFT, detach(&signature, row + 1));
    bool may_go_right = !cap_has_begun || signature.leads_to[LEFT] != UNUSED;
    bool may_go_down = row < strip.rows - 1;
    for (int right = 0; right <= may_go_right; right++) {
        for (int down = 0; down <= may_go_down; down++) {
            Signature with_bonds = signature;
            connect(&with_bonds, RIGHT, right ? row : UNUSED);
            connect(&with_bonds, DOWN, down ? row + 1 : UNUSED);
            visit(&site, with_bonds);
        }
    }
    return site.successors;
}

Signature next_column(Signature signature) {
    Signature moved = no_bonds();
    for (int bond = 0; bond + 1 < MAX_BONDS; bond++) {
        int destination = signature.leads_to[bond];
        connect(&moved, bond + 1, destination < 0 ? destination : destination + 1);
    }
    return moved;
}

/* ---- Listing and numbering signatures ---- */

/* Fills in the bonds from `bond` on. An earlier one that awaits its partner leads to itself. */
static void list_from(Strip strip, Catalogue *catalogue, Signature signature, int bond,
                      int waiting) {
    int bonds_left = strip.rows + 1 - bond;
    if (waiting > bonds_left) {
        return;
    }
    if (bonds_left == 0) {
        catalogue->signatures = grown(catalogue->signatures, catalogue->count, sizeof signature);
        catalogue->signatures[catalogue->count++] = signature;
        return;
    }
    list_from(strip, catalogue, signature, bond + 1, waiting);
    int ends = count_of(&signature, END), starts = count_of(&signature, START);
    if (strip.kind != LOOPS && ends < 2 && !starts) {
        connect(&signature, bond, END);
        list_from(strip, catalogue, signature, bond + 1, waiting);
    }
    if (is_directed(strip) && !ends && !starts) {
        connect(&signature, bond, START);
        list_from(strip, catalogue, signature, bond + 1, waiting);
    }
    connect(&signature, bond, bond);
    list_from(strip, catalogue, signature, bond + 1, waiting + 1);
    for (int partner = bond - 1; partner >= 0; partner--) {
        if (signature.leads_to[partner] == partner) {
            Signature paired = signature;
            connect(&paired, bond, partner);
            list_from(strip, catalogue, paired, bond + 1, waiting - 1);
            if (!strip.trails) {
                break; /* The strands of a walk cannot cross. */
            }
        }
    }
}

/* The entry that holds one more than the signature's number, or else the empty one that would. */
static uint32_t *entry_of(const Catalogue *catalogue, const Signature *signature) {
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t words[MAX_BONDS / 8];
    memcpy(words, signature, sizeof words);
    uint64_t hash = words[0] * golden_ratio + words[1];
    size_t at = (hash ^ hash >> 32) * golden_ratio >> (64 - catalogue->hash_bits);
    uint32_t *table = catalogue->hash_table;
    while (table[at] && !equal(&catalogue->signatures[table[at] - 1], signature)) {
        at = (at + 1) & (((size_t)1 << catalogue->hash_bits) - 1);
    }
    return &table[at];
}

Catalogue list_signatures(Strip strip) {
    Catalogue catalogue = {0};
    list_from(strip, &catalogue, no_bonds(), 0, 0);
    while ((size_t)1 << catalogue.hash_bits < (size_t)2 * catalogue.count) {
        catalogue.hash_bits++;
    }
    catalogue.hash_table = zeroed((size_t)1 << catalogue.hash_bits, sizeof(uint32_t));
    for (uint32_t number = 0; number < catalogue.count; number++) {
        *entry_of(&catalogue, &catalogue.signatures[number]) = number + 1;
    }
    return catalogue;
}

uint32_t number_of(const Catalogue *catalogue, const Signature *signature) {
    uint32_t entry = *entry_of(catalogue, signature);
    if (!entry) {
        fail("a signature was not listed");
    }
    return entry - 1;
}
