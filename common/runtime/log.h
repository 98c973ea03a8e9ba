/* One-line messages on standard error. */
#ifndef RUNTIME_LOG_H
#define RUNTIME_LOG_H

#include <stdint.h>

#include "runtime/error.h"

/* Control characters are replaced, so text from a file or a peer cannot forge a line. */
PRINTF_LIKE(2) void log_line(const char *label, const char *format, ...);

#define log_info(...)    log_line("", __VA_ARGS__)
#define log_warning(...) log_line("warning: ", __VA_ARGS__)
#define log_error(...)   log_line("error: ", __VA_ARGS__)

/* Guards a message that others can provoke: a few at first, then one in every ten seconds. */
struct log_limit {
    int64_t spent_until;
};

bool log_limit_allows(struct log_limit *limit, int64_t now);

#endif
