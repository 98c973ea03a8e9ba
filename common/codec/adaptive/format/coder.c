/* The bits are a binary fraction, and each symbol narrows the interval that it must lie in. An
 * interval as wide as the last bit's worth always holds one, so no bits go to ending the code. */
#include "adaptive/format/coder.h"

#include "numeric/numbers.h"

#define RANGE_BITS FORMAT(48)
#define FULL_RANGE (UINT64_C(1) << RANGE_BITS)
#define MARGIN     FORMAT(0.01) /* bits, for the rounding of a block's ranges and logarithms */

/* When a table's total would reach the limit, each count loses one part in FADING. */
#define COUNT_LIMIT FORMAT(65536)
#define FADING      FORMAT(4)

/* Those past the end are zeros. */
static unsigned bit_at(const struct coder *coder, size_t position)
{
    return position < coder->end && coder->from[position / 8] >> (7 - position % 8) & 1;
}

/* Adds 1 to the fraction at this bit. The carry stops at the coder's first bit, and what lies past
 * its last is dropped; neither happens to a code that fits. */
static void add_bit(const struct coder *coder, size_t position)
{
    if (!coder->to || position >= coder->end)
        return;
    for (size_t i = position + 1; i-- > coder->start;) {
        const uint8_t mask = (uint8_t)(0x80U >> i % 8);

        coder->to[i / 8] ^= mask;
        if (coder->to[i / 8] & mask)
            return;
    }
}

/* The top bit of `low`, and a carry above it, leave for the bytes. */
static void shift(struct coder *coder)
{
    const size_t top = coder->next - RANGE_BITS;

    if (coder->from) {
        coder->low = coder->low << 1 | bit_at(coder, coder->next);
    } else {
        for (uint64_t ones = coder->low >> (RANGE_BITS - 1); ones > 0; ones--)
            add_bit(coder, top);
        coder->low = coder->low << 1 & (FULL_RANGE - 1);
    }
    coder->next++;
}

struct coder coder_to(uint8_t *bytes, size_t start, size_t bit_count)
{
    return (struct coder){bytes, NULL, start, start + bit_count, start + RANGE_BITS, 0, FULL_RANGE};
}

struct coder coder_from(const uint8_t *bytes, size_t start, size_t bit_count)
{
    struct coder coder = {NULL, bytes, start, start + bit_count, start, 0, FULL_RANGE};

    while (coder.next < start + RANGE_BITS)
        shift(&coder);
    return coder;
}

double coder_room(const struct coder *coder)
{
    const ptrdiff_t whole =
        (ptrdiff_t)(coder->end - coder->start) - (ptrdiff_t)(coder->next - coder->start);

    return (double)whole + binary_log((double)coder->range) - MARGIN;
}

static void narrow(struct coder *coder, uint64_t start, uint64_t width)
{
    coder->low = coder->from ? coder->low - start : coder->low + start;
    for (coder->range = width; coder->range <= FULL_RANGE / 2; coder->range *= 2)
        shift(coder);
}

/* Bits that no writer sends may point past the last symbol, and are moved back into it. */
static unsigned read_place(struct coder *coder, uint64_t unit, unsigned total)
{
    coder->low = coder->low < unit * total ? coder->low : unit * total - 1;
    return (unsigned)(coder->low / unit);
}

unsigned code_uniform(struct coder *coder, unsigned value, unsigned count)
{
    const uint64_t unit = coder->range / count;

    if (coder->from)
        value = read_place(coder, unit, count);
    narrow(coder, unit * value, unit);
    return value;
}

unsigned code_symbol(struct coder *coder, unsigned value, const struct symbol_counts *table)
{
    const uint64_t unit = coder->range / table->total;
    const unsigned place = coder->from ? read_place(coder, unit, table->total) : 0;
    unsigned symbol = 0;
    unsigned before = 0;

    while (coder->from ? before + table->counts[symbol] <= place : symbol < value)
        before += table->counts[symbol++];
    narrow(coder, unit * before, unit * table->counts[symbol]);
    return symbol;
}

/* Rounds the interval's start up to the last bit. */
bool coder_finish(struct coder *coder)
{
    const bool fits = coder_room(coder) > -MARGIN;

    while (coder->to && coder->next - RANGE_BITS < coder->end)
        shift(coder);
    if (coder->low > 0)
        add_bit(coder, coder->end - 1);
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

void symbol_counts_add(struct symbol_counts *table, unsigned value, unsigned step)
{
    if (table->total + step >= COUNT_LIMIT) {
        table->total = 0;
        for (size_t i = 0; i < ALPHABET_SIZE; i++) {
            table->counts[i] = (uint16_t)(table->counts[i] - table->counts[i] / FADING);
            table->total = (uint16_t)(table->total + table->counts[i]);
        }
    }
    table->counts[value] = (uint16_t)(table->counts[value] + step);
    table->total = (uint16_t)(table->total + step);
}
