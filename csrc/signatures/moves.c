#include "signatures/moves.h"

#include <string.h>

typedef struct {
    const geometry *shape;
    step_place at;
    situation here;
    int phase;
    bool cap_used;
    drafts *found;
    int row;    /* of the site whose half-bonds are being chosen */
    int strand; /* that may end there */
} search;

static void keep(search *s, draft d) {
    if (s->found->count == MAX_MOVES || d.m.edit_count > MAX_EDITS || d.event_count > MAX_EVENTS) {
        s->found->has_overflowed = true;
    } else {
        s->found->all[s->found->count++] = d;
    }
}

/* Replaces each draft by those that the choice keeps. */
static void branch(search *s, void (*choose)(search *, draft)) {
    drafts *found = s->found;
    int old = found->count;
    for (int i = 0; i < old; i++) {
        choose(s, found->all[i]);
    }
    found->count -= old;
    memmove(found->all, found->all + old, (size_t)found->count * sizeof(draft));
}

static draft edited(draft d, edit undo, int offset) {
    if (d.m.edit_count++ < MAX_EDITS) {
        d.m.edits[d.m.edit_count - 1] = (placed_edit){(uint8_t)undo, (int8_t)offset};
    }
    d.m.begins_a_strand |= edit_changes[undo].bonds < 0;
    return d;
}

static draft after_event(draft d, tm_event event, int row) {
    if (d.event_count++ < MAX_EVENTS) {
        d.events[d.event_count - 1] = (placed_event){(uint8_t)event, (uint8_t)row};
    }
    return d;
}

static bool may_visit(const search *s, draft d) {
    return !d.visited || s->shape->rules.may_revisit;
}

static draft visiting(const search *s, draft d) {
    d = d.visited ? after_event(d, TM_REVISIT, 0) : d;
    d.visited = true;
    return is_cap_row(s->shape, s->row) ? d : after_event(d, TM_VISIT, s->shape->level[s->row]);
}

static void keep_with_end(search *s, draft d, edit undo, int offset) {
    int left = s->here.ends_left - d.m.ends++;
    if (left > 0 && !is_cap_row(s->shape, s->row)) {
        tm_event end = left == 2 ? TM_FIRST_END : TM_SECOND_END;
        keep(s, after_event(edited(d, undo, offset), end, s->shape->level[s->row]));
    }
}

/* Two strands whose order is forgotten already stand for both choices. */
static int strands_to_choose(const search *s, draft d) {
    return s->shape->rules.forgets_order ? d.waiting > 0 : d.waiting;
}

/* Moves a waiting strand above the others, to be joined. */
static draft taking(draft d, int strand) {
    for (; strand > 0; strand--) {
        d = edited(d, EXCHANGE, d.first + strand - 1);
    }
    d.waiting--;
    return d;
}

/* The half-bond that is being carried, if any, comes in. Its strand is just above the site's. */
static void come_in(search *s, draft d) {
    if (!d.carries) {
        keep(s, d);
        return;
    }
    for (int strand = 0; strand < strands_to_choose(s, d); strand++) {
        draft joined = taking(d, strand);
        joined.first--;
        keep(s, edited(joined, ADD_JOIN, joined.first));
    }
    if (may_visit(s, d)) {
        d = visiting(s, d);
        d.first--;
        keep_with_end(s, d, ADD_END, d.first);
        d.waiting++;
        keep(s, d);
    }
}

/* A half-bond stays empty, or goes out. Its strand is then just above the site's. */
static void go_out(search *s, draft d, bool exists) {
    d.carries = false;
    keep(s, d);
    d.carries = true;
    for (int strand = 0; exists && strand < strands_to_choose(s, d); strand++) {
        draft leaving = taking(d, strand);
        leaving.first++;
        keep(s, leaving);
    }
    if (exists && may_visit(s, d)) {
        d = visiting(s, d);
        d.first++;
        keep_with_end(s, d, DROP, d.first - 1);
        d.waiting++;
        keep(s, edited(d, FUSE, d.first - 1));
    }
}

static void go_right(search *s, draft d) {
    go_out(s, d, has_bond_right(s->shape, s->row, s->phase));
}

static void go_down(search *s, draft d) {
    d.m.written = d.carries ? ONE_STRAND : FREE;
    go_out(s, d, has_bond_down(s->shape, s->row, s->phase));
}

static void go_diagonally(search *s, draft d) {
    go_out(s, d, true);
}

/* The bond down counts, unless it is a leg of a cap. */
static void leave(search *s, draft d) {
    int side = s->at.side;
    bool is_leg = d.carries && side != NO_SIDE;
    bool opens = (side == 0 ? s->here.content : s->here.other) == FREE;
    d.m.shift = d.carries && !is_leg;
    if (d.waiting == 0 && !(is_leg && opens && s->cap_used)) {
        keep(s, is_leg && !opens ? after_event(d, TM_CAP_CLOSES, side) : d);
    }
}

