/* A Reed-Solomon erasure code. For each byte position, the pieces are the values at 0, 1, 2... of
 * one polynomial over GF(256), so making parity and mending a loss are the same interpolation. */
#include "link/pieces.h"

#include <string.h>

#include "base/sizes.h"

#define FIELD_POLYNOMIAL 0x11d

static uint8_t doubled(uint8_t a)
{
    return (uint8_t)(a << 1 ^ (a >> 7) * FIELD_POLYNOMIAL);
}

static uint8_t product(uint8_t a, uint8_t b)
{
    uint8_t sum = 0;

    for (; b != 0; b >>= 1, a = doubled(a))
        sum ^= (uint8_t)((b & 1) * a);
    return sum;
}

/* It is a^254, since a^255 is 1. */
static uint8_t inverse(uint8_t a)
{
    uint8_t result = 1;

    for (int bit = 1; bit < 8; bit++) {
        a = product(a, a);
        result = product(result, a);
    }
    return result;
}

static void add_multiple(uint8_t *restrict sum, uint8_t factor, const uint8_t *bytes, size_t size)
{
    uint8_t multiples[256] = {0};

    for (size_t bit = 1; bit < 256; bit *= 2, factor = doubled(factor))
        for (size_t low = 0; low < bit; low++)
            multiples[bit + low] = multiples[low] ^ factor;
    for (size_t i = 0; i < size; i++)
        sum[i] ^= multiples[bytes[i]];
}

/* Lagrange's formula. To subtract, in this field, is to xor. */
static void interpolate(struct cut cut, const uint8_t *pieces, const uint8_t *indexes,
                        uint8_t wanted, uint8_t *piece)
{
    const size_t count = cut.count;
    const size_t length = cut.length;
    const uint8_t *given = memchr(indexes, wanted, count);

    if (given) {
        memcpy(piece, pieces + (size_t)(given - indexes) * length, length);
        return;
    }
    memset(piece, 0, length);
    for (size_t i = 0; i < count; i++) {
        uint8_t above = 1;
        uint8_t below = 1;

        for (size_t k = 0; k < count; k++) {
            above = k == i ? above : product(above, wanted ^ indexes[k]);
            below = k == i ? below : product(below, indexes[i] ^ indexes[k]);
        }
        add_multiple(piece, product(above, inverse(below)), pieces + i * length, length);
    }
}

struct cut cut_of(size_t size, bool is_extended)
{
    const size_t capacity = PIECE_CAPACITY - (is_extended ? MAX_EXTENSION : 0);
    const size_t count = size <= capacity ? 1 : 1 + (size - 1) / capacity;

    return (struct cut){count, (size + count - 1) / count};
}

/* Losses even out over many pieces, so a long report needs less parity for its length. */
size_t pieces_to_send(struct cut cut, unsigned repeat)
{
    return fewer(cut.count + (repeat * (cut.count + 3) + 3) / 4, MAX_PIECES);
}

void pieces_pad(struct cut cut, uint8_t *report, size_t size)
{
    memset(report + size, 0, cut.count * cut.length - size);
}

void pieces_make(struct cut cut, const uint8_t *report, unsigned index, uint8_t *piece)
{
    uint8_t indexes[MAX_OWN_PIECES];

    for (uint8_t i = 0; i < MAX_OWN_PIECES; i++)
        indexes[i] = i;
    interpolate(cut, report, indexes, (uint8_t)index, piece);
}

void pieces_join(struct cut cut, const uint8_t *pieces, const uint8_t *indexes, uint8_t *report)
{
    for (size_t i = 0; i < cut.count; i++)
        interpolate(cut, pieces, indexes, (uint8_t)i, report + i * cut.length);
}
