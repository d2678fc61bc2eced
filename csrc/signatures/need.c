#include "signatures/need.h"

#include <string.h>

enum { IMPOSSIBLE = UINT8_MAX };

static int depth_of(uint8_t profile) {
    return profile & (RUNS_TO_END - 1);
}

/* Joins pass a gap in different columns, so d of them go out and back 0, 1… d - 1 bonds. */
static int horizontal_if_crossing(const pattern *p, const uint8_t *profile) {
    int total = 0, deepest = 0;
    for (int bond = 0; bond < p->bonds; bond++) {
        int depth = depth_of(profile[bond]);
        deepest = depth > deepest ? depth : deepest;
        if (depth == 0) {
            total += deepest * (deepest - 1);
            deepest = 0;
        }
    }
    return total;
}

/* A join goes out and back one bond further than all that it encloses, but for an end that may
 * touch it. */
static int horizontal_if_nested(const pattern *p, bool ends_may_touch) {
    int upper[MAX_CUT_BONDS + 1], further[MAX_CUT_BONDS + 1] = {0}, depth = 0, total = 0;
    for (int bond = 0; bond < p->bonds; bond++) {
        int partner = p->partner[bond], out = 0;
        if (partner == END && ends_may_touch) {
            continue;
        }
        if (partner != END && partner > bond) {
            upper[++depth] = bond;
            further[depth] = 0;
            continue;
        }
        if (partner != END) {
            if (upper[depth] != partner) {
                return IMPOSSIBLE;
            }
            out = further[depth--];
        }
        total += 2 * out;
        further[depth] = out + 1 > further[depth] ? out + 1 : further[depth];
    }
    return total;
}

static need need_as_it_is(const pattern *p, const model *rules) {
    need n = {0};
    for (int bond = 0, depth = 0; bond < p->bonds; bond++) {
        bool ends = p->partner[bond] == END;
        depth += ends ? 0 : p->partner[bond] > bond ? 1 : -1;
        n.profile[bond] = (uint8_t)(depth | ends * RUNS_TO_END);
    }
    n.horizontal = (uint8_t)(rules->strands_cross ? horizontal_if_crossing(p, n.profile)
                                                  : horizontal_if_nested(p, rules->may_revisit));
    return n;
}

static uint8_t lesser(int a, int b) {
    return (uint8_t)(a < b ? a : b);
}

need need_of(const pattern *p, const model *rules, bool ends_are_tied) {
    if (!ends_are_tied || p->bonds == 0) {
        return need_as_it_is(p, rules);
    }
    need least;
    memset(&least, IMPOSSIBLE, sizeof least);
    for (int upper = 0; upper < p->bonds; upper++) {
        if (p->partner[upper] < upper) {
            continue;
        }
        pattern untied = *p;
        untied.partner[upper] = untied.partner[p->partner[upper]] = END;
        need n = need_as_it_is(&untied, rules);
        for (int bond = 0; bond < p->bonds && n.horizontal != IMPOSSIBLE; bond++) {
            least.profile[bond] = lesser(least.profile[bond], depth_of(n.profile[bond]));
        }
        least.horizontal = lesser(least.horizontal, n.horizontal);
    }
    return least;
}
