/* Builds a message piece by piece. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stddef.h>

#include "base/error.h"

/* What does not fit is cut off. */
PRINTF_LIKE(3) void text_append(char *text, size_t capacity, const char *format, ...);

#define TEXT_APPEND(array, ...) text_append(array, sizeof(array), __VA_ARGS__)

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
