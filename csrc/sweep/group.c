/* A group's working space. */
#include "sweep/group.h"

bool group_lay_out(group *g) {
    int stride = g->digits * g->tracks.count;
    if (stride == g->stride) {
        return true;
    }
    size_t longest = (size_t)((g->shape->strip.max_vertical + 1) * stride + CHUNK_WORDS);
    size_t most_chunks = BATCH * longest / CHUNK_WORDS + CHUNK_SLACK;
    if (!buffer_reserve(&g->ceilings, g->memory, longest * sizeof(state), 0) ||
        !buffer_reserve(&g->chunks, g->memory, most_chunks * sizeof(chunk), 0)) {
        return false;
    }
    for (uint32_t position = 0; position < longest; position++) {
        ((state *)g->ceilings.data)[position] = (state)(position / (uint32_t)stride + 1) << 32;
    }
    g->stride = stride;
    g->guard_words = MAX_STRIDE + longest;
    return true;
}

void generation_clear(const group *g, generation *states) {
    states->family_count = states->state_count = 0;
    states->word_count = g->guard_words;
}

family *generation_draft(generation *states, budget *memory, family_key key, uint32_t size) {
    size_t families = states->family_count, used = states->state_count, wanted = used + size + 1;
    if (!buffer_reserve(&states->families, memory, (families + 1) * sizeof(family),
                        families * sizeof(family)) ||
        !buffer_reserve(&states->states, memory, wanted * sizeof(state), used * sizeof(state)) ||
        !buffer_reserve(&states->powers, memory, wanted, used)) {
        return NULL;
    }
    ((state *)states->states.data)[used + size] = NO_STATE;
    family *drafted = (family *)states->families.data + families;
    *drafted = (family){.key = key, .size = size, .first_state = used};
    return drafted;
}

void generation_keep(generation *states) {
    states->state_count += ((family *)states->families.data)[states->family_count++].size + 1u;
}

bool generation_reserve(const group *g, generation *states, size_t words) {
    size_t wanted = states->word_count + words + g->guard_words;
    size_t kept = states->word_count > g->guard_words ? states->word_count : 0;
    return wanted <= UINT32_MAX &&
           buffer_reserve(&states->words, g->memory, wanted * sizeof(uint64_t),
                          kept * sizeof(uint64_t));
}

static void generation_free(generation *states, budget *memory) {
    buffer_release(&states->families, memory);
    buffer_release(&states->states, memory);
    buffer_release(&states->powers, memory);
    buffer_release(&states->words, memory);
}

void group_free(group *g) {
    generation_free(&g->now, g->memory);
    generation_free(&g->next, g->memory);
    buffer_release(&g->targets, g->memory);
    buffer_release(&g->summands, g->memory);
    buffer_release(&g->index, g->memory);
    buffer_release(&g->blocks, g->memory);
    buffer_release(&g->labels, g->memory);
    buffer_release(&g->highest, g->memory);
    buffer_release(&g->ceilings, g->memory);
    buffer_release(&g->chunks, g->memory);
    buffer_release(&g->planes, g->memory);
    buffer_release(&g->records, g->memory);
}
