/* Fields of up to 8 bits in a string of bytes, top bit first. */
#ifndef NTCQ_NUMERIC_BIT_STRING_H
#define NTCQ_NUMERIC_BIT_STRING_H

#include <stddef.h>
#include <stdint.h>

static inline unsigned bits_get(const uint8_t *bytes, size_t position, size_t count)
{
    const size_t end = position % 8 + count;
    const unsigned pair = bytes[position / 8] * 256U + (end > 8 ? bytes[position / 8 + 1] : 0);

    return pair >> (16 - end) & ((1U << count) - 1);
}

/* The bytes must be zero there. */
static inline void bits_put(uint8_t *bytes, size_t position, unsigned value, size_t count)
{
    const size_t end = position % 8 + count;
    const unsigned pair = value << (16 - end);

    bytes[position / 8] |= (uint8_t)(pair >> 8);
    if (end > 8)
        bytes[position / 8 + 1] |= (uint8_t)pair;
}

static inline void bits_append(uint8_t *to, size_t position, const uint8_t *from, size_t count)
{
    for (size_t done = 0; done < count; done += 8) {
        const size_t size = count - done < 8 ? count - done : 8;

        bits_put(to, position + done, bits_get(from, done, size), size);
    }
}

#endif
