/* Knows the spaces. */
#include "base/unicode.h"

#include <string.h>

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
