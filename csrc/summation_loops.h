/* The loops of summation.c, which includes this file once for each instruction set.
 * It sets NAMED(x), TARGET, VECTOR_BYTES and WIDEN_BYTES(p), which loads bytes as 16-bit lanes. */

TARGET static void NAMED(find_highest)(const family_heights *heights, const uint8_t *profiles,
                                       size_t size, int16_t *highest) {
    typedef uint16_t numbers __attribute__((vector_size(VECTOR_BYTES), aligned(2), may_alias));
    typedef int16_t signed_numbers
        __attribute__((vector_size(VECTOR_BYTES), aligned(2), may_alias));
    enum { LANES = VECTOR_BYTES / 2 };

    for (size_t first = 0; first < size; first += LANES) {
        numbers left = (numbers){0} + (uint16_t)heights->limit;
        for (int bond = 0; bond < heights->bonds; bond++) {
            numbers profile = (numbers)WIDEN_BYTES(profiles + (size_t)bond * size + first);
            left -= (profile & (RUNS_TO_END - 1)) * heights->gap_below[bond] +
                    profile / RUNS_TO_END * heights->reach[bond];
        }
        *(signed_numbers *)(highest + first) = (signed_numbers)left >> (int)heights->halved;
    }
}

/* Adds one chunk of each source. Words below a source's lowest power belong to another state and
 * are masked. No mask is needed above: a move never lowers the need by more than it lays, so a
 * source reaches at least as high as its target, and what spills past the target is overwritten. */
TARGET ALWAYS_INLINE void NAMED(sum_chunk)(const uint64_t *source_words, const state *sources,
                                           const summand *scaled_by, int source_count, int stride,
                                           int position, uint64_t *target) {
    typedef uint64_t words __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
    typedef int32_t halves __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
    enum { LANES = VECTOR_BYTES / 8, VECTORS = CHUNK_WORDS / LANES };

    words total[VECTORS] = {0};
    for (int s = 0; s < source_count; s++) {
        state source = sources[s * BATCH];
        const words *from = (const words *)(source_words + origin_of(source) + position);
        int32_t below = low_of(source) * stride - position;
        for (int v = 0; v < VECTORS; v++) {
            words part = from[v] & (words)(((const halves *)WORD_NUMBERS)[v] >= below);
            if (scaled_by) {
                part *= (uint64_t)scaled_by[s].factor;
            }
            total[v] += part;
        }
    }
    for (int v = 0; v < VECTORS; v++) {
        ((words *)target)[v] = total[v];
    }
}

/* Looking up all sources first keeps many cache misses in flight, and no branch waits on one. */
TARGET ALWAYS_INLINE void NAMED(sum_states)(summation *sum, const summand *scaled_by,
                                            uint32_t first, int count) {
    state sources[MAX_SUMMANDS][BATCH], least[BATCH];
    int stride = sum->stride, source_count = sum->summand_count;
    for (int s = 0; s < source_count; s++) {
        look_up(&sum->summands[s], stride, first, count, sources[s], least, s == 0);
    }

    uint8_t live[BATCH];
    int live_count = 0;
    size_t used = sum->used_words;
    state *states = sum->states + first;
    uint8_t *powers = sum->powers + first;
    const uint32_t *members = sum->members;
    const int16_t *highest = sum->highest;
    for (int i = 0; i < count; i++) {
        uint32_t member = first + (uint32_t)i;
        int low = low_of(least[i]), length = highest[members ? members[member] : member] - low + 1;
        int is_live = length > 0;
        length &= -is_live;
        states[i] = NO_STATE ^ ((NO_STATE ^ state_at(used, low, stride)) & (state)-is_live);
        powers[i] = (uint8_t)length;
        used += (size_t)(length * stride);
        live[live_count] = (uint8_t)i;
        live_count += is_live;
    }
    sum->used_words = used;
    sum->live_states += (size_t)live_count;

    const uint64_t *source_words = sum->source_words;
    uint64_t *target_words = sum->words;
    for (int n = 0; n < live_count; n++) {
        int i = live[n], position = low_of(states[i]) * stride, end = position + powers[i] * stride;
        uint64_t *target = target_words + origin_of(states[i]);
        do {
            NAMED(sum_chunk)(source_words, &sources[0][i], scaled_by, source_count, stride,
                             position, target + position);
        } while ((position += CHUNK_WORDS) < end);
    }
}

TARGET static void NAMED(sum_batch)(summation *sum, uint32_t first, int count) {
    if (sum->scaled) {
        NAMED(sum_states)(sum, sum->summands, first, count);
    } else {
        NAMED(sum_states)(sum, NULL, first, count);
    }
}

static const vector_code NAMED(code) = {NAMED(find_highest), NAMED(sum_batch)};

#undef NAMED
#undef TARGET
#undef WIDEN_BYTES
#undef VECTOR_BYTES
