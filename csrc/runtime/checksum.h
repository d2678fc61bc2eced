/* A 64-bit checksum against damage, not forgery. Each step can be undone, so a change to any one
 * word always changes it. Four sums at once keep it near the speed of memory. */
#ifndef CHECKSUM_H
#define CHECKSUM_H

#include <stdint.h>
#include <string.h>

static inline uint64_t checksum_step(uint64_t sum, uint64_t word) {
    sum = (sum ^ word) * 0x9e3779b97f4a7c15u;
    return sum ^ sum >> 29;
}

static inline uint64_t checksum(uint64_t seed, const void *data, size_t bytes) {
    uint64_t sums[4] = {1, 2, 3, 4}, words[4];
    const uint8_t *at = data;
    size_t left = bytes;
    for (; left >= sizeof words; at += sizeof words, left -= sizeof words) {
        memcpy(words, at, sizeof words);
        for (int i = 0; i < 4; i++) {
            sums[i] = checksum_step(sums[i], words[i]);
        }
    }
    memset(words, 0, sizeof words);
    if (left > 0) {
        memcpy(words, at, left);
    }
    uint64_t sum = checksum_step(seed, bytes);
    for (int i = 0; i < 4; i++) {
        sum = checksum_step(sum, checksum_step(sums[i], words[i]));
    }
    return sum;
}

#endif
