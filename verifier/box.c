/* Counts the paths that fill one box, modulo 2^16. It knows no lattice.
 *
 *     box walks|trails undirected|directed|loops STEPS < sites
 *
 * reads the sites in the order of the sweep, and writes uint16_t[visits to the wall][POWERS], whose
 * last index is the length. The sites lie on lines along the box, and a bond from a swept site can
 * only lead to the next site of a line. So a line's number names that site.
 *
 * What is left of a path is a set of links, which the unswept part must make. A signature lists the
 * two tips of each. Their distances apart say how many more steps are needed, and a signature that
 * cannot finish in time is dropped.
 */
#include "memory.h"

#include <stdint.h>
#include <string.h>

/* What a site is. A path must touch the three edges, and is first met at a NEAR site. */
enum { LOW = 1, HIGH = 2, FAR = 4, EDGES = 7, NEAR = 8, MAY_END = 16, MAY_START = 32, WALL = 64 };
/* A tip that is not a line: an end that is yet to be placed, or the site being added. */
enum { END = 253, START, HERE, TIPS };
enum { MAX_TIPS = 37, NEVER = 255, MAX_NEIGHBOURS = 6 };

typedef struct {
    int32_t line, is, neighbours[MAX_NEIGHBOURS]; /* Those that it lacks are -1. */
} Site;

typedef struct {
    uint8_t count, untouched, wall_visits;
    uint8_t tips[MAX_TIPS]; /* Tip i is to be linked to tip i ^ 1. */
} Signature;

typedef struct {
    Signature signature;
    uint32_t next;         /* One more than the index of another with the same hash, or 0. */
    uint16_t ways[POWERS]; /* by the steps so far */
} State;

static bool trails, directed, loops;
static int steps, site_count, here;
static Site *sites;
static int ahead[MAX_NEIGHBOURS], ahead_count;  /* the lines that this site's new bonds lead to */
static uint8_t distance[TIPS][TIPS][EDGES + 1]; /* by the edges to be touched on the way */
static uint16_t finished[POWERS + 1][POWERS];

static const State *source; /* is being extended, */
static int fewest_steps;    /* and has taken at least these. */
static State *states;       /* What it and the others become. */
static uint32_t state_count, *buckets, bucket_count;

/* ---- What must still be done ---- */

static bool can_end(const Site *site, int tip) {
    return (tip == END && site->is & MAY_END) || (tip == START && site->is & MAY_START);
}

/* Searches the unswept sites breadth first. Distances only grow later, so these remain bounds.
 * A site stands for up to three tips, and what is noted for HERE is never read. */
static void measure_from(int origin, const int *site_on) {
    int line = sites[origin].line, count = 1;
    int *queue = zeroed((size_t)site_count * (EDGES + 1), sizeof *queue);
    int *reached = zeroed((size_t)site_count * (EDGES + 1), sizeof *reached); /* 1 + the steps */
    queue[0] = origin * (EDGES + 1) + (sites[origin].is & EDGES);
    reached[queue[0]] = 1;
    memset(distance[line], NEVER, sizeof distance[line]);
    for (int i = 0; i < count && reached[queue[i]] <= steps; i++) {
        int at = queue[i] / (EDGES + 1), touched = queue[i] & EDGES;
        const Site *site = &sites[at];
        int tips[] = {site_on[site->line] == at ? site->line : HERE,
                      can_end(site, END) ? END : HERE, can_end(site, START) ? START : HERE};
        for (int t = 0; t < 3; t++) {
            uint8_t *known = distance[line][tips[t]];
            for (int edges = 0; edges <= touched && known[touched] == NEVER; edges++) {
                if (!(edges & ~touched) && known[edges] == NEVER) {
                    known[edges] = (uint8_t)(reached[queue[i]] - 1);
                }
            }
        }
        for (int n = 0; n < MAX_NEIGHBOURS; n++) {
            int to = site->neighbours[n];
            int node = to > here ? to * (EDGES + 1) + ((touched | sites[to].is) & EDGES) : *queue;
            if (!reached[node]) {
                reached[node] = reached[queue[i]] + 1;
                queue[count++] = node;
            }
        }
    }
    for (int tip = 0; tip < TIPS; tip++) {
        memmove(distance[tip][line], distance[line][tip], EDGES + 1);
    }
    free(queue);
    free(reached);
}

