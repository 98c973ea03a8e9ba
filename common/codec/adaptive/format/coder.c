/* The bits are a binary fraction, and each symbol narrows the interval that it must lie in. An
 * interval as wide as the last bit's worth always holds one, so no bits go to ending the code. */
#include "adaptive/format/coder.h"

#include "numeric/numbers.h"

#define RANGE_BITS FORMAT(48)
#define FULL_RANGE (UINT64_C(1) << RANGE_BITS)
#define MARGIN     FORMAT(0.01) /* bits, for the rounding of a block's ranges and logarithms */

/* Reads `count` bits, at most RANGE_BITS. Those past the end read as zeros. */
static uint64_t bits_at(const struct coder *coder, size_t position, unsigned count)
{
    const size_t end = position + count < coder->end ? position + count : coder->end;
    uint64_t bits = 0;

    if (position >= end)
        return 0;
    for (size_t byte = position / 8; byte < (end + 7) / 8; byte++)
        bits = bits << 8 | coder->from[byte];
    bits = bits >> -end % 8 & ((UINT64_C(1) << (end - position)) - 1);
    return bits << (position + count - end);
}

/* Adds a number to the fraction, with its lowest bit just before `end`. The carry stops at the
 * coder's first bit, and what lies past its last is dropped. A code that fits meets neither. */
static void add_bits(const struct coder *coder, size_t end, uint64_t number)
{
    if (end > coder->end) {
        number = end - coder->end < 64 ? number >> (end - coder->end) : 0;
        end = coder->end;
    }
    while (number > 0 && end > coder->start) {
        const size_t below = -end % 8; /* bits of the byte */
        const size_t count = end - coder->start < 8 - below ? end - coder->start : 8 - below;
        const unsigned mask = (1U << count) - 1;
        uint8_t *byte = &coder->to[(end - 1) / 8];

        number += (unsigned)*byte >> below & mask;
        *byte = (uint8_t)((*byte & ~(mask << below)) | (number & mask) << below);
        number >>= count;
        end -= count;
    }
}

/* Shifts `low` up by `count` bits. A writer adds the bits that are shifted out, and any carry, to
 * its bytes. A reader shifts new bits in. */
static void shift(struct coder *coder, unsigned count)
{
    if (coder->from) {
        coder->low = coder->low << count | bits_at(coder, coder->next, count);
    } else {
        if (coder->to)
            add_bits(coder, coder->next - RANGE_BITS + count, coder->low >> (RANGE_BITS - count));
        coder->low = coder->low << count & (FULL_RANGE - 1);
    }
    coder->next += count;
}

struct coder coder_to(uint8_t *bytes, size_t start, size_t bit_count)
{
    return (struct coder){bytes, NULL, start, start + bit_count, start + RANGE_BITS, 0, FULL_RANGE};
}

struct coder coder_from(const uint8_t *bytes, size_t start, size_t bit_count)
{
    struct coder coder = {NULL, bytes, start, start + bit_count, start, 0, FULL_RANGE};

    shift(&coder, RANGE_BITS);
    return coder;
}

double coder_room(const struct coder *coder)
{
    const ptrdiff_t whole =
        (ptrdiff_t)(coder->end - coder->start) - (ptrdiff_t)(coder->next - coder->start);

    return (double)whole + binary_log((double)coder->range) - MARGIN;
}

/* The range is then doubled until it is over half of FULL_RANGE. */
static inline void narrow(struct coder *coder, uint64_t start, uint64_t width)
{
    const unsigned doublings = (unsigned)__builtin_clzll(2 * width - 1) - (63 - RANGE_BITS);

    coder->low = coder->from ? coder->low - start : coder->low + start;
    coder->range = width << doublings;
    if (doublings > 0)
        shift(coder, doublings);
}

/* Invalid input may point past the last symbol's interval, so it is clamped to that interval. */
static void keep_within(struct coder *coder, uint64_t width)
{
    coder->low = coder->low < width ? coder->low : width - 1;
}

static inline unsigned code_in_units(struct coder *coder, unsigned value, unsigned count,
                                     uint64_t unit)
{
    if (coder->from) {
        keep_within(coder, unit * count);
        value = (unsigned)(coder->low / unit);
    }
    narrow(coder, unit * value, unit);
    return value;
}

unsigned code_bits(struct coder *coder, unsigned value, unsigned bit_count)
{
    return code_in_units(coder, value, 1U << bit_count, coder->range >> bit_count);
}

unsigned code_uniform(struct coder *coder, unsigned value, unsigned count)
{
    return code_in_units(coder, value, count, coder->range / count);
}

unsigned code_symbol(struct coder *coder, unsigned value, const struct symbol_counts *table)
{
    const uint64_t unit = coder->range / table->total;
    unsigned symbol = 0;
    unsigned before = 0;

    if (coder->from)
        keep_within(coder, unit * table->total);
    while (coder->from ? unit * (before + table->counts[symbol]) <= coder->low : symbol < value)
        before += table->counts[symbol++];
    narrow(coder, unit * before, unit * table->counts[symbol]);
    return symbol;
}

/* Rounds the interval's start up to the last bit. */
bool coder_finish(struct coder *coder)
{
    const bool fits = coder_room(coder) > -MARGIN;

    while (coder->next - RANGE_BITS < coder->end) {
        const size_t left = coder->end - (coder->next - RANGE_BITS);

        shift(coder, left < RANGE_BITS ? (unsigned)left : RANGE_BITS);
    }
    if (coder->to && coder->low > 0)
        add_bits(coder, coder->end, 1);
    return fits;
}

void symbol_counts_init(struct symbol_counts *table, const float *shares, size_t count,
                        unsigned mass)
{
    float sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += shares[i];
    *table = (struct symbol_counts){0};
    for (size_t i = 0; i < count; i++) {
        table->counts[i] = (uint16_t)(1 + (float)mass * shares[i] / sum);
        table->total = (uint16_t)(table->total + table->counts[i]);
    }
}

void symbol_counts_fade(struct symbol_counts *table)
{
    table->total = 0;
    for (size_t i = 0; i < ALPHABET_SIZE; i++) {
        table->counts[i] = (uint16_t)(table->counts[i] - table->counts[i] / FADING);
        table->total = (uint16_t)(table->total + table->counts[i]);
    }
}
