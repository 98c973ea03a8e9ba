/* The encodings and the spaces that editors, shells and web pages leave in plain text. */
#ifndef RUNTIME_UNICODE_H
#define RUNTIME_UNICODE_H

#include <stddef.h>
#include <stdint.h>

enum text_encoding { TEXT_BYTES, TEXT_UTF16_LE, TEXT_UTF16_BE };

/* UTF-16 shows by its byte-order mark, or by the zero bytes of its first characters. */
enum text_encoding text_encoding_of(const uint8_t *bytes, size_t size);

/* Writes UTF-16 as UTF-8, which takes up to one and a half times the size. Returns that size, or
 * SIZE_MAX if a character is cut in half. */
size_t utf16_to_utf8(const uint8_t *bytes, size_t size, enum text_encoding encoding, uint8_t *to);

/* The bytes of the space that UTF-8 text begins with, be it a tab, a no-break space or a byte-order
 * mark; or 0. */
size_t space_length(const char *text);

/* The bytes of all such at its beginning. */
size_t spaces_length(const char *text);

#endif