/* Each link takes its shortest way, and each untouched edge is left to whichever link suits best.
 */
static bool can_finish(const Signature *s, int steps_left) {
    for (int i = 0; i < s->count; i += 2) {
        steps_left -= distance[s->tips[i]][s->tips[i + 1]][0];
    }
    int detour[EDGES + 1] = {0, NEVER, NEVER, NEVER, NEVER, NEVER, NEVER, NEVER};
    for (int i = 0; i < s->count && steps_left >= 0 && detour[s->untouched] > steps_left; i += 2) {
        const uint8_t *link = distance[s->tips[i]][s->tips[i + 1]];
        for (int edges = s->untouched; edges; edges = (edges - 1) & s->untouched) {
            for (int own = edges; own; own = (own - 1) & edges) {
                int cost = detour[edges ^ own] + link[own] - link[0];
                detour[edges] = cost < detour[edges] ? cost : detour[edges];
            }
        }
    }
    return detour[s->untouched] <= steps_left;
}

/* The links of a walk can neither share a site nor cross. */
static bool links_meet(const Signature *s) {
    for (int i = 0; i < s->count; i += 2) {
        for (int j = 0; j < s->count; j += 2) {
            int a = s->tips[i], b = s->tips[i + 1], c = s->tips[j], d = s->tips[j + 1];
            if (i != j && (a == c || b == c || (a < c && c < b && b <= d && d < END))) {
                return true;
            }
        }
    }
    return false;
}

/* ---- Keeping signatures ---- */

static void swap_tips(Signature *s, int i, int j) {
    uint8_t tip = s->tips[i];
    s->tips[i] = s->tips[j];
    s->tips[j] = tip;
}

static void sort_links(Signature *s) {
    for (int i = 0; i < s->count; i += 2) {
        if (s->tips[i] > s->tips[i + 1]) {
            swap_tips(s, i, i + 1);
        }
        for (int j = i; j && memcmp(&s->tips[j - 2], &s->tips[j], 2) > 0; j -= 2) {
            swap_tips(s, j - 2, j);
            swap_tips(s, j - 1, j + 1);
        }
    }
}

static uint16_t *ways_of(const Signature *s) {
    uint64_t words[sizeof *s / 8], hash = 0;
    memcpy(words, s, sizeof words);
    for (size_t i = 0; i < sizeof *s / 8; i++) {
        hash = (hash ^ hash >> 32 ^ words[i]) * 0x9e3779b97f4a7c15;
    }
    uint32_t *bucket = &buckets[(hash >> 32) * bucket_count >> 32];
    for (uint32_t entry = *bucket; entry; entry = states[entry - 1].next) {
        if (memcmp(&states[entry - 1].signature, s, sizeof *s) == 0) {
            return states[entry - 1].ways;
        }
    }
    states = grown(states, state_count, sizeof *states);
    states[state_count] = (State){.signature = *s, .next = *bucket};
    *bucket = ++state_count;
    return states[state_count - 1].ways;
}

static void keep(Signature s, int bonds) {
    if (!can_finish(&s, steps - fewest_steps - bonds)) {
        return;
    }
    sort_links(&s);
    if (trails || !links_meet(&s)) {
        uint16_t *restrict ways = s.count ? ways_of(&s) : finished[s.wall_visits];
        for (int n = bonds; n < POWERS; n++) {
            ways[n] += source->ways[n - bonds];
        }
    }
}

/* ---- Adding a site. `unused` is a set of its bonds ahead, and `bonds` have been taken. ---- */

static void add_visit(Signature s, int unused, int bonds);

static Signature with_link(Signature s, int a, int b) {
    if (s.count + 2 > MAX_TIPS) {
        fail("a signature has too many links");
    }
    s.tips[s.count++] = (uint8_t)a;
    s.tips[s.count++] = (uint8_t)b;
    return s;
}

/* A tip that is here completes its link, or goes on by a bond. Either is one visit, and only a
 * trail may make another. */
