/* Self-avoiding trails: strands may share a site, where they touch or cross. */
#include "site.h"

/* Exchanges the futures of two slots that lead to p and q. */
ALWAYS_INLINE draft exchange(const site *s, draft d, int slot_p, int p, int slot_q, int q) {
    return join(s, join(s, part(s, part(s, d, slot_p, p), slot_q, q), slot_p, q), slot_q, p);
}

ALWAYS_INLINE void arrive_together(site *s, draft d, exits used, int left) {
    int above = partner(d.key, KINK);
    bool room_for_two = s->at->row + 1 < s->shape->rows;
    if (left == KINK) {
        emit(s, part(s, d, KINK, s->next), used, false);
    } else if (above < left) {
        /* Either strand may leave either way, so both orders are one state. This also puts a strand
         * that runs to an end, the highest code, in the kink. */
        d = exchange(s, d, s->next, left, KINK, above);
        int lower = above;
        above = left;
        left = lower;
    }
    if (room_for_two) {
        emit(s, d, used, true);
    }
    if (above != END || !place_end(s, &d, s->next)) {
        return;
    }
    d = part(s, d, KINK, END);
    emit(s, d, used, true);
    if (left == END) {
        emit(s, d, used, true);
        if (place_end(s, &d, s->next)) {
            emit(s, part(s, d, s->next, END), used, false);
        }
    }
}

ALWAYS_INLINE void arrive(site *s, draft d, exits used) {
    int left = s->can_go_down ? partner(d.key, s->next) : EMPTY;
    if (used & DOWN && left != EMPTY) {
        arrive_together(s, d, used, left);
    } else {
        arrive_alone(s, d, used, left, 0);
    }
}

ALWAYS_INLINE void leave_empty_site(site *s, draft d, uint32_t occupied) {
    if (may_turn_corner(s)) {
        for (; occupied; occupied &= occupied - 1) {
            int p = __builtin_ctz(occupied), q = partner(d.key, p);
            arrive(s, cut_at_corner(s, d, p, q), BOTH);
            if (q == END) {
                arrive(s, cut_at_corner(s, d, END, p), BOTH);
            }
        }
    }
    int ends[2], count = find_end_slots(d.key, ends);
    for (int i = 0; i < count; i++) {
        start_from_end(s, d, ends[i], arrive);
    }
    if (count == 2 && s->can_go_down && place_end(s, &d, s->here) && place_end(s, &d, s->here)) {
        for (int i = 0; i < 2; i++) {
            arrive(s, reroute(s, reroute(s, d, ends[i], END, s->here), ends[1 - i], END, KINK),
                   BOTH);
        }
    }
}

/* The strand leaves by one bond. The other may start from an end, even the strand's own. */
ALWAYS_INLINE void leave_with_one_strand(site *s, draft d, int far) {
    arrive(s, d, RIGHT);
    if (!s->can_go_down) {
        return;
    }
    arrive(s, reroute(s, d, far, s->here, KINK), DOWN);
    int ends[2], count = find_end_slots(d.key, ends);
    if (count == 0 || !place_end(s, &d, s->here)) {
        return;
    }
    for (int i = 0; i < count; i++) {
        draft strand_right = reroute(s, d, ends[i], END, KINK);
        arrive(s, strand_right, BOTH);
        arrive(s,
               ends[i] == s->here ? strand_right
                                  : exchange(s, strand_right, s->here, far, KINK, ends[i]),
               BOTH);
    }
}

/* The strands touch or cross. */
ALWAYS_INLINE void leave_with_two_strands(site *s, draft d, int far, int other) {
    d.need += (*s->span)[KINK][other] - s->shape->span[s->at->row - 1][KINK][other];
    arrive(s, d, BOTH);
    arrive(s, far == KINK ? d : exchange(s, d, s->here, far, KINK, other), BOTH);
}

static size_t list_moves(const step *at, const state *states, uint32_t first, uint32_t last,
                         state *moves) {
    site s = site_at(at, moves);
    for (uint32_t i = first; i < last; i++) {
        draft d = take_source(&s, states, i);
        int far = partner(d.key, s.here), other = partner(d.key, KINK);
        if (other != EMPTY) {
            leave_with_two_strands(&s, d, far, other);
        } else if (far != EMPTY) {
            leave_with_one_strand(&s, d, far);
        } else {
            arrive(&s, d, NEITHER);
            if (at->row > 0 && mark_of(d.key) == UNSTARTED) {
                start_route(&s, d, arrive, true);
            } else if (at->row > 0) {
                leave_empty_site(&s, d, states[i].occupied);
            }
        }
    }
    return (size_t)(s.moves - moves);
}

/* The worst case is an empty site. Nothing came in (after 2 ways to leave the site before), two
 * bonds met (5), the one from above ended (4), the one from the left did (2), or both did (2). */
const model trails_model = {.list_moves = list_moves, .growth_bits = 4};
