/* The encodings and the spaces that editors, shells and web pages leave in plain text. */
#ifndef BASE_UNICODE_H
#define BASE_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* By its byte-order mark, which iconv() needs too. */
static inline bool begins_as_utf16(const uint8_t *bytes, size_t size)
{
    return size >= 2 && bytes[0] >= 0xfe && (bytes[0] ^ bytes[1]) == 1;
}

/* The bytes of the space that UTF-8 text begins with, be it a tab, a no-break space or a byte-order
 * mark; or 0. */
size_t space_length(const char *text);

/* The bytes of all such at its beginning. */
size_t spaces_length(const char *text);

#endif
