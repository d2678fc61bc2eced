/* The loops of summation.h. They are compiled once for each instruction set: see vector_loops.h. */

TARGET static void NAMED(find_highest)(const family_room *room, const uint8_t *profiles,
                                       size_t size, int16_t *highest) {
    typedef uint16_t numbers __attribute__((vector_size(VECTOR_BYTES), aligned(2), may_alias));
    typedef int16_t signed_numbers
        __attribute__((vector_size(VECTOR_BYTES), aligned(2), may_alias));
    enum { ELEMENTS = VECTOR_BYTES / 2 };

    for (size_t first = 0; first < size; first += ELEMENTS) {
        numbers left = (numbers){0} + (uint16_t)room->vertical;
        numbers across = (uint16_t)room->horizontal -
                         (numbers)WIDEN_BYTES(profiles + (size_t)room->bonds * size + first);
        for (int bond = 0; bond < room->bonds; bond++) {
            numbers profile = (numbers)WIDEN_BYTES(profiles + (size_t)bond * size + first);
            numbers depth = profile & (RUNS_TO_END - 1);
            left -= depth * room->costs[bond].gap_below +
                    profile / RUNS_TO_END * room->costs[bond].to_an_end;
            across += depth * room->costs[bond].relief;
        }
        *(signed_numbers *)(highest + first) =
            (signed_numbers)left >> (int)room->halved | ((signed_numbers)across < 0);
    }
}

/* Gives each member its place, and lists the chunks of those that live. Returns how many. */
TARGET ALWAYS_INLINE size_t NAMED(place_members)(summation *sum, uint32_t first, int count,
                                                 const state *least) {
    typedef chunk chunks __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
    enum { AT_ONCE = VECTOR_BYTES / sizeof(chunk) };

    int16_t gathered[BATCH];
    const int16_t *highest = sum->highest + first;
    if (sum->members) {
        for (int i = 0; i < count; i++) {
            gathered[i] = sum->highest[(sum->members + first)[i]];
        }
        highest = gathered;
    }
    state *restrict states = sum->states + first;
    uint8_t *restrict powers = sum->powers + first;
    chunk *restrict list = sum->chunks;
    chunks onward = *(const chunks *)COUNTING * chunk_at(0, CHUNK_WORDS);
    size_t used = sum->used_words, live = 0, listed = 0;
    int stride = sum->stride;
    for (int i = 0; i < count; i++) {
        int low = low_of(least[i]), length = highest[i] - low + 1;
        length = length > 0 ? length : 0;
        states[i] = state_if(length > 0, used, low, stride);
        powers[i] = (uint8_t)length;
        live += length > 0;
        size_t words = (size_t)(length * stride);
        size_t end = listed + (words + CHUNK_WORDS - 1) / CHUNK_WORDS;
        chunks some = onward + chunk_at(i, low * stride);
        do {
            *(chunks *)(list + listed) = some;
            some += chunk_at(0, AT_ONCE * CHUNK_WORDS);
        } while ((listed += AT_ONCE) < end);
        listed = end;
        used += words;
    }
    sum->used_words = used;
    sum->live_states += live;
    return listed;
}

/* Words below a source's lowest power belong to another state and are masked. No mask is needed
 * above: a move never lowers the need by more than it lays, so a source reaches at least as high as
 * its target, and what spills past the target is overwritten. */
TARGET ALWAYS_INLINE void NAMED(sum_chunks)(int source_count, const summation *sum,
                                            const summand *scaled_by, state sources[][BATCH],
                                            const state *targets, size_t chunk_count) {
    typedef int64_t ordered __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
    enum { VECTORS = CHUNK_WORDS / VECTOR_WORDS };

    const uint64_t *source_words = sum->source_words;
    const state *ceilings = sum->ceilings;
    uint64_t *target_words = sum->words;
    for (const chunk *c = sum->chunks, *end = c + chunk_count; c < end; c++) {
        size_t member = member_of(*c), position = position_of(*c);
        WORDS total[VECTORS] = {0};
        for (int s = 0; s < source_count; s++) {
            state source = sources[s][member];
            const WORDS *from = (const WORDS *)(source_words + position + origin_of(source));
            for (int v = 0; v < VECTORS; v++) {
                ordered has_begun = ((const ordered *)(ceilings + position))[v] > (int64_t)source;
                WORDS part = from[v] & (WORDS)has_begun;
                total[v] += part * (uint64_t)(scaled_by ? scaled_by[s].factor : 1);
            }
        }
        for (int v = 0; v < VECTORS; v++) {
            ((WORDS *)(target_words + position + origin_of(targets[member])))[v] = total[v];
        }
    }
}

/* In stages whose branches do not depend on the states, so that many cache misses are in flight. */
TARGET static void NAMED(sum_batch)(summation *sum, uint32_t first, int count) {
    state sources[MAX_SUMMANDS][BATCH], least[BATCH];
    for (int s = 0; s < sum->summand_count; s++) {
        look_up(&sum->summands[s], sum->stride, first, count, sources[s], least, s == 0);
    }
    size_t chunk_count = NAMED(place_members)(sum, first, count, least);
    const state *targets = sum->states + first;
    if (sum->scaled) {
        NAMED(sum_chunks)(sum->summand_count, sum, sum->summands, sources, targets, chunk_count);
    } else {
        FOR_FEW(sum->summand_count, NAMED(sum_chunks), sum, NULL, sources, targets, chunk_count);
    }
}
