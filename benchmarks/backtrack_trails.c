/* The baseline for trails: counts those of one length by backtracking.
 *
 * By symmetry the first step goes east and the first turn north, which leaves an eighth of the
 * work. Each site keeps its free bonds in four bits, and the last two steps are counted without
 * being made.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_STEPS = 40, SIDE = 2 * MAX_STEPS + 3, EAST = 0, NORTH = 1 };

static const int OFFSET[4] = {1, SIDE, -1, -SIDE};
static const uint8_t BITS_SET[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
static uint8_t free_bonds[SIDE * SIDE];

/* Takes a bond, or gives it back. Returns the site at its other end. */
static uint8_t *toggle(uint8_t *site, int direction) {
    *site ^= (uint8_t)(1 << direction);
    site[OFFSET[direction]] ^= (uint8_t)(1 << (direction ^ 2));
    return site + OFFSET[direction];
}

static uint64_t continuations(uint8_t *site, int steps) {
    if (steps < 2) {
        return steps ? BITS_SET[*site] : 1;
    }
    uint64_t count = 0;
    if (steps == 2) {
        for (int direction = 0; direction < 4; direction++) {
            count += (*site >> direction & 1u) * (BITS_SET[site[OFFSET[direction]]] - 1u);
        }
        return count;
    }
    for (unsigned choices = *site; choices; choices &= choices - 1) {
        int direction = __builtin_ctz(choices);
        count += continuations(toggle(site, direction), steps - 1);
        toggle(site, direction);
    }
    return count;
}

int main(int argc, char **argv) {
    int steps = argc == 2 ? atoi(argv[1]) : 0;
    if (steps < 1 || steps > MAX_STEPS) {
        fprintf(stderr, "usage: %s STEPS, from 1 to %d\n", argv[0], MAX_STEPS);
        return 2;
    }
    memset(free_bonds, 15, sizeof free_bonds);
    uint8_t *site = &free_bonds[SIDE * SIDE / 2];
    uint64_t turning = 0;
    for (int straight = 1; straight < steps; straight++) {
        site = toggle(site, EAST);
        turning += continuations(toggle(site, NORTH), steps - straight - 1);
        toggle(site, NORTH);
    }
    printf("%" PRIu64 "\n", 8 * turning + 4);
    return 0;
}
