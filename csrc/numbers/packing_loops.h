/* The loops of packing.h. They are compiled once for each instruction set: see vector_loops.h. */

/* With a constant number of digits, the compiler turns this and its inverse into vector code. */
TARGET ALWAYS_INLINE void NAMED(carry_one_track)(const uint64_t *restrict words, int digits,
                                                 int bits, const planes *to, uint64_t *seen) {
    uint64_t *restrict out = to->words, any[MAX_DIGITS + 1] = {0};
    size_t apart = plane_words(to), powers = to->powers;
#pragma GCC ivdep
    for (size_t i = 0; i < powers; i++) {
        uint64_t carry = 0;
        for (int d = 0; d < digits; d++) {
            carry += words[i * (size_t)digits + (size_t)d];
            any[d] |= out[(size_t)d * apart + i] = carry & low_bits(bits);
            carry >>= bits;
        }
        any[digits] |= out[(size_t)digits * apart + i] = carry;
    }
    for (int d = 0; d <= digits; d++) {
        seen[d] = any[d];
    }
}

TARGET ALWAYS_INLINE void NAMED(spread_one_track)(const planes *from, int digits,
                                                  uint64_t *restrict words) {
    const uint64_t *restrict in = from->words;
    size_t apart = plane_words(from), powers = from->powers;
    for (size_t i = 0; i < powers; i++) {
        for (int d = 0; d < digits; d++) {
            words[i * (size_t)digits + (size_t)d] = in[(size_t)d * apart + i];
        }
    }
}

/* Each power spills past its tracks, where the next overwrites it. */
TARGET ALWAYS_INLINE void NAMED(carry_tracks)(const polynomials *from, int digits, int bits,
                                              const planes *to, uint64_t *seen) {
    size_t apart = plane_words(to), tracks = (size_t)from->tracks, kept = (size_t)to->tracks;
    const uint64_t *in = from->words + from->first_track;
    WORDS any[MAX_DIGITS + 1] = {0}, wanted[OCTET / VECTOR_WORDS];
    memcpy(wanted, WORD_MASKS + OCTET - kept, sizeof wanted);
    for (uint64_t *out = to->words, *end = out + to->powers * kept; out < end; out += kept) {
        for (int v = 0; v < OCTET / VECTOR_WORDS; v++) {
            WORDS carry = {0};
            for (int d = 0; d < digits; d++) {
                carry += ((const WORDS *)(in + (size_t)d * tracks))[v] & wanted[v];
                any[d] |= ((WORDS *)(out + (size_t)d * apart))[v] = carry & low_bits(bits);
                carry >>= bits;
            }
            any[digits] |= ((WORDS *)(out + (size_t)digits * apart))[v] = carry;
        }
        in += (size_t)digits * tracks;
    }
    for (int d = 0; d <= digits; d++) {
        seen[d] = 0;
        for (int i = 0; i < VECTOR_WORDS; i++) {
            seen[d] |= any[d][i];
        }
    }
}

TARGET ALWAYS_INLINE void NAMED(spread_tracks)(const planes *from, int digits,
                                               const polynomials *to) {
    size_t apart = plane_words(from), tracks = (size_t)to->tracks, kept = (size_t)from->tracks;
    WORDS wanted[OCTET / VECTOR_WORDS], below[OCTET / VECTOR_WORDS];
    memcpy(wanted, WORD_MASKS + OCTET - to->first_track - from->tracks, sizeof wanted);
    memcpy(below, WORD_MASKS + OCTET - to->first_track, sizeof below);
    const uint64_t *in = from->words - to->first_track, *end = in + from->powers * kept;
    for (uint64_t *out = to->words; in < end; in += kept) {
        for (int d = 0; d < digits; d++, out += tracks) {
            for (int v = 0; v < OCTET / VECTOR_WORDS; v++) {
                ((WORDS *)out)[v] =
                    ((const WORDS *)(in + (size_t)d * apart))[v] & wanted[v] & ~below[v];
            }
        }
    }
}

TARGET ALWAYS_INLINE void NAMED(carry_digits)(int digits, const polynomials *from, int bits,
                                              planes *to) {
    uint64_t seen[MAX_DIGITS + 1];
    if (from->tracks == 1) {
        NAMED(carry_one_track)(from->words, digits, bits, to, seen);
    } else {
        NAMED(carry_tracks)(from, digits, bits, to, seen);
    }
    to->digits = 0;
    for (int d = 0; d <= digits; d++) {
        uint64_t *end = to->words + (size_t)d * plane_words(to) + to->powers * (size_t)to->tracks;
        memset(end, 0, OCTET * sizeof *end);
        to->digits = seen[d] ? d + 1 : to->digits;
    }
}

TARGET ALWAYS_INLINE void NAMED(spread_digits)(int digits, const planes *from,
                                               const polynomials *to) {
    if (to->tracks == 1) {
        NAMED(spread_one_track)(from, digits, to->words);
    } else {
        NAMED(spread_tracks)(from, digits, to);
    }
}

TARGET static void NAMED(carry)(const polynomials *from, int bits, planes *to) {
    FOR_FEW(from->digits, NAMED(carry_digits), from, bits, to);
}

TARGET static void NAMED(spread)(const planes *from, const polynomials *to) {
    FOR_FEW(to->digits, NAMED(spread_digits), from, to);
}

/* Byte j of an octet's lengths holds those of its words j and j + 4. Words are written whole, each
 * over the zeros of the one before. */
TARGET static uint8_t *NAMED(squeeze)(const uint64_t *words, size_t octets, uint8_t *lengths) {
    uint8_t *bytes = lengths + octets * sizeof(uint32_t);
    for (; octets > 0; octets--, words += OCTET, lengths += sizeof(uint32_t)) {
        uint32_t nibbles = 0;
        for (int i = 0; i < OCTET; i++) {
            uint64_t word = words[i];
            uint32_t length = (uint32_t)(70 - __builtin_clzll(2 * word + 1)) / 8;
            memcpy(bytes, &word, sizeof word);
            bytes += length;
            nibbles |= length << (i % 4 * 8 + i / 4 * 4);
        }
        memcpy(lengths, &nibbles, sizeof nibbles);
    }
    return bytes;
}

TARGET static const uint8_t *NAMED(expand)(const uint8_t *lengths, size_t octets, uint64_t *words) {
    const uint8_t *bytes = lengths + octets * sizeof(uint32_t);
    for (; octets > 0; octets--, words += OCTET, lengths += sizeof(uint32_t)) {
        uint32_t nibbles;
        memcpy(&nibbles, lengths, sizeof nibbles);
        for (int i = 0; i < OCTET; i++) {
            uint32_t length = nibbles >> (i % 4 * 8 + i / 4 * 4) & 15;
            uint64_t word;
            memcpy(&word, bytes, sizeof word);
            words[i] = word & BYTE_MASKS[length];
            bytes += length;
        }
    }
    return bytes;
}
