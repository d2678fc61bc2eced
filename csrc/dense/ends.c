#include "dense/ends.h"

enum { NO_LIMIT = 1 << 16 };

static int row_of(const geometry *shape, end_set end) {
    return end == TOP_END ? 0 : shape->rows - 1;
}

/* An end's site must have the bond that leads out of the strip. Once in a period it does. */
static int column_of(const geometry *shape, end_set end) {
    return end == BOTTOM_END && shape->phases == 2 &&
           !is_even_site(shape, shape->rows - 1, phase_of(shape, 0));
}

static end_set first_end(const era_plan *plan) {
    return plan->bridges->bottom_end_first ? BOTTOM_END : TOP_END;
}

static void allow(era_plan *plan, end_set behind, end_set end, int factor) {
    const geometry *shape = &plan->shape;
    int phases = shape->phases, phase = phase_of(shape, column_of(shape, end));
    if (factor > 0) {
        plan->rules[plan->shape.strip.tallies.rule_count++] =
            (tm_rule){behind == NO_END ? TM_FIRST_END : TM_SECOND_END, (uint8_t)row_of(shape, end),
                      (uint8_t)((int)behind * phases + phase),
                      (uint8_t)((int)(behind | end) * phases + phase), (uint32_t)factor};
    }
}

/* In the order that rules must have. A column is swept from the top, so of two ends in one column
 * the top one comes first. */
static void allow_ends(era_plan *plan) {
    const tm_bridges *bridges = plan->bridges;
    end_set first = first_end(plan);
    bool can_be_together = column_of(&plan->shape, BOTTOM_END) == 0 && bridges->rows > 1;
    if (plan->era == TM_AT_THE_FIRST_END) {
        int after_top = can_be_together ? bridges->together : (first == TOP_END) * bridges->apart;
        allow(plan, NO_END, TOP_END, first == TOP_END || after_top);
        allow(plan, NO_END, BOTTOM_END, first == BOTTOM_END);
        allow(plan, TOP_END, BOTTOM_END, after_top);
    } else if (plan->era == TM_AFTER_THE_FIRST_END) {
        allow(plan, first, BOTH_ENDS ^ first, bridges->apart);
    }
}

void era_plan_init(era_plan *plan, const tm_bridges *bridges, tm_era era) {
    *plan = (era_plan){.bridges = bridges, .era = era};
    tm_strip strip = {.model = bridges->model,
                      .grid = bridges->grid,
                      .width = bridges->rows - 1,
                      .tallies.rules = plan->rules,
                      .max_vertical = NO_LIMIT,
                      .max_horizontal = NO_LIMIT};
    geometry_init(&plan->shape, &strip);
    plan->shape.strip.tallies.count = END_SETS * plan->shape.phases;
    allow_ends(plan);
}

static bool is_before(moment now, int column, int row) {
    return now.column < column || (now.column == column && now.row < row);
}

bool is_swept(const era_plan *plan, end_set behind, moment now) {
    const geometry *shape = &plan->shape;
    end_set first = first_end(plan);
    int column = column_of(shape, first), row = row_of(shape, first);
    if (plan->era != TM_AT_THE_FIRST_END) {
        return plan->era == TM_BEFORE_THE_ENDS ? behind == NO_END
                                               : behind == first || behind == BOTH_ENDS;
    }
    /* An end is placed as its site is reached, or in the next row, as it is left. */
    return behind == NO_END  ? is_before(now, column, row + 1)
           : behind == first ? !is_before(now, column, row)
           : behind == BOTH_ENDS
               ? !is_before(now, column_of(shape, BOTTOM_END), shape->rows - 1)
               : behind == TOP_END && !is_before(now, 0, 0) && is_before(now, 0, shape->rows);
}
