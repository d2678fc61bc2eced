#include "signatures/pattern.h"

const edit_change edit_changes[EDIT_COUNT] = {
    [ADD_JOIN] = {2, 0},
    [ADD_END] = {1, 1},
    [FUSE] = {-2, 0},
    [DROP] = {-1, 1},
};

/* Makes room for `count` bonds at the position, or closes the room if `count` is negative. */
static void resize(pattern *p, int position, int count) {
    pattern old = *p;
    int moved = count < 0 ? position - count : position;
    for (int bond = 0; bond < old.bonds; bond++) {
        int far = old.partner[bond];
        if (bond < position || bond >= moved) {
            p->partner[bond < moved ? bond : bond + count] =
                (uint8_t)(far == END || far < moved ? far : far + count);
        }
    }
    p->bonds += count;
}

static void join(pattern *p, int a, int b) {
    if (a != END) {
        p->partner[a] = (uint8_t)b;
    }
    if (b != END) {
        p->partner[b] = (uint8_t)a;
    }
}

static void mirror(pattern *p) {
    pattern old = *p;
    int last = p->bonds - 1;
    for (int bond = 0; bond <= last; bond++) {
        int far = old.partner[bond];
        p->partner[last - bond] = (uint8_t)(far == END ? END : last - far);
    }
}

bool tie_ends(pattern *p) {
    int ends[MAX_CUT_BONDS + 2], count = 0;
    for (int bond = 0; bond < p->bonds; bond++) {
        if (p->partner[bond] == END) {
            ends[count++] = bond;
        }
    }
    if (count == 2) {
        join(p, ends[0], ends[1]);
    }
    return count == 2 || p->bonds == 0;
}

bool pattern_edit(pattern *p, edit change, int position) {
    int first = position, second = position + 1;
    int first_far = p->partner[first], second_far = p->partner[second];
    switch (change) {
    case ADD_JOIN:
        resize(p, position, 2);
        join(p, first, second);
        break;
    case ADD_END:
        resize(p, position, 1);
        p->partner[first] = END;
        break;
    case FUSE:
        /* Partners that form a corner are a closed loop, which must be the whole route. */
        if (first_far == second && p->bonds > 2) {
            return false;
        }
        join(p, first_far, second_far);
        resize(p, position, -2);
        break;
    case DROP:
        join(p, first_far, END);
        resize(p, position, -1);
        break;
    case EXCHANGE:
    case UNORDER:
    case IN_ORDER:
    case OUT_OF_ORDER:
        if (first_far != second) {
            join(p, first, second_far);
            join(p, second, first_far);
        }
        break;
    case MIRROR:
        mirror(p);
        break;
    default:
        break;
    }
    return true;
}
