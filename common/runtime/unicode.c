/* Turns UTF-16 into UTF-8, and knows the spaces. */
#include "runtime/unicode.h"

#include <stdbool.h>
#include <string.h>

enum text_encoding text_encoding_of(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && bytes[0] == 0xff && bytes[1] == 0xfe)
        return TEXT_UTF16_LE;
    if (size >= 2 && bytes[0] == 0xfe && bytes[1] == 0xff)
        return TEXT_UTF16_BE;
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return TEXT_UTF16_LE;
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return TEXT_UTF16_BE;
    return TEXT_BYTES;
}

static size_t put_utf8(uint32_t code, uint8_t *to)
{
    const size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

    for (size_t i = more; i > 0; i--, code >>= 6)
        to[i] = (uint8_t)(0x80 | (code & 0x3f));
    to[0] = (uint8_t)(more ? 0xff80 >> more | code : code);
    return more + 1;
}

size_t utf16_to_utf8(const uint8_t *bytes, size_t size, enum text_encoding encoding, uint8_t *to)
{
    const bool is_big_endian = encoding == TEXT_UTF16_BE;
    uint32_t first_half = 0; /* of a pair of surrogates */
    size_t length = 0;

    for (size_t i = 0; i + 1 < size; i += 2) {
        const uint32_t unit = (uint32_t)bytes[i + !is_big_endian] << 8 | bytes[i + is_big_endian];

        if ((first_half != 0) != (unit >> 10 == 0x37))
            return SIZE_MAX;
        if (unit >> 10 != 0x36)
            length += put_utf8(first_half ? 0x10000 + ((first_half & 0x3ff) << 10 | (unit & 0x3ff))
                                          : unit,
                               to + length);
        first_half = unit >> 10 == 0x36 ? unit : 0;
    }
    return first_half || size % 2 ? SIZE_MAX : length;
}

size_t space_length(const char *text)
{
    static const char *const spaces[] = {" ", "\t", "\u00a0", "\u2007", "\u202f", "\ufeff"};

    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++)
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
            return strlen(spaces[i]);
    return 0;
}

size_t spaces_length(const char *text)
{
    size_t length = 0;

    while (space_length(text + length) > 0)
        length += space_length(text + length);
    return length;
}
