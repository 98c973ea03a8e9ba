/* Prints the weights of a unit-norm beam many times as fast as printf() does. */
#include "io/sink/float_text.h"

#include <endian.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Of a number under 10^8, the first in the lowest byte: each step splits every field in two. */
static uint64_t eight_digits(uint32_t number)
{
    const uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    const uint64_t high_twos = fours * 10486 >> 20 & 0x0000007f0000007f;
    const uint64_t twos = high_twos | (fours - 100 * high_twos) << 16;
    const uint64_t high_ones = twos * 103 >> 10 & 0x000f000f000f000f;

    return high_ones | (twos - 10 * high_ones) << 8;
}

char *float_text(char *out, float value)
{
    static const double factors[] = {1e9, 1e10, 1e11, 1e12};
    const double size = fabsf(value);

    if (!(size >= 1e-4 && size < 1))
        return out + snprintf(out, FLOAT_TEXT_SIZE, "%.9g", value);

    /* The product is exact, as 5^12 has 28 bits. Adding 2^52 rounds it as printf() does. */
    const size_t zeros = (size_t)(size < 1e-1) + (size < 1e-2) + (size < 1e-3);
    const uint32_t nine = (uint32_t)(size * factors[zeros] + 0x1p52 - 0x1p52);
    const uint64_t rest = eight_digits(nine % 100000000);
    const uint64_t text = htole64(rest + 0x3030303030303030);

    *out = '-';
    out += value < 0;
    memcpy(out, (const char[]){'0', '.', '0', '0', '0'}, 5);
    out += 2 + zeros;
    *out++ = (char)('0' + nine / 100000000);
    memcpy(out, &text, sizeof text);
    return rest ? out + sizeof text - __builtin_clzll(rest) / 8 : out;
}
