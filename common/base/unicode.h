/* The encodings and the spaces that editors, shells and web pages leave in plain text. */
#ifndef BASE_UNICODE_H
#define BASE_UNICODE_H

#include <stddef.h>
#include <stdint.h>

/* For iconv_open(), from the first character: a byte-order mark, or ASCII beside a zero byte. NULL
 * for any other text. */
static inline const char *utf16_name(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && !bytes[0] != !bytes[1])
        return bytes[0] ? "UTF-16LE" : "UTF-16BE";
    return size >= 2 && bytes[0] >= 0xfe && (bytes[0] ^ bytes[1]) == 1 ? "UTF-16" : NULL;
}

/* The bytes of the space that UTF-8 text begins with, be it a tab, a no-break space or a byte-order
 * mark; or 0. */
size_t space_length(const char *text);

/* The bytes of all such at its beginning. */
size_t spaces_length(const char *text);

#endif
