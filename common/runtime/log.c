/* Writes log lines. */
#include "runtime/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "nanoseconds.h"

#define LIMIT_PERIOD (10 * SECOND)
#define LIMIT_BURST  3

void log_line(const char *label, const char *format, ...)
{
    char text[1200];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    fprintf(stderr, "%s: %s%s\n", program_invocation_short_name, label, text);
}

bool log_limit_allows(struct log_limit *limit, int64_t now)
{
    if (limit->spent_until > now + (LIMIT_BURST - 1) * LIMIT_PERIOD)
        return false;
    limit->spent_until = later(limit->spent_until, now) + LIMIT_PERIOD;
    return true;
}
