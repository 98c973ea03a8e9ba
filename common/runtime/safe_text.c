/* Blots out of a log line what could forge another, break its JSON, or give a key away. */
#include "runtime/safe_text.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define BASE64     "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
#define KEY_DIGITS 43 /* before its '=' */

/* Of the printable character at the start, or 0 if there is none. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0x20, 0xa0, 0x800, 0x10000};
    const size_t length =
        *text < 0x80 ? 1 : (size_t)(*text >= 0xc0) * 2 + (*text >= 0xe0) + (*text >= 0xf0);
    uint32_t code = length == 1 ? *text : *text & 0xffU >> length;

    for (size_t i = 1; i < length; i++) {
        if (text[i] >> 6 != 2)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    return code >= least[length] && code != 0x7f && code >> 11 != 0x1b && code <= 0x10ffff ? length
                                                                                           : 0;
}

/* A key that has lost its '=' is told from a path by its many capitals. */
static bool ends_in_key(const char *word, size_t length)
{
    size_t capitals = 0;

    for (size_t i = 0; i < length; i++)
        capitals += word[i] >= 'A' && word[i] <= 'Z';
    return length >= KEY_DIGITS && (word[length] == '=' || (length == KEY_DIGITS && capitals > 4));
}

void make_text_safe(char *text)
{
    for (char *word = text; *word; word += strcspn(word, BASE64)) {
        const size_t length = strspn(word, BASE64);

        if (ends_in_key(word, length))
            memset(word + length - KEY_DIGITS, '*', KEY_DIGITS);
        word += length;
    }
    while (*text) {
        const size_t length = character_length((const unsigned char *)text);

        if (length == 0)
            *text++ = '?';
        text += length;
    }
}