static void move_tips(Signature s, int unused, int bonds, bool is_visited) {
    int i = 0;
    while (i < s.count && s.tips[i] != HERE) {
        i++;
    }
    if (i == s.count) {
        keep(s, bonds);
        if (s.count && (trails || !is_visited)) {
            add_visit(s, unused, bonds);
        }
        return;
    }
    s.untouched &= (uint8_t)~sites[here].is;
    if (sites[here].is & WALL) {
        s.wall_visits++;
    }
    if (s.tips[i ^ 1] == HERE || can_end(&sites[here], s.tips[i ^ 1])) {
        Signature rest = s;
        rest.count -= 2;
        memmove(&rest.tips[i & ~1], &s.tips[rest.count], 2);
        memset(&rest.tips[rest.count], 0, 2);
        move_tips(rest, unused, bonds, true);
    }
    for (int bond = 0; bond < ahead_count; bond++) {
        if (unused >> bond & 1 && (trails || s.tips[i ^ 1] != HERE)) {
            s.tips[i] = (uint8_t)ahead[bond];
            move_tips(s, unused ^ 1 << bond, bonds + 1, true);
        }
    }
}

/* A link comes here by a bond, from either side, and so becomes two. Or else the path is first met.
 * The bonds before this one are then left out, so that no set of visits is made in two orders. */
static void add_visit(Signature s, int unused, int bonds) {
    for (int bond = 0; bond < ahead_count; bond++) {
        if (!(unused >> bond & 1)) {
            continue;
        }
        unused ^= 1 << bond;
        if (!s.count && loops) {
            move_tips(with_link(s, ahead[bond], HERE), unused, 1, true);
            continue;
        }
        Signature whole = s.count ? s : with_link(s, END, directed ? START : END);
        /* An undirected path is met from one side only, or it would be counted twice. */
        for (int i = 0; i < (s.count ? s.count : 1 + directed); i++) {
            Signature split = with_link(whole, whole.tips[i], HERE);
            split.tips[i] = (uint8_t)ahead[bond];
            move_tips(split, unused, bonds + 1, true);
        }
    }
}

static void add_site(void) {
    static int site_on[TIPS]; /* by line */
    ahead_count = 0;
    for (int n = 0; n < MAX_NEIGHBOURS; n++) {
        int to = sites[here].neighbours[n];
        if (to > here) {
            site_on[ahead[ahead_count++] = sites[to].line] = to;
            measure_from(to, site_on);
        }
    }
    State *before = states;
    uint32_t count = state_count;
    states = NULL;
    state_count = 0;
    bucket_count = 2 * count + 1;
    buckets = zeroed(bucket_count, sizeof *buckets);
    for (uint32_t i = 0; i < count; i++) {
        source = &before[i];
        fewest_steps = 0; /* Ways that are a multiple of 2^16 add nothing, so they can be missed. */
        while (fewest_steps < steps && !source->ways[fewest_steps]) {
            fewest_steps++;
        }
        Signature s = source->signature;
        for (int t = 0; t < s.count; t++) {
            s.tips[t] = s.tips[t] == sites[here].line ? HERE : s.tips[t];
        }
        move_tips(s, (1 << ahead_count) - 1, 0, false);
    }
    if (sites[here].is & NEAR) {
        static const State nothing = {.signature.untouched = EDGES, .ways = {1}};
        source = &nothing;
        fewest_steps = 0;
        add_visit(nothing.signature, (1 << ahead_count) - 1, 0);
    }
    free(before);
    free(buckets);
}

int main(int count, char **words) {
    if (count != 4) {
        fail("give walks|trails undirected|directed|loops STEPS");
    }
    trails = strcmp(words[1], "trails") == 0;
    directed = strcmp(words[2], "directed") == 0;
    loops = strcmp(words[2], "loops") == 0;
    steps = atoi(words[3]);
    for (Site site; fread(&site, sizeof site, 1, stdin); sites[site_count++] = site) {
        sites = grown(sites, (size_t)site_count, sizeof site);
    }
    for (; here < site_count && (state_count || sites[here].is & NEAR); here++) {
        add_site();
    }
    if (!fwrite(finished, sizeof finished, 1, stdout) || fflush(stdout)) {
        fail("cannot write the counts");
    }
}