static void enter(search *s, draft d) {
    d.visited = false;
    d = s->here.other == FREE ? d : visiting(s, d);
    d.waiting = strands_in(s->here.other);
    keep(s, d);
}

/* A strand that reached the site before the sweep did may end only now, so that ends come in the
 * order of their sites. */
static void end_or_wait(search *s, draft d) {
    keep(s, d);
    d.waiting--;
    keep_with_end(s, d, ADD_END, d.first + s->strand);
}

static void offer_point_cap(search *s, draft d) {
    keep(s, d);
    d = after_event(edited(d, FUSE, 0), TM_POINT_CAP, s->at.side);
    d.first = 2;
    d.carries = true;
    if (!s->cap_used) {
        keep(s, d);
    }
}

/* Two bonds that are joined leave their site TAKEN in any model, as the layer must count them. */
static void meet_above(search *s, draft d) {
    d.m.shift = d.m.is_diagonal = d.carries;
    d.m.written = (uint8_t)(s->here.other + d.carries);
    if (d.m.written != TWO_STRANDS) {
        keep(s, d);
        return;
    }
    if (s->shape->rules.may_revisit) {
        keep(s, after_event(d, TM_REVISIT, 0));
    }
    d.m.written = TAKEN;
    keep(s, edited(d, ADD_JOIN, -1));
}

static void rest(search *s, draft d) {
    int ways_out = s->at.half_bonds_to_come + has_bond_right(s->shape, s->row, s->phase) +
                   has_bond_down(s->shape, s->row, s->phase);
    if (d.waiting > ways_out || d.waiting > 3) {
        return;
    }
    site_content empty = d.visited && s->shape->rules.remembers_visits ? TAKEN : FREE;
    d.m.content = (uint8_t)(d.waiting == 3 ? THREE_STRANDS
                            : d.waiting    ? (site_content)d.waiting
                                           : empty);
    if (d.waiting == 2 && s->shape->rules.forgets_order) {
        keep(s, edited(d, IN_ORDER, d.first));
        d = edited(d, OUT_OF_ORDER, d.first);
    }
    keep(s, d);
}

static void step_downward(search *s) {
    if ((s->row = s->at.row - 1) >= 0) {
        branch(s, go_right);
        branch(s, go_down);
        branch(s, leave);
    }
    if ((s->row = s->at.row) < s->shape->rows) {
        branch(s, enter);
        for (s->strand = strands_in(s->here.other); s->strand-- > 0;) {
            branch(s, end_or_wait);
        }
        branch(s, come_in);
        branch(s, rest);
    }
}

static bool can_hold(const geometry *shape, site_content content, int most_strands) {
    return content == TAKEN
               ? shape->rules.remembers_visits
               : strands_in(content) <= (shape->rules.strands_cross ? most_strands : 1);
}

static bool can_arise(const geometry *shape, step_place at, situation here) {
    bool diagonals = shape->strip.grid.diagonals, is_downward = at.kind == DOWNWARD;
    bool reaches_a_site = at.kind == DIAGONAL || (is_downward && at.row < shape->rows);
    bool holds_two =
        diagonals && is_downward && (here.other == TAKEN || can_hold(shape, here.other, 2));
    return (is_downward && at.row == 0 ? here.content == FREE
                                       : can_hold(shape, here.content, 2 + diagonals)) &&
           (here.other == FREE || (reaches_a_site && (here.other == ONE_STRAND || holds_two)));
}

void find_moves(drafts *found, const geometry *shape, step_place at, situation here, int phase,
                bool cap_used) {
    found->count = 0;
    found->has_overflowed = false;
    if (!can_arise(shape, at, here)) {
        return;
    }
    search s = {shape, at, here, phase, cap_used, found, .row = at.row};
    draft start = {.waiting = strands_in(here.content), .visited = here.content != FREE};
    if (is_first_step(at) && here.ends_left == 1) {
        start = after_event(start, TM_NEW_COLUMN, 0);
    }
    bool is_unordered = here.content == TWO_STRANDS && shape->rules.forgets_order;
    keep(&s, is_unordered ? edited(start, UNORDER, 0) : start);
    if (at.kind == DOWNWARD) {
        step_downward(&s);
        return;
    }
    if (at.kind == DIAGONAL) {
        branch(&s, go_diagonally);
        branch(&s, meet_above);
    } else {
        branch(&s, offer_point_cap);
        branch(&s, come_in);
        branch(&s, come_in);
    }
    branch(&s, rest);
}
