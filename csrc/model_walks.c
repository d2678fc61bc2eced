/* Self-avoiding walks: a site holds one strand or one end, and strands cannot cross. */
#include "site.h"

ALWAYS_INLINE void arrive(site *s, draft d, exits used) {
    int left = s->can_go_down ? partner(d.key, s->next) : EMPTY;
    if (!(used & DOWN) || left == EMPTY) {
        arrive_alone(s, d, used, left, SITE_TAKEN);
    } else if (left == KINK) {
        d.key |= SITE_TAKEN;
        emit(s, part(s, d, KINK, s->next), used, false);
    }
}

/* The strand from p to an end can visit the current site by a corner, or end at it. */
ALWAYS_INLINE void divert_end(site *s, draft d, int p) {
    if (may_turn_corner(s)) {
        arrive(s, cut_at_corner(s, d, p, END), BOTH);
        arrive(s, cut_at_corner(s, d, END, p), BOTH);
    }
    start_from_end(s, d, p, arrive);
}

ALWAYS_INLINE void divert_join(site *s, draft d, int to_right, int to_down) {
    if (may_turn_corner(s)) {
        arrive(s, cut_at_corner(s, d, to_right, to_down), BOTH);
    }
}

/* Only strands in sight of the site can reach it without crossing another. Look up, then down,
 * skipping what each join encloses, as far as the join that encloses the site itself. */
ALWAYS_INLINE void divert_visible_strands(site *s, draft d, uint32_t occupied) {
    uint32_t above = occupied & ((1u << s->here) - 1), below = occupied & ~above;
    while (above) {
        int p = 31 - __builtin_clz(above), q = partner(d.key, p);
        if (q == END) {
            divert_end(s, d, p);
            above &= ~(1u << p);
        } else {
            divert_join(s, d, p, q);
            above &= q < p ? (1u << q) - 1 : 0;
        }
    }
    while (below) {
        int p = __builtin_ctz(below), q = partner(d.key, p);
        if (q == END) {
            divert_end(s, d, p);
            below &= below - 1;
        } else if (q > p) {
            divert_join(s, d, q, p);
            below &= ~((2u << q) - 1);
        } else {
            break;
        }
    }
}

static size_t list_moves(const step *at, const state *states, uint32_t first, uint32_t last,
                         state *moves) {
    site s = site_at(at, moves);
    for (uint32_t i = first; i < last; i++) {
        draft d = take_source(&s, states, i);
        int far = partner(d.key, s.here);
        if (far != EMPTY) {
            arrive(&s, d, RIGHT);
            if (s.can_go_down) {
                arrive(&s, reroute(&s, d, far, s.here, KINK), DOWN);
            }
            continue;
        }
        bool site_is_free = at->row > 0 && !(d.key & SITE_TAKEN);
        d.key &= ~(signature)SITE_TAKEN;
        arrive(&s, d, NEITHER);
        if (site_is_free && mark_of(d.key) == UNSTARTED) {
            start_route(&s, d, arrive, false);
        } else if (site_is_free) {
            divert_visible_strands(&s, d, states[i].occupied);
        }
    }
    return (size_t)(s.moves - moves);
}

/* A state can have arrived in at most 3 ways, each after leaving a site in at most 2. */
const model walks_model = {.list_moves = list_moves, .growth_bits = 3};
