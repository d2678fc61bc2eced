/* The site rule that walks and trails share, in small pieces that each model puts together.
 *
 * Choose the outgoing bonds, then a partial matching of the occupied half-bonds; an unmatched one
 * is an end. As signatures hold the future, the choice must keep their promises:
 *
 * - incoming bonds may meet only if they are partners, and stop only if they run to an end;
 * - outgoing bonds that meet form a corner of some promised strand, which is cut in two;
 * - an outgoing bond that starts here is where some strand's promised end turns out to be.
 *
 * No loop and no third end can arise, so there is nothing to reject.
 */
#ifndef SITE_H
#define SITE_H

#include "model.h"

/* A signature being edited, with the vertical bonds that it promises. */
typedef struct {
    signature key;
    int need;
} draft;

/* What stays fixed while the moves of one state are listed. */
typedef struct {
    const geometry *shape;
    const step *at;
    const span_table *span; /* with the kink in the row of arrival */
    int here, next;         /* the slots of the row being left and of the row of arrival */
    bool can_go_down;
    int rise;    /* 1, or 0 for a bond to a cap */
    int charged; /* 1 if a bond to the right counts against the limits */
    state source;
    state *moves;
} site;

ALWAYS_INLINE site site_at(const step *at, state *moves) {
    const geometry *shape = at->shape;
    bool inside = at->row < shape->rows;
    int arrival = inside ? at->row : at->row - 1;
    return (site){
        .shape = shape,
        .at = at,
        .span = &shape->span[arrival],
        .here = FIRST_ROW + at->row - 1,
        .next = FIRST_ROW + at->row,
        .can_go_down = inside,
        .rise = at->row > 0 ? shape->level[arrival] - shape->level[at->row - 1] : 0,
        .charged = shape->charged_slots >> (FIRST_ROW + at->row - 1) & 1,
        .moves = moves,
    };
}

ALWAYS_INLINE draft take_source(site *s, const state *states, uint32_t index) {
    s->source = states[index];
    s->source.index = index;
    s->source.occupied &= ~(1u << s->here | 1u << s->next);
    return (draft){s->source.key, s->source.need};
}

ALWAYS_INLINE draft join(const site *s, draft d, int p, int q) {
    return (draft){d.key ^ s->shape->join[p][q], d.need + (*s->span)[p][q]};
}

ALWAYS_INLINE draft part(const site *s, draft d, int p, int q) {
    return (draft){d.key ^ s->shape->join[p][q], d.need - (*s->span)[p][q]};
}

/* Moves the strand that leads to `far` from one slot to another. */
ALWAYS_INLINE draft reroute(const site *s, draft d, int far, int from, int to) {
    return join(s, part(s, d, from, far), to, far);
}

/* Cuts the strand from p to q at the current site: p joins the bond to the right, q the one down.
 */
ALWAYS_INLINE draft cut_at_corner(const site *s, draft d, int p, int q) {
    return join(s, join(s, part(s, d, p, q), p, s->here), q, KINK);
}

/* Counts the next end as placed in the row of `slot`, if it may lie there. */
ALWAYS_INLINE bool place_end(const site *s, draft *d, int slot) {
    int mark = s->shape->end_marks[2 - ends_left(d->key)][slot - FIRST_ROW];
    d->key = d->key - ONE_END + (unsigned)(mark > 0);
    return mark != TM_NO_END;
}

ALWAYS_INLINE bool may_turn_corner(const site *s) {
    return s->can_go_down && !(s->here == FIRST_ROW && s->at->top_cap_used);
}

/* A cap is one segment, so no new strand may come down into a bottom cap that has been used. */
ALWAYS_INLINE bool may_enter_from_above(const site *s) {
    return !(s->at->bottom_cap_used && s->at->row == s->shape->rows - 1);
}

/* The outgoing bonds that a move uses. */
typedef enum { NEITHER = 0, RIGHT = 1, DOWN = 2, BOTH = RIGHT | DOWN } exits;

/* Records a move unless it is pruned. It is always written and only sometimes kept, because a
 * branch here would be mispredicted too often. */
ALWAYS_INLINE void emit(site *s, draft d, exits used, bool strand_in_next) {
    int shift = used & DOWN ? s->rise : 0;
    int laid = s->source.laid + (used & RIGHT ? s->charged : 0);
    int limit = s->at->limit[laid] - d.need;
    int low = s->source.low + shift, high = s->source.high + shift;
    state *move = s->moves;
    move->key = d.key;
    move->occupied = s->source.occupied | (uint32_t)(used & RIGHT) << s->here |
                     (uint32_t)strand_in_next << s->next;
    move->index = s->source.index;
    move->need = (uint8_t)d.need;
    move->low = (uint8_t)low;
    move->high = (uint8_t)(high < limit ? high : limit);
    move->laid = (uint8_t)laid;
    move->shift = (uint8_t)shift;
    s->moves += low <= limit;
}

typedef void arrival(site *s, draft d, exits used);

/* The first bonds of a route. */
ALWAYS_INLINE void start_route(site *s, draft d, arrival arrive, bool ends_may_share_site) {
    d.key -= UNSTARTED;
    if (may_turn_corner(s)) {
        arrive(s,
               s->shape->strip.closed ? join(s, d, s->here, KINK)
                                      : join(s, join(s, d, s->here, END), KINK, END),
               BOTH);
    }
    if (ends_left(d.key) == 0 || !place_end(s, &d, s->here)) {
        return;
    }
    arrive(s, join(s, d, s->here, END), RIGHT);
    if (s->can_go_down) {
        arrive(s, join(s, d, KINK, END), DOWN);
        if (ends_may_share_site && place_end(s, &d, s->here)) {
            arrive(s, join(s, d, s->here, KINK), BOTH);
        }
    }
}

/* The end that slot p runs to is at the current site, which it leaves by one bond. */
ALWAYS_INLINE void start_from_end(site *s, draft d, int p, arrival arrive) {
    if (place_end(s, &d, s->here)) {
        arrive(s, reroute(s, d, p, END, s->here), RIGHT);
        if (s->can_go_down) {
            arrive(s, reroute(s, d, p, END, KINK), DOWN);
        }
    }
}

/* At most one strand comes into the next site. It passes on, or stops there and adds `taken`. */
ALWAYS_INLINE void arrive_alone(site *s, draft d, exits used, int left, unsigned taken) {
    int far = left;
    if (used & DOWN) {
        if (!may_enter_from_above(s)) {
            return;
        }
        far = partner(d.key, KINK);
        d = reroute(s, d, far, KINK, s->next);
    }
    emit(s, d, used, far != EMPTY);
    if (far == END && place_end(s, &d, s->next)) {
        d.key |= taken;
        emit(s, part(s, d, s->next, END), used, false);
    }
}

#endif
