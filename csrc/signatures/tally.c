#include "signatures/tally.h"

static uint32_t place_of(int event, int row, int from) {
    return (uint32_t)(event << 16 | row << 8 | from);
}

static uint32_t place_of_rule(const tm_rule *rule) {
    return place_of(rule->event, rule->row, rule->from);
}

/* The first rule at or after the place. */
static const tm_rule *first_rule(const tm_tallies *tallies, uint32_t place) {
    size_t low = 0, high = tallies->rule_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (place_of_rule(&tallies->rules[middle]) < place) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < tallies->rule_count ? &tallies->rules[low] : NULL;
}

bool tallies_are_valid(const tm_tallies *tallies) {
    if (tallies->count < 1 || tallies->count > TM_MAX_TALLIES) {
        return false;
    }
    for (size_t i = 0; i < tallies->rule_count; i++) {
        const tm_rule *rule = &tallies->rules[i];
        if (rule->event > TM_POINT_CAP || rule->from >= tallies->count ||
            rule->to >= tallies->count || rule->factor == 0 ||
            (i > 0 && place_of_rule(rule - 1) > place_of_rule(rule))) {
            return false;
        }
    }
    for (int i = 0; i < 3 * tallies->count; i++) {
        const uint8_t *mirror = tallies->mirror[i % 3];
        int image = mirror[i / 3];
        if (image != TM_NO_MIRROR && (image >= tallies->count || mirror[image] != i / 3)) {
            return false;
        }
    }
    return true;
}

bool is_tallied(const tm_tallies *tallies, tm_event event, int row) {
    const tm_rule *rule = first_rule(tallies, place_of((int)event, row, 0));
    return rule && rule->event == event && rule->row == row;
}

static bool add_multiple(tally_sum *sum, int tally, uint64_t factor) {
    int i = 0;
    while (i < sum->count && sum->addends[i].tally != tally) {
        i++;
    }
    if (i == MAX_ADDENDS || (factor += sum->addends[i].factor) > UINT32_MAX) {
        return false;
    }
    sum->count += i == sum->count;
    sum->addends[i].tally = tally;
    sum->addends[i].factor = (uint32_t)factor;
    return true;
}

bool tally_event(const tm_tallies *tallies, tm_event event, int row, tally_sum *sum) {
    tally_sum before = *sum;
    *sum = (tally_sum){0};
    for (int i = 0; i < before.count; i++) {
        uint32_t place = place_of((int)event, row, before.addends[i].tally);
        for (const tm_rule *rule = first_rule(tallies, place);
             rule && rule < tallies->rules + tallies->rule_count && place_of_rule(rule) == place;
             rule++) {
            if (!add_multiple(sum, rule->to, (uint64_t)before.addends[i].factor * rule->factor)) {
                return false;
            }
        }
    }
    return true;
}
